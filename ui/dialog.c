#include "ui/dialog.h"

#include "core/base/error.h"

#define COLUMN "light-field-column"

enum { RESPONSE_RESET = 1 };

/* A spin button takes what was typed into it only when it loses the focus. */
static void commit_typing(GtkWindow *dialog, int response)
{
    GtkWidget *focus = gtk_window_get_focus(dialog);
    if (response == GTK_RESPONSE_OK && GTK_IS_SPIN_BUTTON(focus))
        gtk_window_set_focus(dialog, NULL);
}

GtkWidget *lf_dialog_new(const char *title, const char *role, const char *accept)
{
    gimp_ui_init("light-field", FALSE);
    GtkWidget *dialog =
        gimp_dialog_new(title, role, NULL, 0, NULL, NULL, _("_Reset"), RESPONSE_RESET, _("_Cancel"),
                        GTK_RESPONSE_CANCEL, accept ? accept : _("_OK"), GTK_RESPONSE_OK, NULL);
    gtk_dialog_set_alternative_button_order(GTK_DIALOG(dialog), RESPONSE_RESET, GTK_RESPONSE_OK,
                                            GTK_RESPONSE_CANCEL, -1);
    g_signal_connect(dialog, "response", G_CALLBACK(commit_typing), NULL);
    gimp_window_set_transient(GTK_WINDOW(dialog));
    GtkWidget *column = gtk_vbox_new(FALSE, LF_MARGIN);
    gtk_container_set_border_width(GTK_CONTAINER(column), LF_MARGIN);
    gtk_container_add(GTK_CONTAINER(gtk_dialog_get_content_area(GTK_DIALOG(dialog))), column);
    g_object_set_data(G_OBJECT(dialog), COLUMN, column);
    return dialog;
}

void lf_dialog_add(GtkWidget *dialog, GtkWidget *widget, gboolean expand)
{
    gtk_box_pack_start(g_object_get_data(G_OBJECT(dialog), COLUMN), widget, expand, expand, 0);
}

gboolean lf_dialog_run(GtkWidget *dialog, LfForm *form, GError **error)
{
    gtk_widget_show_all(g_object_get_data(G_OBJECT(dialog), COLUMN));
    gtk_widget_set_visible(gtk_dialog_get_widget_for_response(GTK_DIALOG(dialog), RESPONSE_RESET),
                           form != NULL);
    int response;
    while ((response = gimp_dialog_run(GIMP_DIALOG(dialog))) == RESPONSE_RESET)
        lf_form_reset(form);
    gtk_widget_hide(dialog);
    gdk_flush();
    return response == GTK_RESPONSE_OK || lf_fail(error, LF_ERROR_CANCELLED, _("Cancelled."));
}
