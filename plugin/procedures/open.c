/* Open Light Field. */
#include "core/io/open.h"
#include "plugin/call.h"

static LfOutcome *compute(gconstpointer options, gpointer path, const LfProgress *progress,
                          GError **error)
{
    return lf_outcome_from_stack(lf_field_open(path, options, progress, error));
}

static gboolean run(LfCall *call, GError **error)
{
    LfTask task = {.compute = compute, .data = call->path};
    return lf_call_finish(call, NULL, lf_call_compute(call, &task, error), error);
}

const LfProcedure lf_procedure_open = {
    .name = "open",
    .label = N_("_Open Light Field…"),
    .blurb = N_("Open a folder of views, or one file that holds them all"),
    .file_menu = "<Image>/File/Open",
    .arguments = LF_TAKES_PATH,
    .returns = LF_RETURNS_FIELD,
    .params = lf_open_params,
    .options_size = sizeof(LfOpenOptions),
    .run = run,
};
