#include "ui/canvas.h"

#include "ui/outline.h"

/* In pixels of the screen. With the controls, the largest first size fits 1366 x 768. */
enum { LEAST_WIDTH = 480, LEAST_HEIGHT = 320, FIRST_WIDTH = 760, FIRST_HEIGHT = 510 };
enum { SLICE = 72, SLICE_GAP = 4, CHECK = 8 };

#define MOST_ZOOM 32.0
/* From this zoom on, pixels are drawn as squares. */
#define PIXEL_ZOOM 3.0

struct LfCanvas {
    GtkWidget *widget;
    GimpColorTransform *to_screen;
    int width, height, shrink;
    cairo_surface_t *frame, *horizontal, *vertical;
    int slice_x, slice_y;
    LfOutline *outline;
    gboolean outline_shown;
    double zoom;               /* 0: whatever fits */
    double centre_x, centre_y; /* the point of the picture in the middle of its area */
};

/* The part of the widget that the slices leave to the picture. */
static LfRect picture_area(const LfCanvas *canvas)
{
    GtkAllocation size;
    gtk_widget_get_allocation(canvas->widget, &size);
    int taken = canvas->horizontal ? SLICE + SLICE_GAP : 0;
    return (LfRect){0, 0, MAX(size.width - taken, 1), MAX(size.height - taken, 1)};
}

static double fitting_zoom(const LfCanvas *canvas)
{
    LfRect area = picture_area(canvas);
    return MIN((double)area.width / canvas->width, (double)area.height / canvas->height);
}

/* Centres a picture that is smaller than its area, and keeps a larger one covering it. */
static double place_along(double centre, int length, double zoom, int area)
{
    double spare = area - length * zoom;
    return round(spare >= 0 ? spare / 2 : CLAMP(area / 2.0 - centre * zoom, spare, 0));
}

static LfMapping mapping_of(const LfCanvas *canvas)
{
    LfRect area = picture_area(canvas);
    double zoom = canvas->zoom > 0 ? canvas->zoom : fitting_zoom(canvas);
    return (LfMapping){zoom, place_along(canvas->centre_x, canvas->width, zoom, area.width),
                       place_along(canvas->centre_y, canvas->height, zoom, area.height)};
}

static void set_mapping(LfCanvas *canvas, LfMapping mapping)
{
    LfRect area = picture_area(canvas);
    canvas->zoom = mapping.zoom;
    canvas->centre_x = (area.width / 2.0 - mapping.x) / mapping.zoom;
    canvas->centre_y = (area.height / 2.0 - mapping.y) / mapping.zoom;
    gtk_widget_queue_draw(canvas->widget);
}

/* Fills `clip` with `surface`, whose corner is at (x, y). */
static void paint(cairo_t *cr, cairo_surface_t *surface, LfRect clip, double x, double y,
                  double scale_x, double scale_y, cairo_filter_t filter)
{
    cairo_save(cr);
    cairo_rectangle(cr, clip.x, clip.y, clip.width, clip.height);
    cairo_clip(cr);
    cairo_pattern_t *checks = gimp_cairo_checkerboard_create(cr, CHECK, NULL, NULL);
    cairo_set_source(cr, checks);
    cairo_pattern_destroy(checks);
    cairo_paint(cr);
    cairo_translate(cr, x, y);
    cairo_scale(cr, scale_x, scale_y);
    cairo_set_source_surface(cr, surface, 0, 0);
    cairo_pattern_set_filter(cairo_get_source(cr), filter);
    cairo_pattern_set_extend(cairo_get_source(cr), CAIRO_EXTEND_PAD);
    cairo_paint(cr);
    cairo_restore(cr);
}

static void draw_slices(const LfCanvas *canvas, cairo_t *cr, LfMapping at, LfRect shown)
{
    LfRect below = {shown.x, shown.y + shown.height + SLICE_GAP, shown.width, SLICE};
    LfRect beside = {shown.x + shown.width + SLICE_GAP, shown.y, SLICE, shown.height};
    double length = cairo_image_surface_get_width(canvas->horizontal);
    double scale = at.zoom * round(canvas->width / length);
    paint(cr, canvas->horizontal, below, at.x, below.y, scale,
          (double)SLICE / cairo_image_surface_get_height(canvas->horizontal), CAIRO_FILTER_NEAREST);
    paint(cr, canvas->vertical, beside, beside.x, at.y,
          (double)SLICE / cairo_image_surface_get_width(canvas->vertical), scale,
          CAIRO_FILTER_NEAREST);
    cairo_rectangle(cr, shown.x, shown.y, shown.width, shown.height);
    cairo_clip(cr);
    cairo_rectangle(cr, shown.x, floor(at.y + (canvas->slice_y + 0.5) * at.zoom), shown.width, 1);
    cairo_rectangle(cr, floor(at.x + (canvas->slice_x + 0.5) * at.zoom), shown.y, 1, shown.height);
    cairo_set_source_rgba(cr, 1, 1, 0, 0.7);
    cairo_fill(cr);
}

static void draw(const LfCanvas *canvas, cairo_surface_t *sheet)
{
    LfMapping at = mapping_of(canvas);
    LfRect shown = lf_rect_intersect(
        picture_area(canvas), (LfRect){(int)at.x, (int)at.y, (int)lrint(canvas->width * at.zoom),
                                       (int)lrint(canvas->height * at.zoom)});
    double scale = at.zoom * canvas->shrink;
    cairo_t *cr = cairo_create(sheet);
    gdk_cairo_set_source_color(cr, &gtk_widget_get_style(canvas->widget)->bg[GTK_STATE_NORMAL]);
    cairo_paint(cr);
    paint(cr, canvas->frame, shown, at.x, at.y, scale, scale,
          scale < 0.5                                    ? CAIRO_FILTER_GOOD
          : canvas->shrink == 1 && at.zoom >= PIXEL_ZOOM ? CAIRO_FILTER_NEAREST
                                                         : CAIRO_FILTER_BILINEAR);
    if (canvas->outline && canvas->outline_shown)
        lf_outline_draw(canvas->outline, at, shown, sheet);
    if (canvas->horizontal)
        draw_slices(canvas, cr, at, shown);
    cairo_destroy(cr);
}

/* Drawn in memory first: cairo would send the X server the whole frame, however little shows. */
static gboolean on_expose(GtkWidget *widget, G_GNUC_UNUSED GdkEvent *event, const LfCanvas *canvas)
{
    if (!canvas->frame)
        return FALSE;
    GtkAllocation size;
    gtk_widget_get_allocation(widget, &size);
    cairo_surface_t *sheet =
        cairo_image_surface_create(CAIRO_FORMAT_RGB24, size.width, size.height);
    draw(canvas, sheet);
    cairo_t *cr = gdk_cairo_create(gtk_widget_get_window(widget));
    cairo_set_source_surface(cr, sheet, 0, 0);
    cairo_paint(cr);
    cairo_destroy(cr);
    cairo_surface_destroy(sheet);
    return TRUE;
}

/* The first size is a wish, not a minimum. */
static void allow_shrinking(GtkWidget *widget)
{
    gtk_widget_set_size_request(widget, LEAST_WIDTH, LEAST_HEIGHT);
}

static void free_canvas(gpointer data)
{
    LfCanvas *canvas = data;
    cairo_surface_destroy(canvas->frame);
    cairo_surface_destroy(canvas->horizontal);
    cairo_surface_destroy(canvas->vertical);
    lf_outline_free(canvas->outline);
    g_clear_object(&canvas->to_screen);
    g_free(canvas);
}

LfCanvas *lf_canvas_new(int width, int height, GimpColorTransform *to_screen)
{
    LfCanvas *canvas = g_new(LfCanvas, 1);
    *canvas = (LfCanvas){.widget = gtk_drawing_area_new(),
                         .to_screen = to_screen ? g_object_ref(to_screen) : NULL,
                         .width = width,
                         .height = height,
                         .outline_shown = TRUE};
    g_object_set_data_full(G_OBJECT(canvas->widget), "light-field-canvas", canvas, free_canvas);
    double zoom = MIN((double)FIRST_WIDTH / width, (double)FIRST_HEIGHT / height);
    gtk_widget_set_size_request(canvas->widget, MAX((int)lrint(width * zoom), LEAST_WIDTH),
                                MAX((int)lrint(height * zoom), LEAST_HEIGHT));
    g_signal_connect(canvas->widget, "expose-event", G_CALLBACK(on_expose), canvas);
    g_signal_connect_after(canvas->widget, "realize", G_CALLBACK(allow_shrinking), NULL);
    return canvas;
}

GtkWidget *lf_canvas_widget(const LfCanvas *canvas)
{
    return canvas->widget;
}

static void replace_surface(LfCanvas *canvas, cairo_surface_t **surface, LfRaster *raster)
{
    g_clear_pointer(surface, cairo_surface_destroy);
    gtk_widget_queue_draw(canvas->widget);
    if (!raster)
        return;
    if (canvas->to_screen)
        gimp_color_transform_process_pixels(canvas->to_screen, babl_format("R'G'B'A u8"),
                                            raster->data, babl_format("R'G'B'A u8"), raster->data,
                                            (gsize)raster->width * raster->height);
    GdkPixbuf *pixbuf =
        gdk_pixbuf_new_from_data(raster->data, GDK_COLORSPACE_RGB, TRUE, 8, raster->width,
                                 raster->height, 4 * raster->width, NULL, NULL);
    *surface = gimp_cairo_surface_create_from_pixbuf(pixbuf);
    g_object_unref(pixbuf);
    lf_raster_free(raster);
}

void lf_canvas_set_frame(LfCanvas *canvas, LfRaster *frame, int shrink, int width, int height)
{
    canvas->shrink = shrink;
    canvas->width = width;
    canvas->height = height;
    replace_surface(canvas, &canvas->frame, frame);
}

void lf_canvas_set_slices(LfCanvas *canvas, LfRaster *horizontal, LfRaster *vertical, int x, int y)
{
    canvas->slice_x = x;
    canvas->slice_y = y;
    replace_surface(canvas, &canvas->horizontal, horizontal);
    replace_surface(canvas, &canvas->vertical, vertical);
}

void lf_canvas_set_outline(LfCanvas *canvas, const LfMask *outline)
{
    lf_outline_free(canvas->outline);
    canvas->outline = lf_outline_new(outline);
    LfRect rect = canvas->outline->rect;
    double whole = MIN((double)FIRST_WIDTH / canvas->width, (double)FIRST_HEIGHT / canvas->height);
    /* With as much again around it. */
    double close = MIN(0.5 * FIRST_WIDTH / rect.width, 0.5 * FIRST_HEIGHT / rect.height);
    if (MIN(close, 1) > 2 * whole) {
        canvas->zoom = MIN(close, 1);
        canvas->centre_x = rect.x + rect.width / 2.0;
        canvas->centre_y = rect.y + rect.height / 2.0;
    }
}

void lf_canvas_show_outline(LfCanvas *canvas, gboolean shown)
{
    canvas->outline_shown = shown;
    gtk_widget_queue_draw(canvas->widget);
}

gboolean lf_canvas_locate(const LfCanvas *canvas, double x, double y, int *column, int *row)
{
    LfMapping at = mapping_of(canvas);
    int across = (int)floor((x - at.x) / at.zoom), down = (int)floor((y - at.y) / at.zoom);
    *column = CLAMP(across, 0, canvas->width - 1);
    *row = CLAMP(down, 0, canvas->height - 1);
    return across == *column && down == *row &&
           lf_rect_contains(picture_area(canvas), (int)x, (int)y);
}

void lf_canvas_zoom_at(LfCanvas *canvas, double factor, double x, double y)
{
    LfMapping at = mapping_of(canvas);
    double zoom = CLAMP(at.zoom * factor, MIN(fitting_zoom(canvas), 1), MAX(at.zoom, MOST_ZOOM));
    factor = zoom / at.zoom;
    set_mapping(canvas, (LfMapping){zoom, x + (at.x - x) * factor, y + (at.y - y) * factor});
}

void lf_canvas_zoom_by(LfCanvas *canvas, double factor)
{
    LfRect area = picture_area(canvas);
    lf_canvas_zoom_at(canvas, factor, area.width / 2.0, area.height / 2.0);
}

void lf_canvas_zoom_to_fit(LfCanvas *canvas)
{
    canvas->zoom = 0;
    gtk_widget_queue_draw(canvas->widget);
}

void lf_canvas_zoom_to_pixels(LfCanvas *canvas)
{
    lf_canvas_zoom_by(canvas, 1 / mapping_of(canvas).zoom);
}

void lf_canvas_pan(LfCanvas *canvas, double right, double down)
{
    LfMapping at = mapping_of(canvas);
    if (canvas->zoom > 0)
        set_mapping(canvas, (LfMapping){at.zoom, at.x + right, at.y + down});
}
