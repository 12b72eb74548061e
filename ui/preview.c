#include "ui/preview.h"

#include "core/base/error.h"
#include "ui/dialog.h"
#include "ui/notice.h"
#include "ui/panel.h"
#include "ui/trial.h"

/* Without mnemonics, which belong to the procedure's own options. */
static const LfParam viewing_params[] = {
    {"aperture", LF_PARAM_NUMBER, offsetof(LfShot, aperture), "0", N_("Aperture"),
     N_("Blur what is out of focus, in the preview only"), 0, 1, NULL, 0},
    {"exposure", LF_PARAM_NUMBER, offsetof(LfShot, exposure), "0", N_("Exposure"),
     N_("Brighten or darken the preview only, in stops"), -10, 10, NULL, 0},
    {0},
};

typedef struct {
    const LfPreviewSetup *setup;
    GtkWidget *dialog, *before_button;
    LfPanel panel;
    LfViewer *viewer;
    LfForm *viewing_form;
    LfTrial *trial;
    LfShot shot;
    LfRays *sides[2];
    float subject;
    gboolean accepting; /* OK was pressed before the outcome was there */
} Preview;

static void show_side(const Preview *preview)
{
    gboolean before = gtk_toggle_button_get_active(GTK_TOGGLE_BUTTON(preview->before_button));
    LfRays *rays = preview->sides[before || !preview->sides[LF_AFTER] ? LF_BEFORE : LF_AFTER];
    if (rays)
        lf_viewer_show(preview->viewer, rays, preview->subject);
}

/* The viewpoint turns about the edit, so that it stays within its outline. */
static float find_subject(const Preview *preview, const LfRays *rays)
{
    const LfMask *outline = preview->setup->task->outline;
    LfRect bounds = outline ? lf_mask_bounds(outline) : (LfRect){0};
    return lf_rect_is_empty(bounds) ? lf_rays_subject(rays) : lf_rays_disparity_in(rays, bounds);
}

static void on_loaded(LfSide side, LfRays *rays, const GError *error, gpointer data)
{
    Preview *preview = data;
    if (!rays) {
        lf_notice_warn(preview->panel.notice, error->message);
        return;
    }
    lf_rays_unref(preview->sides[side]);
    preview->sides[side] = lf_rays_ref(rays);
    if (side == LF_AFTER && rays->field->count > 1)
        preview->subject = find_subject(preview, rays);
    show_side(preview);
}

static void on_computed(const LfOutcome *outcome, const GError *error, gpointer data)
{
    Preview *preview = data;
    gtk_dialog_set_response_sensitive(GTK_DIALOG(preview->dialog), GTK_RESPONSE_OK,
                                      outcome != NULL);
    if (outcome) {
        lf_notice_inform(preview->panel.notice, outcome->note);
    } else {
        lf_notice_warn(preview->panel.notice, error ? error->message : NULL);
        g_clear_pointer(&preview->sides[LF_AFTER], lf_rays_unref);
        show_side(preview);
    }
    if (preview->accepting && outcome)
        gtk_dialog_response(GTK_DIALOG(preview->dialog), GTK_RESPONSE_OK);
    preview->accepting = FALSE;
}

static void restart(gpointer data)
{
    Preview *preview = data;
    if (!preview->trial)
        return;
    preview->accepting = FALSE;
    lf_notice_inform(preview->panel.notice, NULL);
    gtk_dialog_set_response_sensitive(GTK_DIALOG(preview->dialog), GTK_RESPONSE_OK, TRUE);
    lf_trial_restart(preview->trial);
}

static void on_option(const LfParam *param, gpointer data)
{
    const LfExtra *extra = ((const Preview *)data)->setup->extra;
    if (!param && extra && extra->reset)
        extra->reset(extra->data);
    restart(data);
}

static void on_response(GtkDialog *dialog, int response, Preview *preview)
{
    if (response != GTK_RESPONSE_OK || lf_trial_has_outcome(preview->trial))
        return;
    g_signal_stop_emission_by_name(dialog, "response");
    gtk_dialog_set_response_sensitive(dialog, GTK_RESPONSE_OK, FALSE);
    preview->accepting = TRUE;
}

static void on_steered(gpointer data)
{
    lf_form_update(((const Preview *)data)->viewing_form);
}

static void on_viewing(G_GNUC_UNUSED const LfParam *param, gpointer data)
{
    lf_viewer_update(((const Preview *)data)->viewer);
}

static void on_outline(GtkToggleButton *button, LfCanvas *canvas)
{
    lf_canvas_show_outline(canvas, gtk_toggle_button_get_active(button));
}

static GtkWidget *add_switch(GtkWidget *box, const char *label, const char *help, gboolean active)
{
    GtkWidget *button = gtk_check_button_new_with_mnemonic(label);
    g_object_set(button, "active", active, "focus-on-click", FALSE, NULL);
    gimp_help_set_help_data(button, help, NULL);
    lf_panel_append(box, button);
    return button;
}

static GtkWidget *build_viewing(Preview *preview)
{
    const LfTask *task = preview->setup->task;
    GtkWidget *frame = gimp_frame_new(_("Preview")), *box = gtk_vbox_new(FALSE, LF_SPACING);
    GtkWidget *switches = gtk_hbox_new(FALSE, LF_MARGIN);
    preview->before_button = add_switch(
        switches, _("Show _before"), _("Switch between the result and what is there now"), FALSE);
    g_signal_connect_swapped(preview->before_button, "toggled", G_CALLBACK(show_side), preview);
    if (task->outline) {
        LfCanvas *canvas = lf_viewer_canvas(preview->viewer);
        lf_canvas_set_outline(canvas, task->outline);
        g_signal_connect(
            add_switch(switches, _("Outline"), _("Mark the area that is edited"), TRUE), "toggled",
            G_CALLBACK(on_outline), canvas);
    }
    preview->viewing_form = lf_form_new(viewing_params, &preview->shot, NULL, on_viewing, preview);
    lf_form_set_visible(preview->viewing_form, "aperture", lf_grid_count(&task->source->grid) > 1);
    lf_panel_append(box, switches);
    lf_panel_append(box, lf_form_widget(preview->viewing_form));
    gtk_container_add(GTK_CONTAINER(frame), box);
    return frame;
}

LfOutcome *lf_preview_run(GtkWidget *dialog, const LfPreviewSetup *setup, GError **error)
{
    Preview preview = {.setup = setup, .dialog = dialog, .shot = {.focus = NAN}};
    const LfExtra *extra = setup->extra;
    preview.viewer =
        lf_viewer_new(setup->task->source, setup->to_screen, &preview.shot, on_steered, &preview);
    preview.panel = lf_panel_add(dialog, preview.viewer);
    if (extra)
        lf_panel_append(preview.panel.controls, extra->build(extra->data, restart, &preview));
    LfForm *form = lf_form_new(setup->params, setup->options, setup->items, on_option, &preview);
    lf_panel_append(preview.panel.controls, lf_form_widget(form));
    lf_panel_append(preview.panel.footer, build_viewing(&preview));
    g_signal_connect(dialog, "response", G_CALLBACK(on_response), &preview);
    preview.trial =
        lf_trial_new(setup->task, setup->options, setup->options_size, extra, preview.panel.bar,
                     (LfTrialWatcher){on_computed, on_loaded, &preview});

    gboolean accepted = lf_dialog_run(dialog, form, error);
    g_autoptr(LfOutcome) outcome = lf_trial_finish(g_steal_pointer(&preview.trial));
    lf_viewer_free(preview.viewer);
    lf_rays_unref(preview.sides[LF_BEFORE]);
    lf_rays_unref(preview.sides[LF_AFTER]);
    return accepted ? g_steal_pointer(&outcome) : NULL;
}
