/* The fine, nearly horizontal stripes of a lenslet camera's outer views, where the rows of lenslets
 * beat against the rows of the sensor. A patch without them stands out. */
#pragma once

#include "core/base/mask.h"

typedef struct LfStripes LfStripes;

/* The tables for pictures of one size. */
LfStripes *lf_stripes_new(int width, int height);

/* Finds the stripes in `misses`, which is 0 outside `ring`, and adds them to all of `picture`.
 * Without stripes it changes nothing. */
void lf_stripes_continue(const LfStripes *stripes, const LfImage *misses, const LfMask *ring,
                         LfImage *picture);
void lf_stripes_free(LfStripes *stripes);
G_DEFINE_AUTOPTR_CLEANUP_FUNC(LfStripes, lf_stripes_free)
