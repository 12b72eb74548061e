#include "core/io/plan.h"

#include <math.h>

#include "core/io/formats.h"

#define AT(field) offsetof(LfExportOptions, field)

/* Each word is also an extension of its format. */
static const LfChoice formats[] = {
    {"auto", N_("Automatic")}, {"png", N_("PNG")},
    {"tiff", N_("TIFF")},      {"jpeg", N_("JPEG")},
    {"ppm", N_("PPM")},        {"pfm", N_("PFM")},
    {"exr", N_("OpenEXR")},    {"webp", N_("WebP")},
    {"bmp", N_("BMP")},        {0},
};

enum { BITS_AUTO, BITS_8, BITS_10, BITS_16, BITS_32 };
static const LfChoice depths[] = {
    {"auto", N_("As the image")}, {"8", N_("8 bits")},        {"10", N_("10 bits (PPM)")},
    {"16", N_("16 bits")},        {"32", N_("32-bit float")}, {0},
};

static const LfChoice namings[] = {
    {"source", N_("As opened")}, {"grid", N_("By row and column")}, {0}};

const LfParam lf_export_params[] = {
    {"layout", LF_PARAM_CHOICE, AT(layout), "auto", N_("_Layout"),
     N_("How the views are stored. Automatic is a folder, unless the path names a picture"),
     .choices = lf_layout_choices},
    {"format", LF_PARAM_CHOICE, AT(format), "auto", N_("_Format"),
     N_("Automatic follows the path's extension; else it is PNG, or TIFF above 16 bits"),
     .choices = formats},
    {"names", LF_PARAM_CHOICE, AT(names), "source", N_("_Names"),
     N_("The views keep the names of the files opened, or are named view_RR_CC from 0"),
     .choices = namings},
    {"bits", LF_PARAM_CHOICE, AT(bits), "auto", N_("Prec_ision"),
     N_("The bits of each sample, where the format offers a choice"), .choices = depths,
     .flags = LF_PARAM_ADVANCED},
    {"quality", LF_PARAM_INTEGER, AT(quality), "95", N_("JPEG _quality"),
     N_("Higher is truer, and gives larger files"), 1, 100, .flags = LF_PARAM_ADVANCED},
    {0},
};

static LfLayout choose_layout(const char *path, const char *name, LfLayout asked)
{
    if (asked != LF_LAYOUT_AUTO)
        return asked;
    const LfCodec *codec = lf_codec_for_name(name);
    if (!codec || g_file_test(path, G_FILE_TEST_IS_DIR))
        return LF_LAYOUT_FOLDER;
    LfLayout named = lf_packing_from_name(name).layout;
    return named ? named : codec == &lf_codec_tiff ? LF_LAYOUT_PAGES : LF_LAYOUT_MOSAIC;
}

static gboolean choose_codec(LfExportPlan *plan, const char *name, int format, GError **error)
{
    LfLayout layout = plan->packing.layout;
    g_autofree char *extension = g_strconcat(".", formats[format].word, NULL);
    const LfCodec *asked = lf_codec_for_name(extension);
    const LfCodec *named = layout == LF_LAYOUT_FOLDER ? NULL : lf_codec_for_name(name);
    gboolean needs_tiff = layout == LF_LAYOUT_PAGES || plan->format.type > LF_U16;
    plan->codec = asked        ? asked
                  : named      ? named
                  : plan->bits ? &lf_codec_ppm
                  : needs_tiff ? &lf_codec_tiff
                               : &lf_codec_png;
    if (asked && named && asked != named)
        return lf_fail(error, LF_ERROR_OPTION,
                       _("The name “%s” does not match the format %s. Change one of them."), name,
                       _(formats[format].label));
    return layout != LF_LAYOUT_PAGES || plan->codec == &lf_codec_tiff ||
           lf_fail(error, LF_ERROR_OPTION,
                   _("Only TIFF has pages. Choose that format, or another layout."));
}

static void choose_precision(LfExportPlan *plan, int bits)
{
    static const LfSampleType types[] = {
        [BITS_8] = LF_U8, [BITS_10] = LF_U16, [BITS_16] = LF_U16, [BITS_32] = LF_FLOAT};
    plan->format = plan->input.source->format;
    plan->bits = bits == BITS_10 ? 10 : 0;
    if (bits != BITS_AUTO && types[bits] != plan->format.type)
        plan->format = (LfFormat){types[bits], plan->format.channels,
                                  bits == BITS_32 ? LF_LINEAR : LF_PERCEPTUAL};
}

static gboolean check_precision(const LfExportPlan *plan, int bits, GError **error)
{
    return bits == BITS_AUTO ||
           (plan->codec->stored_format(plan->format).type == plan->format.type &&
            (!plan->bits || plan->codec == &lf_codec_ppm)) ||
           lf_fail(error, LF_ERROR_OPTION,
                   _("This format cannot have %s bits. Leave the precision automatic, or choose "
                     "TIFF for 8, 16 or 32 bits and PPM for 10."),
                   depths[bits].word);
}

/* A quilt has the line of views through the reference view that runs from left to right. A single
 * row stays as it was opened. */
static GArray *list_views(const LfGrid *grid, LfLayout layout)
{
    int first = 0, step = 1, count = lf_grid_count(grid);
    if (layout == LF_LAYOUT_QUILT && MIN(grid->rows, grid->columns) > 1) {
        gboolean swap = lf_grid_orientation(grid).swap;
        first = swap ? grid->reference_column : grid->reference_row * grid->columns;
        step = swap ? grid->columns : 1;
        count = swap ? grid->rows : grid->columns;
        if ((swap ? grid->row_step : grid->column_step).u < 0) {
            first += (count - 1) * step;
            step = -step;
        }
    }
    GArray *views = g_array_new(FALSE, FALSE, sizeof(int));
    for (int i = 0; i < count; i++)
        g_array_append_vals(views, &(int){first + i * step}, 1);
    return views;
}

/* The tiles that the name promises, or else those that make the squarest picture. */
static gboolean choose_tiles(LfExportPlan *plan, const char *name, GError **error)
{
    int count = (int)plan->views->len, columns = 1;
    double best = INFINITY, aspect = (double)plan->input.source->width / plan->input.source->height;
    for (int candidate = 1; candidate <= count; candidate++) {
        double misfit = fabs(log(aspect * candidate * candidate / count));
        if (count % candidate == 0 && misfit < best) {
            best = misfit;
            columns = candidate;
        }
    }
    LfPacking named = lf_packing_complete((LfPacking){LF_LAYOUT_QUILT, LF_AUTO, LF_AUTO},
                                          lf_packing_from_name(name));
    plan->packing =
        lf_packing_complete(named, (LfPacking){LF_LAYOUT_QUILT, count / columns, columns});
    return plan->packing.rows * plan->packing.columns == count ||
           lf_fail(error, LF_ERROR_OPTION,
                   _("The name “%s” promises %d views, and the quilt has %d. Put “_qs%dx%d” in "
                     "the name instead."),
                   name, plan->packing.rows * plan->packing.columns, count, columns,
                   count / columns);
}

/* `name` with the plan's extension in place of any that a picture has. */
static char *with_extension(const LfExportPlan *plan, const char *name)
{
    const LfCodec *had = lf_codec_for_name(name);
    if (had == plan->codec)
        return g_strdup(name);
    int stem = (int)(had ? (size_t)(strrchr(name, '.') - name) : strlen(name));
    return g_strdup_printf("%.*s.%s", stem, name, plan->codec->extensions[0]);
}

/* FALSE unless the names that there are, which may come from layers, are distinct file names. A
 * view without a name is missing, and gets its name by row and column just in case. */
static gboolean name_views(LfExportPlan *plan, char *const *sources)
{
    const LfGrid *grid = &plan->input.source->grid;
    g_autoptr(GHashTable) taken = g_hash_table_new(g_str_hash, g_str_equal);
    g_ptr_array_set_size(plan->names, 0);
    for (int view = 0; view < lf_grid_count(grid); view++) {
        g_autofree char *stem =
            sources && sources[view]
                ? g_filename_from_utf8(sources[view], -1, NULL, NULL, NULL)
                : g_strdup_printf("view_%02d_%02d", view / grid->columns, view % grid->columns);
        if (!stem || !*stem || *stem == '.' || strchr(stem, G_DIR_SEPARATOR))
            return FALSE;
        g_ptr_array_add(plan->names, with_extension(plan, stem));
        if (!g_hash_table_add(taken, plan->names->pdata[view]))
            return FALSE;
    }
    return TRUE;
}

/* Only names of our own making are ever removed. */
static void find_obsolete(LfExportPlan *plan)
{
    g_autoptr(GRegex) ours = g_regex_new("^view_\\d{2,4}_\\d{2,4}\\.[a-z]+$", G_REGEX_RAW, 0, NULL);
    g_autoptr(GDir) listing = g_dir_open(plan->folder, 0, NULL);
    for (const char *name; listing && (name = g_dir_read_name(listing));) {
        g_autofree char *path = g_build_filename(plan->folder, name, NULL);
        if (g_regex_match(ours, name, 0, NULL) && lf_codec_for_name(name) == plan->codec &&
            g_file_test(path, G_FILE_TEST_IS_REGULAR) &&
            !g_ptr_array_find_with_equal_func(plan->names, name, g_str_equal, NULL))
            g_ptr_array_add(plan->obsolete, g_strdup(name));
    }
}

static void name_files(LfExportPlan *plan, const char *path, const char *name, LfExportNames names)
{
    gboolean packed = plan->packing.layout != LF_LAYOUT_FOLDER;
    plan->folder = packed ? g_path_get_dirname(path) : g_strdup(path);
    plan->by_grid = !packed && (names == LF_NAMES_GRID || !plan->input.names ||
                                !plan->input.names[lf_grid_reference(&plan->input.source->grid)] ||
                                !name_views(plan, plan->input.names));
    if (packed)
        g_ptr_array_add(plan->names, with_extension(plan, name));
    if (plan->by_grid && name_views(plan, NULL))
        find_obsolete(plan);
    plan->replaced = (int)plan->obsolete->len;
    for (guint i = 0; i < plan->names->len; i++) {
        g_autofree char *file = g_build_filename(plan->folder, plan->names->pdata[i], NULL);
        plan->replaced += g_file_test(file, G_FILE_TEST_EXISTS);
    }
}

static char *list_losses(const LfExportPlan *plan)
{
    LfFormat own = plan->input.source->format, stored = plan->codec->stored_format(plan->format);
    const char *losses[5] = {0}, **next = losses;
    if ((int)plan->views->len < lf_grid_count(&plan->input.source->grid))
        *next++ = _("A quilt holds only the horizontal line of views through the reference view.");
    if (lf_has_alpha(own.channels) && !lf_has_alpha(stored.channels))
        *next++ = _("This format has no transparency.");
    if (own.type >= LF_HALF && stored.type < LF_HALF)
        *next++ = _("Values above white are clipped; OpenEXR, PFM and TIFF can keep them.");
    if (lf_codec_drops_profile(plan->codec, own, plan->input.profile))
        *next++ = _("This format cannot carry the color profile, so the colors are converted to "
                    "sRGB.");
    return next == losses ? NULL : g_strjoinv(" ", (char **)losses);
}

LfExportPlan *lf_export_plan(const LfExportInput *input, const char *path,
                             const LfExportOptions *options, GError **error)
{
    const LfGrid *grid = &input->source->grid;
    g_autofree char *name = g_path_get_basename(path);
    LfLayout layout = choose_layout(path, name, options->layout);
    g_autoptr(LfExportPlan) plan = g_new(LfExportPlan, 1);
    *plan = (LfExportPlan){.input = *input,
                           .packing = {layout, grid->rows, grid->columns},
                           .quality = options->quality,
                           .views = list_views(grid, layout),
                           .names = g_ptr_array_new_with_free_func(g_free),
                           .obsolete = g_ptr_array_new_with_free_func(g_free)};
    if (layout != LF_LAYOUT_FOLDER && g_file_test(path, G_FILE_TEST_IS_DIR)) {
        lf_fail(error, LF_ERROR_OPTION,
                _("The path is a folder, and this layout is one file. Add a name for the file."));
        return NULL;
    }
    choose_precision(plan, options->bits);
    if (!choose_codec(plan, name, options->format, error) ||
        !check_precision(plan, options->bits, error) ||
        (layout == LF_LAYOUT_QUILT && !choose_tiles(plan, name, error)))
        return NULL;
    name_files(plan, path, name, options->names);
    plan->losses = list_losses(plan);
    return g_steal_pointer(&plan);
}

void lf_export_plan_free(LfExportPlan *plan)
{
    if (!plan)
        return;
    g_array_unref(plan->views);
    g_free(plan->folder);
    g_ptr_array_unref(plan->names);
    g_ptr_array_unref(plan->obsolete);
    g_free(plan->losses);
    g_free(plan);
}
