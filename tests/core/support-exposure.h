/* Scenes and scores for the tests and the benchmark of high dynamic range. */
#pragma once

#include "samples/camera.h"
#include "samples/scene.h"

#define LF_TEST_8_BITS ((LfFormat){LF_U8, 3, LF_PERCEPTUAL})

/* The sample scene in linear floats. */
LfStack *lf_test_radiance(int rows, int columns, int width, int height, float parallax);

/* The root of the mean squared error relative to the truth, over the samples of a view whose truth
 * is from `low` to `high`, without a border of 6 pixels. There must be some. */
double lf_test_relative_error(const LfStack *answer, const LfStack *truth, int view, float low,
                              float high);

/* Whether every sample is a number of sane size. */
gboolean lf_test_is_finite(const LfStack *stack);
