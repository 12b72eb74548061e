/* The object that an inpainting removes, and where it shows in each view. */
#pragma once

#include "core/base/mask.h"
#include "core/field/grid.h"

typedef struct {
    LfMask *extent;     /* the hole, and what may be more of the object behind an occluder */
    LfImage *disparity; /* the object's within `extent`, continued outside it */
    LfImage *nearest;   /* the largest of that in each pixel's neighbourhood */
    LfMask *occluders;  /* what stays, in front of the object */
    LfImage *scene;     /* the disparity of the unedited view, which moves the occluders */
} LfObject;

/* All of the reference view. */
typedef struct {
    const LfMask *mask;                    /* the hole */
    const LfImage *before, *after;         /* both NULL if nothing is painted yet */
    const LfImage *disparity, *confidence; /* before the edit */
    float reach;                           /* of the grid */
} LfObjectClues;

LfObject *lf_object_new(const LfObjectClues *clues);

/* Errs on the large side: a pixel too many is replaced by its like, one too few is a ghost. */
LfMask *lf_object_footprint(const LfObject *object, LfOffset offset);
void lf_object_free(LfObject *object);
G_DEFINE_AUTOPTR_CLEANUP_FUNC(LfObject, lf_object_free)
