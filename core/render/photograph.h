/* A photograph of a light field: what the viewer shows and what `refocus` returns. */
#pragma once

#include "core/render/rays.h"
#include "core/render/shot.h"

/* Linear light with straight alpha, exposed and tone-mapped, at the size of `rays->field`. Fails
 * only if cancelled. */
LfImage *lf_photograph(const LfRays *rays, const LfShot *shot, const LfProgress *progress,
                       GError **error);

/* The last step of that, in place: from premultiplied light to the finished values. */
void lf_develop(LfImage *image, const LfShot *shot);
