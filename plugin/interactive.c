#include "plugin/interactive.h"

#include "plugin/items.h"
#include "ui/dialog.h"
#include "ui/notice.h"

GtkWidget *lf_call_new_dialog(const LfCall *call, const char *accept)
{
    g_autofree char *title = lf_call_title(call), *role = lf_procedure_name(call->procedure);
    return lf_dialog_new(title, role, accept);
}

LfOutcome *lf_call_preview(LfCall *call, const LfTask *task, GError **error)
{
    return lf_call_preview_with(call, task, NULL, error);
}

LfOutcome *lf_call_preview_with(LfCall *call, const LfTask *task,
                                G_GNUC_UNUSED const LfExtra *extra, GError **error)
{
    return lf_call_compute(call, task, error);
}

gboolean lf_call_ask(LfCall *call, const char *explanation, GError **error)
{
    if (!lf_call_is_interactive(call))
        return TRUE;
    g_auto(LfItems) items = lf_items_list(call->image);
    GtkWidget *dialog = lf_call_new_dialog(call, NULL);
    LfForm *form = lf_form_new(call->procedure->params, call->options, &items, NULL, NULL);
    if (explanation)
        lf_dialog_add(dialog, lf_paragraph_new(explanation), FALSE);
    lf_dialog_add(dialog, lf_form_widget(form), FALSE);
    gtk_window_set_resizable(GTK_WINDOW(dialog), FALSE);
    gboolean accepted = lf_dialog_run(dialog, form, error);
    gtk_widget_destroy(dialog);
    return accepted;
}
