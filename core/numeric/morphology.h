/* Shapes of masks: distance, growing, and connected parts. */
#pragma once

#include "core/base/mask.h"

/* The exact Euclidean distance of each pixel to the nearest set one; huge if there is none.
 * Felzenszwalb and Huttenlocher, "Distance Transforms of Sampled Functions". */
LfImage *lf_mask_distance(const LfMask *mask);

/* The same, but faster for a small `limit`; a greater distance gives some value above that. */
LfImage *lf_mask_distance_within(const LfMask *mask, float limit);

/* The pixels within `radius` of a set one. */
LfMask *lf_mask_grow(const LfMask *mask, float radius);

/* The pixels further than `radius` from every unset one. The picture's border does not count. */
LfMask *lf_mask_shrink(const LfMask *mask, float radius);

/* Numbers the 8-connected parts from 1; unset pixels get 0. Free with g_free. */
int *lf_mask_label(const LfMask *mask, int *parts);

/* Rectangles around the set pixels, merged until they are more than `gap` apart. LfRect elements.
 */
GArray *lf_mask_regions(const LfMask *mask, int gap);
