/* Propagate Recoloring: every view follows the recoloured Central view. */
#include "core/edit/recolor.h"

#include "plugin/call.h"
#include "plugin/document/pending.h"
#include "plugin/document/writer.h"
#include "plugin/interactive.h"

typedef struct {
    const LfDocument *document;
    LfEdit *edit;
} Work;

static LfOutcome *compute(gconstpointer data, gpointer work_data, const LfProgress *progress,
                          GError **error)
{
    const LfRecolorOptions *options = data;
    Work *work = work_data;
    if (!lf_pending_strokes(work->document, options->depth_layers, &work->edit->strokes, error))
        return NULL;
    return lf_outcome_from_patch(
        lf_recolor(&work->document->source, work->edit, options, progress, error));
}

static gboolean run(LfCall *call, GError **error)
{
    const LfRecolorOptions *options = call->options;
    g_autoptr(LfDocument) document = lf_document_open(call->image, error);
    if (!document || !lf_document_check_writable(document, error))
        return FALSE;
    g_autoptr(LfEdit) edit = lf_pending_edit(document, options->depth_layers, error);
    if (!edit)
        return FALSE;
    Work work = {document, edit};
    LfTask task = {&document->source, edit->changed, compute, &work};
    return lf_call_finish(call, document, lf_call_preview(call, &task, error), error);
}

const LfProcedure lf_procedure_recolor = {
    .name = "recolor",
    .label = N_("Propagate Re_coloring…"),
    .blurb = N_("Carry a change of color from the Central view to every view"),
    .arguments = LF_TAKES_IMAGE,
    .params = lf_recolor_params,
    .options_size = sizeof(LfRecolorOptions),
    .run = run,
};
