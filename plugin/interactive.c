#include "plugin/interactive.h"

LfOutcome *lf_call_preview(LfCall *call, const LfTask *task, GError **error)
{
    return lf_call_compute(call, task, error);
}

gboolean lf_call_ask(G_GNUC_UNUSED LfCall *call, G_GNUC_UNUSED const char *explanation,
                     G_GNUC_UNUSED GError **error)
{
    return TRUE;
}
