#include "core/io/export.h"

#include "core/base/limits.h"
#include "core/io/formats.h"
#include "core/io/icc.h"

/* The share of the progress bar for collecting the views of a packed file. */
#define COLLECTING 0.2

typedef struct {
    const LfExportPlan *plan;
    GBytes *profile; /* of the views once they have the plan's format */
    LfStaging *staging;
    GPtrArray *obsolete;
} Export;

/* Takes over `raster`, which may be NULL. */
static LfRaster *to_planned_format(const Export *export, LfRaster *raster)
{
    const LfExportPlan *plan = export->plan;
    if (!raster || lf_format_equal(raster->format, plan->format))
        return raster;
    g_autoptr(LfRaster) own = raster;
    return lf_icc_convert(own, plan->input.profile, plan->format, export->profile);
}

static LfRaster *read_view(const LfExportPlan *plan, guint index)
{
    const LfSource *source = plan->input.source;
    return lf_source_read(source, g_array_index(plan->views, int, index), lf_source_rect(source));
}

static gboolean stage(const Export *export, guint file, LfWriting writing, GError **error)
{
    const LfExportPlan *plan = export->plan;
    writing.profile = export->profile;
    writing.quality = plan->quality;
    writing.bits = plan->bits;
    return lf_codec_stage(plan->codec, writing, export->staging, plan->names->pdata[file], error);
}

/* Reading and reporting may both talk to GIMP, so they take turns; encoding runs in parallel. */
static gboolean stage_view(const Export *export, guint view, const LfProgress *progress,
                           GError **error)
{
    const LfExportPlan *plan = export->plan;
    LfRaster *own = NULL;
    gboolean going;
#pragma omp critical(lf_export)
    {
        going = lf_progress_step(progress, (double)view / plan->views->len, error);
        own = going ? read_view(plan, view) : NULL;
        if (going && !own && plan->by_grid)
            g_ptr_array_add(export->obsolete, plan->names->pdata[view]);
    }
    g_autoptr(LfRaster) raster = to_planned_format(export, own);
    LfProgress silent = {.cancelled = progress ? progress->cancelled : NULL};
    LfWriting writing = {
        .pages = (const LfRaster *const *)&raster, .count = 1, .progress = &silent};
    return going && (!raster || stage(export, view, writing, error));
}

static gboolean stage_views(const Export *export, const LfProgress *progress, GError **error)
{
    GError *failure = NULL;
#pragma omp parallel for schedule(dynamic)
    for (guint view = 0; view < export->plan->views->len; view++) {
        GError *problem = NULL;
        if (!g_atomic_pointer_get(&failure) && !stage_view(export, view, progress, &problem) &&
            !g_atomic_pointer_compare_and_exchange(&failure, NULL, problem))
            g_error_free(problem);
    }
    if (failure)
        g_propagate_error(error, failure);
    return !failure;
}

/* The views as pages, or as one page that holds them all. */
static GPtrArray *collect(const Export *export, const LfProgress *progress, GError **error)
{
    const LfExportPlan *plan = export->plan;
    LfPacking packing = plan->packing;
    gint64 width = plan->input.source->width, height = plan->input.source->height;
    gboolean paged = packing.layout == LF_LAYOUT_PAGES;
    /* A conversion for the codec goes through floats. */
    LfFormat stored = lf_codec_stored_format(plan->codec, plan->format, export->profile);
    size_t pixel_size = lf_format_pixel_size(plan->format);
    if (!lf_format_equal(stored, plan->format))
        pixel_size += lf_format_pixel_size(stored) + 2 * sizeof(float) * stored.channels;
    if ((!paged &&
         !lf_limits_check_picture(width * packing.columns, height * packing.rows, error)) ||
        !lf_limits_check_memory((double)(width * height) * plan->views->len * pixel_size, error))
        return NULL;
    g_autoptr(GPtrArray) pages = g_ptr_array_new_with_free_func((GDestroyNotify)lf_raster_free);
    if (!paged)
        g_ptr_array_add(pages, lf_raster_new((int)width * packing.columns,
                                             (int)height * packing.rows, plan->format));
    for (guint view = 0; view < plan->views->len; view++) {
        if (!lf_progress_step(progress, (double)view / plan->views->len, error))
            return NULL;
        g_autoptr(LfRaster) raster = to_planned_format(export, read_view(plan, view));
        if (paged)
            g_ptr_array_add(pages, raster ? g_steal_pointer(&raster)
                                          : lf_raster_new((int)width, (int)height, plan->format));
        else if (raster)
            lf_packing_insert(packing, pages->pdata[0], (int)view, raster);
    }
    return g_steal_pointer(&pages);
}

static gboolean stage_packed(const Export *export, const LfProgress *progress, GError **error)
{
    LfProgress collecting = lf_progress_part(progress, 0, COLLECTING);
    LfProgress encoding = lf_progress_part(progress, COLLECTING, 1);
    g_autoptr(GPtrArray) pages = collect(export, &collecting, error);
    g_autofree char *comment = lf_packing_comment(export->plan->packing);
    return pages && stage(export, 0,
                          (LfWriting){.pages = (const LfRaster *const *)pages->pdata,
                                      .count = (int)pages->len,
                                      .comment = comment,
                                      .progress = &encoding},
                          error);
}

static GBytes *planned_profile(const LfExportPlan *plan)
{
    GBytes *own = plan->input.profile;
    return !own ? NULL
           : plan->format.encoding == plan->input.source->format.encoding
               ? g_bytes_ref(own)
               : lf_icc_with_encoding(own, plan->format);
}

gboolean lf_export(const LfExportPlan *plan, const LfProgress *progress, GError **error)
{
    g_autoptr(LfStaging) staging = lf_staging_new(plan->folder, error);
    g_autoptr(GBytes) profile = planned_profile(plan);
    g_autoptr(GPtrArray) obsolete = g_ptr_array_new();
    g_ptr_array_extend(obsolete, plan->obsolete, NULL, NULL);
    Export export = {plan, profile, staging, obsolete};
    gboolean folder = plan->packing.layout == LF_LAYOUT_FOLDER;
    return staging && (folder ? stage_views : stage_packed)(&export, progress, error) &&
           lf_progress_step(progress, 1, error) && lf_staging_commit(staging, obsolete, error);
}
