/* The order in which a hole is filled. */
#pragma once

#include "core/fill/area.h"
#include "core/numeric/random.h"

typedef struct {
    const LfImage *image;
    LfMask *unknown;
    LfImage *confidence, *priority; /* the priority is 0 for a pixel that is not in `pixels` */
    GArray *pixels;                 /* int: indices of the unknown pixels beside a known one */
    int radius;
    LfRandom random;
} LfFront;

/* `area->image` is read as the filling goes on. The seed shakes the order a little. */
LfFront *lf_front_new(const LfFillArea *area, int radius, guint32 seed)
    __attribute__((returns_nonnull));

/* The centre of the patch to fill next; FALSE when the hole is closed. */
gboolean lf_front_next(LfFront *front, int *x, int *y);

/* The part of the patch around (x, y) that is in the picture. */
LfRect lf_front_patch(const LfFront *front, int x, int y);

/* Records that the patch around (x, y) has been filled. */
void lf_front_advance(LfFront *front, int x, int y);
void lf_front_free(LfFront *front);
G_DEFINE_AUTOPTR_CLEANUP_FUNC(LfFront, lf_front_free)
