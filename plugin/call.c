#include "plugin/call.h"

#include "plugin/document/create.h"
#include "plugin/document/profile.h"
#include "plugin/document/writer.h"

/* The share of the progress bar before the result is written. */
#define COMPUTING 0.8

char *lf_call_title(const LfCall *call)
{
    char *title = gimp_strip_uline(_(call->procedure->label));
    char *ellipsis = strstr(title, "…");
    if (ellipsis)
        *ellipsis = '\0';
    return g_strchomp(title);
}

/* Each update is a round trip to GIMP, so there are no more than the eye can follow. */
static void report(double fraction, gpointer data)
{
    LfCall *call = data;
    gint64 now = g_get_monotonic_time();
    if (now - call->reported < G_USEC_PER_SEC / 25)
        return;
    call->reported = now;
    gimp_progress_update(fraction);
}

void lf_call_start_progress(LfCall *call)
{
    if (call->progress.report)
        return;
    g_autofree char *title = lf_call_title(call);
    gimp_progress_init(title);
    call->progress = lf_progress_new(report, call, NULL);
}

LfOutcome *lf_call_compute(LfCall *call, const LfTask *task, GError **error)
{
    lf_call_start_progress(call);
    LfProgress part = lf_progress_part(&call->progress, 0, COMPUTING);
    LfOutcome *outcome = task->compute(call->options, task->data, &part, error);
    if (outcome && outcome->note)
        gimp_message(outcome->note);
    return outcome;
}

gboolean lf_call_finish(LfCall *call, const LfDocument *document, LfOutcome *outcome,
                        GError **error)
{
    g_autoptr(LfOutcome) owned = outcome;
    if (!owned)
        return FALSE;
    lf_call_start_progress(call);
    LfProgress part = lf_progress_part(&call->progress, COMPUTING, 1);
    if (owned->patch)
        return lf_document_apply(document, owned->patch, &part, error);
    LfStack *stack = owned->stack;
    if (!stack->profile && document)
        stack->profile = lf_profile_get(document->image, stack->format);
    call->result = call->procedure->returns == LF_RETURNS_FIELD ? lf_create_field(stack, &part)
                                                                : lf_create_picture(stack, &part);
    return TRUE;
}
