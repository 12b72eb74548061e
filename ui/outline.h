/* A dashed line around an edited area, one pixel of the screen wide at any zoom. */
#pragma once

#include <cairo.h>

#include "core/base/mask.h"

/* The point (i, j) of the picture is drawn at (`x` + `zoom` i, `y` + `zoom` j). */
typedef struct {
    double zoom, x, y;
} LfMapping;

typedef struct {
    LfRect rect;  /* in the picture */
    LfMask *mask; /* of `rect` */
} LfOutline;

LfOutline *lf_outline_new(const LfMask *area) __attribute__((returns_nonnull));

/* Within `clip`, on an RGB24 image surface. */
void lf_outline_draw(const LfOutline *outline, LfMapping at, LfRect clip, cairo_surface_t *sheet);
void lf_outline_free(LfOutline *outline);
