#include "ui/panel.h"

#include "ui/dialog.h"
#include "ui/notice.h"

static GtkWidget *scrolling(GtkWidget *contents)
{
    GtkWidget *scroller = gtk_scrolled_window_new(NULL, NULL);
    gtk_scrolled_window_set_policy(GTK_SCROLLED_WINDOW(scroller), GTK_POLICY_NEVER,
                                   GTK_POLICY_AUTOMATIC);
    gtk_scrolled_window_add_with_viewport(GTK_SCROLLED_WINDOW(scroller), contents);
    gtk_viewport_set_shadow_type(GTK_VIEWPORT(gtk_widget_get_parent(contents)), GTK_SHADOW_NONE);
    gtk_container_set_focus_vadjustment(
        GTK_CONTAINER(contents),
        gtk_scrolled_window_get_vadjustment(GTK_SCROLLED_WINDOW(scroller)));
    return scroller;
}

void lf_panel_append(GtkWidget *box, GtkWidget *widget)
{
    gtk_box_pack_start(GTK_BOX(box), widget, FALSE, FALSE, 0);
}

LfPanel lf_panel_add(GtkWidget *dialog, const LfViewer *viewer)
{
    LfPanel panel = {gtk_vbox_new(FALSE, LF_MARGIN), gtk_vbox_new(FALSE, LF_SPACING),
                     lf_notice_new(), gtk_progress_bar_new()};
    gtk_progress_bar_set_ellipsize(GTK_PROGRESS_BAR(panel.bar), PANGO_ELLIPSIZE_END);
    GtkWidget *side = gtk_vbox_new(FALSE, LF_MARGIN), *both = gtk_hbox_new(FALSE, LF_MARGIN);
    gtk_container_add(GTK_CONTAINER(side), scrolling(panel.controls));
    lf_panel_append(side, panel.notice);
    lf_panel_append(side, panel.footer);
    lf_panel_append(side, panel.bar);
    gtk_container_add(GTK_CONTAINER(both), lf_viewer_widget(viewer));
    lf_panel_append(both, side);
    lf_dialog_add(dialog, both, TRUE);
    gtk_widget_grab_focus(lf_canvas_widget(lf_viewer_canvas(viewer)));
    return panel;
}
