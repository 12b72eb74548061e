/* The sample scene's surfaces. */
#pragma once

#include "samples/shape.h"

/* The share of light that a point on the shape scatters, in linear RGB. */
LfVector lf_paint_albedo(const LfShape *shape, LfVector point);
