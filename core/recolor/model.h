/* How an edit changes a given colour near a given place of the reference view. */
#pragma once

#include "core/base/image.h"

typedef struct LfColourModel LfColourModel;

/* `change` is the edited view minus `original`. Disparities more than `gap` apart belong to
 * different surfaces. The pictures are copied. */
LfColourModel *lf_colour_model_new(const LfImage *original, const LfImage *change,
                                   const LfImage *disparity, float gap);

/* Sets one value of `change` for each channel: what the edit does to `colour` on the surface that
 * has this disparity around the pixel (x, y), which may lie outside the picture.
 * Returns how much of that colour there is to learn from, in no particular unit. */
float lf_colour_model_predict(const LfColourModel *model, int x, int y, float disparity,
                              const float *colour, float *change);
void lf_colour_model_free(LfColourModel *model);
G_DEFINE_AUTOPTR_CLEANUP_FUNC(LfColourModel, lf_colour_model_free)
