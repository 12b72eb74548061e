/* Removing the noise from one small tile of all views, by weighted low-rank approximation. */
#pragma once

#include "core/base/simd.h"
#include "core/numeric/lowrank.h"

/* A sample's variance in seven bits, a third of a stop apart, and whether it is to be cleaned. */
enum { LF_CODES_PER_STOP = 3, LF_CODE_OF_ONE = 81, LF_CODE_WANTED = 128 };

LF_INLINE guint8 lf_variance_code(float variance, gboolean wanted)
{
    float code = LF_CODES_PER_STOP * lf_log2(MAX(variance, 1e-20f)) + (LF_CODE_OF_ONE + 0.5f);
    return (guint8)((int)lf_clamp(code, 0, LF_CODE_WANTED - 1) + (wanted ? LF_CODE_WANTED : 0));
}

typedef struct {
    LfPenalty penalty;
    int free_rank; /* for the truncated norm */
} LfTileOptions;

/* `values` and `codes` hold `columns` views of `rows` samples each, view after view. Replaces each
 * value by what has to be added to it. At least one code must be wanted. */
void lf_tile_clean(float *values, const guint8 *codes, int rows, int columns,
                   const LfTileOptions *options);
