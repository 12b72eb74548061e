#include "ui/notice.h"

#include "ui/dialog.h"

enum { LEAST_WIDTH = 300 };

/* GTK+ 2 wraps a label at the width that it asks for, not at the one that it gets. So the label
 * asks for what it got last, inside a holder that asks for little, which lets the window shrink. */
static void fit_label(G_GNUC_UNUSED GtkWidget *holder, GtkAllocation *allocation, GtkWidget *label)
{
    gtk_widget_set_size_request(label, allocation->width, -1);
}

GtkWidget *lf_paragraph_new(const char *text)
{
    GtkWidget *holder = gtk_hbox_new(FALSE, 0);
    GtkWidget *label = g_object_new(GTK_TYPE_LABEL, "label", text, "wrap", TRUE, "wrap-mode",
                                    PANGO_WRAP_WORD_CHAR, "xalign", 0.0, "visible", TRUE, NULL);
    gtk_container_add(GTK_CONTAINER(holder), label);
    gtk_widget_set_size_request(holder, LEAST_WIDTH, -1);
    g_signal_connect(holder, "size-allocate", G_CALLBACK(fit_label), label);
    g_object_set_data(G_OBJECT(holder), "label", label);
    return holder;
}

GtkWidget *lf_notice_new(void)
{
    GtkWidget *notice = gtk_hbox_new(FALSE, LF_SPACING);
    GtkWidget *icon = gtk_image_new(), *paragraph = lf_paragraph_new(NULL);
    gtk_box_pack_start(GTK_BOX(notice), icon, FALSE, FALSE, 0);
    gtk_box_pack_start(GTK_BOX(notice), paragraph, TRUE, TRUE, 0);
    gtk_widget_show(icon);
    gtk_widget_show(paragraph);
    gtk_widget_set_no_show_all(notice, TRUE);
    g_object_set_data(G_OBJECT(notice), "icon", icon);
    g_object_set_data(G_OBJECT(notice), "label", g_object_get_data(G_OBJECT(paragraph), "label"));
    return notice;
}

static void say(GtkWidget *notice, const char *icon, const char *text)
{
    g_autofree char *valid = g_utf8_make_valid(text ? text : "", -1);
    gtk_image_set_from_icon_name(g_object_get_data(G_OBJECT(notice), "icon"), icon,
                                 GTK_ICON_SIZE_LARGE_TOOLBAR);
    gtk_label_set_text(g_object_get_data(G_OBJECT(notice), "label"), valid);
    gtk_widget_set_visible(notice, text != NULL);
}

void lf_notice_inform(GtkWidget *notice, const char *text)
{
    say(notice, GIMP_ICON_DIALOG_INFORMATION, text);
}

void lf_notice_warn(GtkWidget *notice, const char *text)
{
    say(notice, GIMP_ICON_DIALOG_WARNING, text);
}
