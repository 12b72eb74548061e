#include "ui/viewer.h"

#include "core/base/error.h"
#include "core/render/lens.h"
#include "core/render/refocus.h"
#include "ui/dialog.h"
#include "ui/frames.h"
#include "ui/steering.h"

/* Of the scene's depth, and at least, in pixels per view. */
#define FOCUS_MARGIN 0.15f
#define LEAST_FOCUS_MARGIN 0.1f

enum { WIGGLE_TICK_MILLISECONDS = 30 };

typedef enum { SHOW_PHOTOGRAPH, SHOW_DEPTH, SHOW_SLICES, SHOW_CLIPPING } Show;

struct LfViewer {
    LfShot *shot;
    void (*changed)(gpointer data);
    gpointer data;
    LfRays *rays;
    float subject;
    int show;
    int pointer_x, pointer_y;
    guint wiggle_timer;
    LfFrames *frames;
    LfCanvas *canvas;
    GtkWidget *widget, *show_combo, *wiggle_button;
};

/* The shot as it is rendered at this moment. */
static LfShot present_shot(const LfViewer *viewer)
{
    LfShot shot = *viewer->shot;
    shot.focus = isnan(shot.focus) ? viewer->subject : shot.focus;
    gint64 period = (gint64)LF_WIGGLE_MILLISECONDS * 1000;
    if (viewer->wiggle_timer)
        return lf_shot_wiggled(shot, (double)(g_get_monotonic_time() % period) / (double)period);
    return shot;
}

static gboolean has_views(const LfViewer *viewer)
{
    return viewer->rays && viewer->rays->field->count > 1;
}

static void update_slices(const LfViewer *viewer)
{
    if (viewer->show != SHOW_SLICES || !has_views(viewer)) {
        lf_canvas_set_slices(viewer->canvas, NULL, NULL, 0, 0);
        return;
    }
    const LfRays *rays = viewer->rays;
    LfShot shot = present_shot(viewer);
    int x = viewer->pointer_x, y = viewer->pointer_y;
    lf_canvas_set_slices(viewer->canvas, lf_screen_slice(rays, &shot, FALSE, y / rays->shrink),
                         lf_screen_slice(rays, &shot, TRUE, x / rays->shrink), x, y);
}

static void show_frame(LfRaster *frame, const LfRays *rays, gpointer data)
{
    const LfViewer *viewer = data;
    lf_canvas_set_frame(viewer->canvas, frame, rays->shrink, rays->width, rays->height);
    update_slices(viewer);
}

void lf_viewer_update(LfViewer *viewer)
{
    if (!viewer->rays)
        return;
    LfShot shot = present_shot(viewer);
    LfScreenMode mode = viewer->show == SHOW_DEPTH && has_views(viewer) ? LF_SCREEN_DEPTH
                        : viewer->show == SHOW_CLIPPING                 ? LF_SCREEN_CLIPPING
                                                                        : LF_SCREEN_PHOTOGRAPH;
    lf_frames_request(viewer->frames, viewer->rays, &shot, mode);
}

LfDisparityRange lf_viewer_focus_range(const LfRays *rays)
{
    float margin = MAX(FOCUS_MARGIN * (rays->range.max - rays->range.min), LEAST_FOCUS_MARGIN);
    return (LfDisparityRange){rays->range.min - margin, rays->range.max + margin};
}

static void focus_on(const LfViewer *viewer, int x, int y)
{
    const LfRays *rays = viewer->rays;
    LfShot shot = present_shot(viewer);
    double now = lf_shot_focus_at(&shot, 2.0 * x / rays->width - 1, 2.0 * y / rays->height - 1);
    viewer->shot->focus = shot.focus + lf_screen_pick(rays, &shot, x, y) - now;
}

static void focus_by(const LfViewer *viewer, double share)
{
    LfDisparityRange range = lf_viewer_focus_range(viewer->rays);
    double focus = present_shot(viewer).focus + share * (range.max - range.min);
    viewer->shot->focus = CLAMP(focus, range.min, range.max);
}

static void set_wiggle(const LfViewer *viewer, gboolean on)
{
    gtk_toggle_button_set_active(GTK_TOGGLE_BUTTON(viewer->wiggle_button), on);
}

static void toggle_show(const LfViewer *viewer, Show show)
{
    gimp_int_combo_box_set_active(GIMP_INT_COMBO_BOX(viewer->show_combo),
                                  viewer->show == (int)show ? SHOW_PHOTOGRAPH : (int)show);
}

static void move_viewpoint(const LfViewer *viewer, double x, double y)
{
    set_wiggle(viewer, FALSE);
    viewer->shot->view_x = CLAMP(x, -1, 1);
    viewer->shot->view_y = CLAMP(y, -1, 1);
}

static gboolean steered(LfSteer what, double x, double y, gpointer data)
{
    LfViewer *viewer = data;
    LfShot *shot = viewer->shot;
    if (!has_views(viewer))
        return FALSE;
    switch (what) {
    case LF_STEER_POINT:
        viewer->pointer_x = (int)x;
        viewer->pointer_y = (int)y;
        if (viewer->show == SHOW_SLICES)
            update_slices(viewer);
        return TRUE;
    case LF_STEER_WIGGLE:
        set_wiggle(viewer, !viewer->wiggle_timer);
        return TRUE;
    case LF_STEER_DEPTH:
    case LF_STEER_SLICES:
        toggle_show(viewer, what == LF_STEER_DEPTH ? SHOW_DEPTH : SHOW_SLICES);
        return TRUE;
    case LF_STEER_PICK:
        focus_on(viewer, (int)x, (int)y);
        break;
    case LF_STEER_MOVE:
        move_viewpoint(viewer, shot->view_x + x, shot->view_y + y);
        break;
    case LF_STEER_CENTRE:
        move_viewpoint(viewer, 0, 0);
        break;
    case LF_STEER_FOCUS:
        focus_by(viewer, x);
        break;
    case LF_STEER_APERTURE:
        shot->aperture = CLAMP(shot->aperture + x, 0, 1);
        break;
    }
    lf_viewer_update(viewer);
    viewer->changed(viewer->data);
    return TRUE;
}

static gboolean wiggle_on(gpointer viewer)
{
    lf_viewer_update(viewer);
    return G_SOURCE_CONTINUE;
}

static void on_wiggle(GtkToggleButton *button, LfViewer *viewer)
{
    g_clear_handle_id(&viewer->wiggle_timer, g_source_remove);
    if (gtk_toggle_button_get_active(button))
        viewer->wiggle_timer = g_timeout_add(WIGGLE_TICK_MILLISECONDS, wiggle_on, viewer);
    lf_viewer_update(viewer);
}

static void on_show(GimpIntComboBox *combo, LfViewer *viewer)
{
    gimp_int_combo_box_get_active(combo, &viewer->show);
    lf_viewer_update(viewer);
}

static void zoom_in(LfCanvas *canvas)
{
    lf_canvas_zoom_by(canvas, LF_ZOOM_STEP);
}

static void zoom_out(LfCanvas *canvas)
{
    lf_canvas_zoom_by(canvas, 1 / LF_ZOOM_STEP);
}

static void add_zoom_buttons(GtkBox *bar, LfCanvas *canvas)
{
    static const struct {
        const char *icon, *help;
        void (*zoom)(LfCanvas *);
    } buttons[] = {
        {GIMP_ICON_ZOOM_FIT_BEST, N_("Fit the picture in the window"), lf_canvas_zoom_to_fit},
        {GIMP_ICON_ZOOM_ORIGINAL, N_("Show the picture at its actual size"),
         lf_canvas_zoom_to_pixels},
        {GIMP_ICON_ZOOM_IN, N_("Zoom in"), zoom_in},
        {GIMP_ICON_ZOOM_OUT, N_("Zoom out"), zoom_out},
    };
    for (size_t i = 0; i < G_N_ELEMENTS(buttons); i++) {
        GtkWidget *button =
            g_object_new(GTK_TYPE_BUTTON, "relief", GTK_RELIEF_NONE, "focus-on-click", FALSE, NULL);
        gtk_container_add(GTK_CONTAINER(button),
                          gtk_image_new_from_icon_name(buttons[i].icon, GTK_ICON_SIZE_MENU));
        gimp_help_set_help_data(button, _(buttons[i].help), NULL);
        g_signal_connect_swapped(button, "clicked", G_CALLBACK(buttons[i].zoom), canvas);
        gtk_box_pack_end(bar, button, FALSE, FALSE, 0);
    }
}

static GtkWidget *build_toolbar(LfViewer *viewer, gboolean flat)
{
    GtkWidget *bar = gtk_hbox_new(FALSE, LF_SPACING);
    GtkWidget *combo = viewer->show_combo = gimp_int_combo_box_new(
        _("Photograph"), SHOW_PHOTOGRAPH, _("Depth map"), SHOW_DEPTH, _("Epipolar slices"),
        SHOW_SLICES, _("Clipping"), SHOW_CLIPPING, NULL);
    gtk_combo_box_set_focus_on_click(GTK_COMBO_BOX(combo), FALSE);
    gimp_int_combo_box_connect(GIMP_INT_COMBO_BOX(combo), SHOW_PHOTOGRAPH, G_CALLBACK(on_show),
                               viewer);
    gimp_help_set_help_data(
        combo,
        _("What to show. The slices stack the row and the column under the pointer from every "
          "view: "
          "a bad edit breaks their straight lines. Clipping is red where the picture is burnt out "
          "and blue where it is black"),
        NULL);
    GtkWidget *wiggle = viewer->wiggle_button = gtk_check_button_new_with_label(_("Wiggle"));
    gtk_button_set_focus_on_click(GTK_BUTTON(wiggle), FALSE);
    gimp_help_set_help_data(wiggle, _("Move the viewpoint round and round"), NULL);
    g_signal_connect(wiggle, "toggled", G_CALLBACK(on_wiggle), viewer);
    gtk_widget_set_no_show_all(combo, flat);
    gtk_widget_set_no_show_all(wiggle, flat);
    gtk_box_pack_start(GTK_BOX(bar), combo, FALSE, FALSE, 0);
    gtk_box_pack_start(GTK_BOX(bar), wiggle, FALSE, FALSE, 0);
    add_zoom_buttons(GTK_BOX(bar), viewer->canvas);
    return bar;
}

static GtkWidget *build_hint(void)
{
    GtkWidget *hint =
        gtk_label_new(_("Click to focus. Drag to look around. Point here for the keys."));
    g_object_set(hint, "xalign", 0.0, "ellipsize", PANGO_ELLIPSIZE_END, NULL);
    gimp_label_set_attributes(GTK_LABEL(hint), PANGO_ATTR_STYLE, PANGO_STYLE_ITALIC, -1);
    gimp_help_set_help_data(hint, lf_steering_help(), NULL);
    return hint;
}

LfViewer *lf_viewer_new(const LfSource *source, GimpColorTransform *to_screen, LfShot *shot,
                        void (*changed)(gpointer data), gpointer data)
{
    LfViewer *viewer = g_new(LfViewer, 1);
    *viewer = (LfViewer){.shot = shot,
                         .changed = changed,
                         .data = data,
                         .pointer_x = source->width / 2,
                         .pointer_y = source->height / 2,
                         .frames = lf_frames_new(show_frame, viewer),
                         .canvas = lf_canvas_new(source->width, source->height, to_screen),
                         .widget = gtk_vbox_new(FALSE, LF_SPACING)};
    lf_steering_attach(viewer->canvas, steered, viewer);
    gboolean flat = lf_grid_count(&source->grid) == 1;
    GtkBox *box = GTK_BOX(viewer->widget);
    gtk_box_pack_start(box, lf_canvas_widget(viewer->canvas), TRUE, TRUE, 0);
    gtk_box_pack_start(box, build_toolbar(viewer, flat), FALSE, FALSE, 0);
    if (!flat)
        gtk_box_pack_start(box, build_hint(), FALSE, FALSE, 0);
    return viewer;
}

GtkWidget *lf_viewer_widget(const LfViewer *viewer)
{
    return viewer->widget;
}

LfCanvas *lf_viewer_canvas(const LfViewer *viewer)
{
    return viewer->canvas;
}

void lf_viewer_show(LfViewer *viewer, LfRays *rays, float subject)
{
    g_autoptr(LfRays) earlier = viewer->rays;
    viewer->rays = lf_rays_ref(rays);
    viewer->subject = subject;
    lf_viewer_update(viewer);
}

void lf_viewer_free(LfViewer *viewer)
{
    g_clear_handle_id(&viewer->wiggle_timer, g_source_remove);
    lf_frames_free(viewer->frames);
    lf_rays_unref(viewer->rays);
    g_free(viewer);
}
