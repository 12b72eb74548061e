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

/* Replaces the pixels of `image`, which is perceptual, in `hole`. What they held plays no part, and
 * no other pixel changes. Nothing is copied from `avoid`, which may be NULL, unless there is no
 * other way. */
gboolean lf_fill(LfImage *image, const LfMask *hole, const LfMask *avoid,
                 const LfFillOptions *options, const LfProgress *progress, GError **error);

/* The part of the picture that is worth giving to lf_fill. */
LfRect lf_fill_extent(const LfMask *hole, const LfFillOptions *options);
