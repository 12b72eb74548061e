/* Smoothing a small block without crossing the edges of another. */
#pragma once

#include "core/base/image.h"

/* Replaces each channel b of `block` by the x that minimises |x - b|^2 + beta x' L x. L is the
 * Laplacian of the graph that links each pixel of `guide`, of the same size, to its eight
 * neighbours by their likeness. */
void lf_graph_smooth(LfImage *block, const LfImage *guide);
