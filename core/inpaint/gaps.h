/* Gaps: where a view looks past the edge of something near, at what the reference view never saw.
 */
#pragma once

#include "core/inpaint/hole.h"

/* Invents what is behind the occluders, once, so that all views agree on it. */
gboolean lf_gaps_prepare(LfHole *hole, const LfProgress *progress, GError **error);

/* The pixels of a view that are not in a gap: their source lies within the picture and behind
 * nothing nearer. `carried` is `disparity` as that view sees it, and `sources` are its
 * lf_warp_sources. */
LfMask *lf_gaps_covered(const LfImage *disparity, const LfImage *carried, const int *sources,
                        LfOffset offset);

/* Within `zone`, replaces the pixels of `predicted` that are not `covered`. */
void lf_gaps_fill(const LfHole *hole, const LfImage *carried, LfOffset offset,
                  const LfMask *covered, const LfMask *zone, LfImage *predicted);
