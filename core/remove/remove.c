/* For each hole: find the depths around it, put in what other views see behind the object, and
 * invent the rest from patches at the background's depth. Propagation then does as for an artist's
 * retouching. */
#include "core/remove/remove.h"

#include "core/base/error.h"
#include "core/fill/selection.h"
#include "core/inpaint/propagate.h"
#include "core/numeric/morphology.h"
#include "core/remove/setting.h"
#include "core/remove/uncover.h"

#define AT(field) offsetof(LfRemoveOptions, field)

const LfParam lf_remove_params[] = {
    LF_FILL_PARAMS(AT(seed), AT(reach)),
    {"grain", LF_PARAM_BOOLEAN, AT(grain), "false", N_("Match each view's _grain"),
     N_("Adds each view's own noise to the patch, so that it does not look too clean in noisy "
        "views."),
     .flags = 0},
    {"uncover", LF_PARAM_BOOLEAN, AT(uncover), "true", N_("_Use what other views see behind it"),
     N_("Turn this off to invent the whole fill, if traces of a transparent object or of a shadow "
        "remain."),
     .flags = LF_PARAM_ADVANCED},
    {0}};

enum { APART = 48 }; /* holes nearer than this, in pixels, are treated together */

/* The share of the progress bar for the reference view. */
static const double RETOUCHING = 0.6;

typedef struct {
    const LfSource *source;
    const LfRemoveOptions *options;
    LfFillOptions fill;
    LfEdit *edit;
} Job;

/* `image` covers `setting->rect`. What passes in front is filled too, and then forgotten, so that
 * the fill neither continues it nor stops at it. */
static gboolean invent(const Job *job, const LfSetting *setting, LfImage *image, LfMask *missing,
                       const LfProgress *progress, GError **error)
{
    if (lf_mask_count(missing) == 0)
        return TRUE;
    g_autoptr(LfMask) avoid = lf_mask_crop(job->edit->changed, setting->rect);
    lf_mask_subtract(avoid, setting->hole);
    lf_mask_add(avoid, setting->foreign);
    lf_mask_add(missing, setting->in_front);
    return lf_fill(image, missing, avoid, &job->fill, progress, error);
}

static gboolean remove_hole(const Job *job, LfRect bounds, const LfProgress *progress,
                            GError **error)
{
    LfProgress surveying = lf_progress_part(progress, 0, 0.35);
    LfProgress uncovering = lf_progress_part(progress, 0.35, 0.65);
    LfProgress inventing = lf_progress_part(progress, 0.65, 1);
    g_autoptr(LfMask) own = lf_mask_crop(job->edit->changed, bounds);
    g_autoptr(LfMask) placed =
        lf_mask_crop(own, lf_rect_move(lf_source_rect(job->source), -bounds.x, -bounds.y));
    lf_progress_stage(progress, "setting");
    g_autoptr(LfSetting) setting =
        lf_setting_new(job->source, placed, lf_fill_extent(placed, &job->fill), &surveying, error);
    if (!setting)
        return FALSE;
    g_autoptr(LfImage) image = lf_image_crop(job->edit->original, setting->rect);
    g_autoptr(LfMask) missing = lf_mask_crop(placed, setting->rect);
    lf_progress_stage(progress, "uncover");
    if (job->options->uncover &&
        !lf_uncover(job->source, setting, image, missing, &uncovering, error))
        return FALSE;
    lf_progress_stage(progress, "invent");
    if (!invent(job, setting, image, missing, &inventing, error))
        return FALSE;
    lf_image_paste(job->edit->edited, setting->rect, image, setting->hole);
    return TRUE;
}

LfEdit *lf_remove_edit(const LfSource *source, const LfImage *selection,
                       const LfRemoveOptions *options, const LfProgress *progress, GError **error)
{
    g_autoptr(LfEdit) edit = g_new0(LfEdit, 1);
    edit->changed = lf_selection_hole(selection, error);
    if (!edit->changed)
        return NULL;
    g_autoptr(LfRaster) reference =
        lf_source_read(source, lf_grid_reference(&source->grid), lf_source_rect(source));
    edit->original = lf_raster_to_image(reference, LF_PERCEPTUAL);
    edit->edited = lf_image_copy(edit->original);
    Job job = {source, options, {LF_FILL_AUTO, options->seed, options->reach}, edit};
    g_autoptr(GArray) holes = lf_mask_regions(edit->changed, APART);
    for (guint i = 0; i < holes->len; i++) {
        LfProgress part = lf_progress_part(progress, (double)i / holes->len, (i + 1.) / holes->len);
        if (!remove_hole(&job, g_array_index(holes, LfRect, i), &part, error))
            return NULL;
    }
    lf_selection_feather(selection, edit->original, edit->edited);
    return g_steal_pointer(&edit);
}

LfPatch *lf_remove(const LfSource *source, const LfImage *selection, const LfImage *strokes,
                   const LfRemoveOptions *options, const LfProgress *progress, GError **error)
{
    LfProgress retouching = lf_progress_part(progress, 0, RETOUCHING);
    LfProgress propagating = lf_progress_part(progress, RETOUCHING, 1);
    g_autoptr(LfEdit) edit = lf_remove_edit(source, selection, options, &retouching, error);
    if (!edit)
        return NULL;
    edit->strokes = strokes ? lf_image_copy(strokes) : NULL;
    LfPropagateOptions propagate;
    lf_params_reset(lf_propagate_params, &propagate);
    propagate.grain = options->grain;
    propagate.seed = options->seed;
    return lf_propagate(source, edit, &propagate, &propagating, error);
}
