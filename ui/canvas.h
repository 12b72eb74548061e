/* Draws a frame at any zoom, with an outline and epipolar slices. It takes no input itself.
 *
 * Points of the picture are in the pixels of the light field's source, whatever the frame's size.
 */
#pragma once

#include <libgimp/gimp.h>
#include <libgimp/gimpui.h>

#include "core/base/mask.h"
#include "core/base/raster.h"

typedef struct LfCanvas LfCanvas;

/* For a picture of this size; freed with its widget. `to_screen` may be NULL. */
LfCanvas *lf_canvas_new(int width, int height, GimpColorTransform *to_screen);
GtkWidget *lf_canvas_widget(const LfCanvas *canvas);

/* Rasters are as core/render/screen.h makes them, and are taken over. A pixel of the frame covers
 * `shrink` pixels each way of a picture of `width` x `height`. */
void lf_canvas_set_frame(LfCanvas *canvas, LfRaster *frame, int shrink, int width, int height);

/* The slices through a point of the picture, drawn below and beside it; NULL for none. */
void lf_canvas_set_slices(LfCanvas *canvas, LfRaster *horizontal, LfRaster *vertical, int x, int y);

/* `outline` covers the picture. In a large picture, this zooms in on it. */
void lf_canvas_set_outline(LfCanvas *canvas, const LfMask *outline);
void lf_canvas_show_outline(LfCanvas *canvas, gboolean shown);

/* The pixel of the picture nearest to a point of the widget, and whether the point is on it. */
gboolean lf_canvas_locate(const LfCanvas *canvas, double x, double y, int *column, int *row);

/* Multiplies the zoom, keeping a point of the widget, or its centre, still. */
void lf_canvas_zoom_at(LfCanvas *canvas, double factor, double x, double y);
void lf_canvas_zoom_by(LfCanvas *canvas, double factor);
void lf_canvas_zoom_to_fit(LfCanvas *canvas);
void lf_canvas_zoom_to_pixels(LfCanvas *canvas);

/* Moves the picture, in pixels of the widget. */
void lf_canvas_pan(LfCanvas *canvas, double right, double down);
