/* A dialog by GIMP's conventions.
 *
 * Only one thread may talk to GIMP at a time. Of everything in ui/, only lf_dialog_new does, inside
 * libgimpui, so create the dialog before starting a worker. For the same reason no dialog has a
 * Help button.
 */
#pragma once

#include "ui/form.h"

/* In pixels: between related widgets, and between groups and around the contents. */
enum { LF_SPACING = 6, LF_MARGIN = 12 };

/* With Reset, Cancel and a default button. `accept` is its translated label, or NULL for OK. `role`
 * names the dialog to the window manager. Call this before making any other widget, since it starts
 * GTK, and end with gtk_widget_destroy. */
GtkWidget *lf_dialog_new(const char *title, const char *role, const char *accept);

/* Appends a widget to the column of contents. */
void lf_dialog_add(GtkWidget *dialog, GtkWidget *widget, gboolean expand);

/* Shows the dialog and all in it until it is answered, then hides it. Reset resets `form`; without
 * a form there is no such button. Cancel is LF_ERROR_CANCELLED. A "response" handler can hold back
 * GTK_RESPONSE_OK with g_signal_stop_emission_by_name. */
gboolean lf_dialog_run(GtkWidget *dialog, LfForm *form, GError **error);
