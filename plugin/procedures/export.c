/* Export Light Field. */
#include "core/io/export.h"
#include "plugin/call.h"

static gboolean run(LfCall *call, GError **error)
{
    g_autoptr(LfDocument) document = lf_document_open(call->image, error);
    if (!document)
        return FALSE;
    LfExportInput input = {&document->source, document->manifest->names, NULL};
    lf_call_start_progress(call);
    return lf_field_export(&input, call->path, call->options, &call->progress, error);
}

const LfProcedure lf_procedure_export = {
    .name = "export",
    .label = N_("E_xport Light Field…"),
    .blurb = N_("Write all the views to a folder, or to one file"),
    .file_menu = "<Image>/File/Export",
    .arguments = LF_TAKES_IMAGE | LF_TAKES_PATH,
    .params = lf_export_params,
    .options_size = sizeof(LfExportOptions),
    .run = run,
};
