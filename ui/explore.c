#include "ui/explore.h"

#include "core/base/error.h"
#include "ui/dialog.h"
#include "ui/notice.h"
#include "ui/panel.h"
#include "ui/worker.h"

#define EXPOSURE_STOPS 6

typedef struct {
    const LfSource *source;
    LfRefocusOptions *options;
    LfRays *rays;
    float subject;
    LfViewer *viewer;
    LfForm *form;
    LfPanel panel;
    LfWorker *worker;
} Explore;

static void update_form(gpointer data)
{
    const Explore *explore = data;
    const LfRefocusOptions *options = explore->options;
    lf_form_update(explore->form);
    lf_form_show_automatic(explore->form, "disparity", explore->subject);
    if (options->output != LF_OUTPUT_IMAGE)
        lf_form_show_automatic(explore->form, "frames", lf_refocus_frames(options));
    lf_form_set_sensitive(explore->form, "aperture", !options->shot.all_in_focus);
    lf_form_set_sensitive(explore->form, "shape", !options->shot.all_in_focus);
    lf_form_set_sensitive(explore->form, "frames", options->output != LF_OUTPUT_IMAGE);
}

static void on_option(G_GNUC_UNUSED const LfParam *param, gpointer data)
{
    Explore *explore = data;
    update_form(explore);
    lf_viewer_update(explore->viewer);
}

static void fit_sliders(const Explore *explore)
{
    LfDisparityRange range = lf_viewer_focus_range(explore->rays);
    double depth = range.max - range.min;
    lf_form_set_range(explore->form, "disparity", range.min, range.max);
    lf_form_set_range(explore->form, "tilt-x", -depth, depth);
    lf_form_set_range(explore->form, "tilt-y", -depth, depth);
}

static gpointer load_reference(gpointer data, G_GNUC_UNUSED const LfProgress *progress,
                               GError **error)
{
    return lf_rays_load_reference(((const Explore *)data)->source, error);
}

static gpointer load_views(gpointer data, const LfProgress *progress, GError **error)
{
    return lf_rays_load_preview(((const Explore *)data)->source, progress, error);
}

static void views_loaded(gpointer rays, const GError *error, gpointer data)
{
    Explore *explore = data;
    if (!rays) {
        lf_notice_warn(explore->panel.notice, error->message);
        return;
    }
    explore->rays = rays;
    explore->subject = lf_rays_subject(rays);
    fit_sliders(explore);
    update_form(explore);
    lf_viewer_show(explore->viewer, rays, explore->subject);
    if (!explore->rays->complete)
        lf_notice_inform(explore->panel.notice,
                         _("This light field is large, so the preview uses fewer views or pixels. "
                           "The result uses them all."));
}

static void reference_loaded(gpointer result, G_GNUC_UNUSED const GError *error, gpointer data)
{
    Explore *explore = data;
    g_autoptr(LfRays) rays = result;
    if (rays)
        lf_viewer_show(explore->viewer, rays, 0);
    lf_worker_start(explore->worker,
                    (LfJob){load_views, views_loaded, explore, (GDestroyNotify)lf_rays_unref, NULL,
                            _("Loading the views")});
}

gboolean lf_explore_run(GtkWidget *dialog, const LfSource *source, GimpColorTransform *to_screen,
                        LfRefocusOptions *options, LfRays **rays, GError **error)
{
    Explore explore = {.source = source, .options = options};
    explore.viewer = lf_viewer_new(source, to_screen, &options->shot, update_form, &explore);
    explore.form = lf_form_new(lf_refocus_params, options, NULL, on_option, &explore);
    explore.panel = lf_panel_add(dialog, explore.viewer);
    lf_panel_append(explore.panel.controls, lf_form_widget(explore.form));
    lf_form_set_range(explore.form, "exposure", -EXPOSURE_STOPS, EXPOSURE_STOPS);
    update_form(&explore);
    explore.worker = lf_worker_new(explore.panel.bar);
    lf_worker_start(explore.worker, (LfJob){load_reference, reference_loaded, &explore,
                                            (GDestroyNotify)lf_rays_unref, NULL, NULL});
    gboolean accepted = lf_dialog_run(dialog, explore.form, error);
    lf_worker_free(explore.worker);
    lf_viewer_free(explore.viewer);
    *rays = accepted ? g_steal_pointer(&explore.rays) : NULL;
    lf_rays_unref(explore.rays);
    return accepted;
}
