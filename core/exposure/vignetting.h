/* How much of the light each view receives, at each place and in each colour.
 *
 * It is smooth, so a view's map is a small picture, stretched over the view when it is needed.
 */
#pragma once

#include "core/exposure/ratio.h"

/* A map of ones for views of this size. */
LfImage *lf_vignetting_new(int width, int height, int colours);

/* From a view of a white light field, in linear light and of any size. `like` gives the map's
 * shape, and `full` what the white light field reads where it is not dimmed. */
LfImage *lf_vignetting_from_white(const LfImage *white, const LfImage *like, const float full[3]);

/* Corrects `map` until it explains `cells`, which compare the reference view, whose map is
 * `reference`, with this view. Without cells it stays as it is. */
void lf_vignetting_fit(LfImage *map, const LfImage *reference, const GArray *cells);

/* The mean over all places, of one colour or with -1 of all. */
float lf_vignetting_mean(const LfImage *map, int channel);
LfImage *lf_vignetting_expand(const LfImage *map, int width, int height);
