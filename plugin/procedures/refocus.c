#include "core/render/refocus.h"
#include "plugin/interactive.h"

/* The share of the progress bar for loading the views. */
#define LOADING 0.7

typedef struct {
    const LfSource *source;
    LfRays *rays; /* what the dialog has loaded, or NULL */
} Work;

static LfOutcome *compute(gconstpointer options, gpointer data, const LfProgress *progress,
                          GError **error)
{
    Work *work = data;
    LfProgress part = lf_progress_part(progress, 0, LOADING);
    g_autoptr(LfRays) rays = g_steal_pointer(&work->rays);
    if (!rays || !rays->complete) {
        lf_rays_unref(rays);
        rays = lf_rays_load(work->source, &part, error);
    }
    if (!rays)
        return NULL;
    part = lf_progress_part(progress, LOADING, 1);
    return lf_outcome_from_stack(lf_refocus(rays, options, work->source->format, &part, error));
}

static gboolean run(LfCall *call, GError **error)
{
    g_autoptr(LfDocument) document = lf_document_open(call->image, error);
    if (!document)
        return FALSE;
    Work work = {&document->source, NULL};
    if (!lf_call_explore(call, &document->source, &work.rays, error))
        return FALSE;
    LfTask task = {&document->source, NULL, compute, &work};
    return lf_call_finish(call, document, lf_call_compute(call, &task, error), error);
}

const LfProcedure lf_procedure_refocus = {
    .name = "refocus",
    .label = N_("Refocus _and Explore…"),
    .blurb = N_("Choose focus, aperture and viewpoint, and make a photograph of the light field"),
    .arguments = LF_TAKES_IMAGE,
    .returns = LF_RETURNS_PICTURE,
    .params = lf_refocus_params,
    .options_size = sizeof(LfRefocusOptions),
    .run = run,
};
