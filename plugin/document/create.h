/* New images. Each starts clean, with an empty undo history. */
#pragma once

#include "core/field/stack.h"

/* A light field: the Central view over a hidden group of views. Frees each of the stack's views as
 * soon as GIMP has it. */
gint32 lf_create_field(LfStack *stack, const LfProgress *progress);

/* An ordinary image with one layer for each view, the first at the bottom, named by `names`. */
gint32 lf_create_picture(const LfStack *stack, const LfProgress *progress);

/* The parts of a light field, for an image that exists. */
gint32 lf_create_views_group(gint32 image);
gint32 lf_create_central_view(gint32 image, gint32 reference_view, gint32 views_group);
