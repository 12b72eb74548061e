/* Making a prediction of a view look like that view. */
#pragma once

#include "core/base/mask.h"

/* Learns on `ring` a small linear filter that turns the colours of `predicted` into those of
 * `real`, and applies it to `predicted` within `zone`. It takes up the view's colour, vignetting,
 * blur and sub-pixel error. `predicted` must be valid two pixels beyond `zone`, which holds `ring`.
 * `disparity` is the view's own. */
void lf_match_view(LfImage *predicted, const LfImage *real, const LfImage *disparity,
                   const LfMask *ring, const LfMask *zone);

/* What `predicted` misses on `ring`, and 0 elsewhere. Misplaced edges are cut down to the size of
 * the noise, so that they are not spread. */
LfImage *lf_match_misses(const LfImage *predicted, const LfImage *real, const LfMask *ring,
                         int channels);

/* Adds to the first `channels` of `predicted` the smooth continuation of what it misses on `ring`,
 * so that no step remains where it meets `real`. */
void lf_match_seam(LfImage *predicted, const LfImage *real, const LfMask *ring, int channels);

/* Adds noise like that by which `real` differs from `predicted` on `ring`, outside the ring. */
void lf_match_grain(LfImage *predicted, const LfImage *real, const LfMask *ring, guint32 seed,
                    guint32 stream);
