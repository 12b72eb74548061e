/* Propagation by epipolar plane diffusion: method=epipolar. */
#pragma once

#include "core/inpaint/hole.h"

gboolean lf_epipolar_inpaint(LfHole *hole, const LfProgress *progress, GError **error);
