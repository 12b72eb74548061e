/* Where a selected object stands among its surroundings, before anything is painted over it. */
#pragma once

#include "core/base/mask.h"
#include "core/field/source.h"

/* Every picture covers `rect`. */
typedef struct {
    LfRect rect;
    float reach; /* that of the grid, and at least 1 */
    LfMask *hole;
    LfImage *disparity; /* of the reference view */
    LfMask *trusted;    /* the pixels clear of the hole where that is reliable */
    LfImage *object;    /* in the hole, the disparity of what moves with the object */
    LfMask *in_front;   /* what stays beside the hole, nearer than the object */
    LfMask *behind;     /* the trusted background beside the hole */
    LfMask *foreign;    /* what is at another depth than that */
} LfSetting;

/* `hole` covers the picture, and lies within `rect`. */
LfSetting *lf_setting_new(const LfSource *source, const LfMask *hole, LfRect rect,
                          const LfProgress *progress, GError **error);
void lf_setting_free(LfSetting *setting);
G_DEFINE_AUTOPTR_CLEANUP_FUNC(LfSetting, lf_setting_free)
