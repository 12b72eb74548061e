#include "core/base/progress.h"

#include "core/base/error.h"

LfProgress lf_progress_new(void (*report)(double, gpointer), gpointer data, const gint *cancelled)
{
    return (LfProgress){report, NULL, data, g_thread_self(), cancelled, 0, 1};
}

LfProgress lf_progress_part(const LfProgress *progress, double from, double to)
{
    LfProgress part = progress ? *progress : (LfProgress){0};
    part.start += from * part.span;
    part.span *= to - from;
    return part;
}

gboolean lf_progress_step(const LfProgress *progress, double fraction, GError **error)
{
    if (!progress)
        return TRUE;
    if (progress->cancelled && g_atomic_int_get(progress->cancelled))
        return lf_fail(error, LF_ERROR_CANCELLED, _("Cancelled."));
    if (progress->report && progress->owner == g_thread_self())
        progress->report(progress->start + fraction * progress->span, progress->data);
    return TRUE;
}

void lf_progress_stage(const LfProgress *progress, const char *name)
{
    if (progress && progress->stage && progress->owner == g_thread_self())
        progress->stage(name, progress->data);
}
