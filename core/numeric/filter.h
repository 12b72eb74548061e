/* Smoothing and halving. Beyond the border, the edge pixel is repeated. Each runs in one thread. */
#pragma once

#include "core/base/image.h"

/* In place: the mean over a square of 2 `radius` + 1 pixels. The cost does not depend on it. */
void lf_blur_box(LfImage *image, int radius);

/* In place. Wide kernels are made of three boxes. */
void lf_blur_gaussian(LfImage *image, float sigma);

/* In place: the largest value in a square of 2 `radius` + 1 pixels. For small radii. */
void lf_filter_max(LfImage *image, int radius);

/* Likewise the smallest. */
void lf_filter_min(LfImage *image, int radius);

/* Half the size, rounded up: the mean of each 2 x 2 block. */
LfImage *lf_image_halve(const LfImage *image);

/* Where `weight`, one channel of 0..1, is below 1, mixes in a smooth continuation of the
 * surroundings (push-pull on a pyramid). With no weight anywhere the image becomes 0. */
void lf_fill_smoothly(LfImage *image, const LfImage *weight);
