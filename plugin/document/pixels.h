/* Pixels to and from GIMP's drawables, at their own precision. Rectangles are in the drawable's own
 * coordinates. */
#pragma once

#include "core/field/patch.h"

/* The precision of an image, with one channel. */
LfFormat lf_pixels_image_format(gint32 image);
LfFormat lf_pixels_format(gint32 drawable);

/* In the image's coordinates. */
LfRect lf_pixels_bounds(gint32 drawable);

/* `rect` must lie within the drawable. */
LfRaster *lf_pixels_read(gint32 drawable, LfRect rect);

/* `rect` is in the image's coordinates and may leave the drawable. The result has `channels`
 * channels, perceptual, and is 0 outside the drawable. */
LfImage *lf_pixels_read_placed(gint32 drawable, LfRect rect, int channels);

/* The selection within `rect` of the image, as one channel of 0..1; NULL if there is none. */
LfImage *lf_pixels_read_selection(gint32 image, LfRect rect);

/* A layer that holds `raster`, converted to the image's precision and mode; not yet inserted. */
gint32 lf_pixels_new_layer(gint32 image, const char *name, const LfRaster *raster);

/* Writes a view's pieces, with the picture's corner at (x, y) of the drawable. Undo covers the
 * bounds of the selection only, so the caller selects the area first; writer.h does. */
gboolean lf_pixels_patch(gint32 drawable, const LfPatch *patch, int view, int x, int y);

/* An image without layers. */
gint32 lf_pixels_new_image(int width, int height, LfFormat format);
