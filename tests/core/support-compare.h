/* Comparing pictures in tests and benchmarks. */
#pragma once

#include "core/base/mask.h"

/* In dB against a peak of 1, over the pixels in `mask`, or over all if that is NULL. */
double lf_test_psnr(const LfImage *a, const LfImage *b, const LfMask *mask);

/* Seeded, uniform in 0..1. */
LfImage *lf_test_noise(int width, int height, int channels, guint32 seed);
