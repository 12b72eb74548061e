/* Remove Object: what is selected goes from every view, and from the picture that the artist sees.
 */
#include "core/remove/remove.h"

#include "core/fill/selection.h"
#include "plugin/document/central.h"
#include "plugin/document/pending.h"
#include "plugin/document/writer.h"
#include "plugin/interactive.h"

typedef struct {
    const LfSource *source;
    const LfImage *selection, *strokes;
} Work;

static LfOutcome *compute(gconstpointer options, gpointer data, const LfProgress *progress,
                          GError **error)
{
    const Work *work = data;
    return lf_outcome_from_patch(
        lf_remove(work->source, work->selection, work->strokes, options, progress, error));
}

/* The share of the progress bar before the result is written. */
static const double COMPUTED = 0.8;

static gboolean finish(LfCall *call, const LfDocument *document, const LfMask *hole,
                       const LfPatch *patch, GError **error)
{
    lf_call_start_progress(call);
    LfProgress writing = lf_progress_part(&call->progress, COMPUTED, 1);
    gimp_image_undo_group_start(call->image);
    gboolean written = lf_document_apply(document, patch, &writing, error) &&
                       lf_central_follow(document, patch, hole, _("Removed object"), error);
    gimp_image_undo_group_end(call->image);
    return written;
}

static gboolean run(LfCall *call, GError **error)
{
    g_autoptr(LfDocument) document = lf_document_open(call->image, error);
    g_autoptr(LfImage) selection = NULL;
    g_autoptr(LfImage) strokes = NULL;
    if (!document || !lf_document_check_writable(document, error) ||
        !lf_pending_selection(document, &selection, error) ||
        !lf_pending_strokes(document, LF_AUTO, &strokes, error))
        return FALSE;
    g_autoptr(LfMask) hole = lf_selection_hole(selection, error);
    if (!hole || !lf_central_check_unedited(document, hole, error))
        return FALSE;
    Work work = {&document->source, selection, strokes};
    LfTask task = {&document->source, hole, compute, &work};
    g_autoptr(LfOutcome) outcome = lf_call_preview(call, &task, error);
    return outcome && finish(call, document, hole, outcome->patch, error);
}

const LfProcedure lf_procedure_remove = {
    .name = "remove",
    .label = N_("_Remove Object…"),
    .blurb = N_("Remove the selected object from every view, and fill in what it hid"),
    .arguments = LF_TAKES_IMAGE,
    .params = lf_remove_params,
    .options_size = sizeof(LfRemoveOptions),
    .run = run,
};
