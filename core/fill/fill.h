/* Filling a selection in one picture from the rest of it. */
#pragma once

#include "core/base/mask.h"
#include "core/base/params.h"
#include "core/base/progress.h"

typedef enum {
    LF_FILL_AUTO,
    LF_FILL_COPY,
    LF_FILL_NLM,
    LF_FILL_LLE,
    LF_FILL_LLE_REGRESSION,
    LF_FILL_LDNR,
    LF_FILL_LDNR_REGRESSION,
    LF_FILL_REGRESSION
} LfFillMethod;

typedef struct {
    LfFillMethod method;
    int seed;
    int reach; /* in pixels, or LF_AUTO */
} LfFillOptions;

extern const LfParam lf_fill_params[];

/* The entries of that table for `seed` and `reach`, for options that hold them at these offsets. */
/* clang-format off */
#define LF_FILL_PARAMS(seed_offset, reach_offset)                                                  \
    {"seed", LF_PARAM_INTEGER, seed_offset, "0", N_("_Seed"),                                      \
     N_("Another number gives another try."), .maximum = G_MAXINT},                                \
    {"reach", LF_PARAM_INTEGER, reach_offset, "auto", N_("Copy from _within"),                     \
     N_("How far around the selection to look for texture, in pixels. Make it smaller if "         \
        "something from further away turns up in the fill."), 8, 4000, .flags = LF_PARAM_AUTO}
/* clang-format on */

/* Replaces the pixels of `image`, which is perceptual, in `hole`. What they held plays no part, and
 * no other pixel changes. Nothing is copied from `avoid`, which may be NULL, unless there is no
 * other way. */
gboolean lf_fill(LfImage *image, const LfMask *hole, const LfMask *avoid,
                 const LfFillOptions *options, const LfProgress *progress, GError **error);

/* The part of the picture that is worth giving to lf_fill. */
LfRect lf_fill_extent(const LfMask *hole, const LfFillOptions *options);
