#include "core/io/export.h"

#include "core/io/formats.h"

#define AT(field) offsetof(LfExportOptions, field)

static const LfChoice formats[] = {{"png", N_("PNG")}, {"pfm", N_("PFM")}, {0}};
static const LfChoice namings[] = {
    {"source", N_("As opened")}, {"grid", N_("By row and column")}, {0}};

const LfParam lf_export_params[] = {
    {"layout", LF_PARAM_CHOICE, AT(layout), "auto", N_("_Layout"), N_("How the views are stored"),
     .choices = lf_layout_choices},
    {"format", LF_PARAM_CHOICE, AT(format), "png", N_("_Format"), N_("The file format"),
     .choices = formats},
    {"names", LF_PARAM_CHOICE, AT(names), "source", N_("_Names"), N_("The names of the views"),
     .choices = namings},
    {0},
};

gboolean lf_field_export(const LfExportInput *input, const char *path,
                         const LfExportOptions *options, const LfProgress *progress, GError **error)
{
    const LfSource *source = input->source;
    g_autoptr(LfStaging) staging = lf_staging_new(path, error);
    for (int view = 0, count = lf_grid_count(&source->grid); staging && view < count; view++) {
        g_autoptr(LfRaster) raster = lf_source_read(source, view, lf_source_rect(source));
        g_autofree char *name =
            g_strdup_printf("view_%02d_%02d.%s", view / source->grid.columns,
                            view % source->grid.columns, formats[options->format].word);
        LfWriting writing = {.pages = (const LfRaster *const *)&raster, .count = 1};
        if (!lf_progress_step(progress, (double)view / count, error) ||
            (raster && !lf_codec_stage(lf_codec_for_name(name), writing, staging, name, error)))
            return FALSE;
    }
    return staging && lf_staging_commit(staging, NULL, error);
}
