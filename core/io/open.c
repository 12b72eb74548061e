#include "core/io/open.h"

#include "core/io/formats.h"
#include "core/io/names.h"

#define AT(field) offsetof(LfOpenOptions, field)

const LfParam lf_open_params[] = {
    {"layout", LF_PARAM_CHOICE, AT(layout), "auto", N_("_Layout"), N_("How the views are stored"),
     .choices = lf_layout_choices},
    {"rows", LF_PARAM_INTEGER, AT(rows), "auto", N_("Ro_ws"),
     N_("The rows of views in the files; for a quilt, of its tiles"), 1, LF_MAX_VIEWS,
     .flags = LF_PARAM_AUTO},
    {"columns", LF_PARAM_INTEGER, AT(columns), "auto", N_("Col_umns"),
     N_("The columns of views in the files; for a quilt, of its tiles"), 1, LF_MAX_VIEWS,
     .flags = LF_PARAM_AUTO},
    {"central", LF_PARAM_INTEGER, AT(central), "auto", N_("Cen_tral views"),
     N_("Take only this many rows and columns from the middle; automatic takes all"), 1,
     LF_MAX_VIEWS, .flags = LF_PARAM_AUTO | LF_PARAM_ADVANCED},
    {"step", LF_PARAM_INTEGER, AT(step), "1", N_("_Step"),
     N_("1 takes every view, 2 every second one each way, and so on"), 1, 16,
     .flags = LF_PARAM_ADVANCED},
    LF_PLACEMENT_PARAMS(AT(placement)),
    {0},
};

LfStack *lf_field_open(const char *path, const LfOpenOptions *options, const LfProgress *progress,
                       GError **error)
{
    LfOpenOptions defaults;
    lf_params_reset(lf_open_params, &defaults);
    options = options ? options : &defaults;
    g_autoptr(GPtrArray) names = g_ptr_array_new_with_free_func(g_free);
    g_autoptr(GDir) listing = g_dir_open(path, 0, NULL);
    for (const char *name; listing && (name = g_dir_read_name(listing));)
        if (name[0] != '.' && lf_codec_for_name(name))
            g_ptr_array_add(names, g_strdup(name));
    g_ptr_array_add(names, NULL);
    g_autoptr(LfNaming) naming = lf_names_arrange((const char *const *)names->pdata, LF_AUTO,
                                                  options->rows, options->columns, error);
    if (!naming)
        return NULL;
    g_autoptr(LfStack) stack =
        lf_stack_new(lf_grid_new(naming->rows, naming->columns), 0, 0, (LfFormat){0});
    for (int view = 0, count = lf_grid_count(&stack->grid); view < count; view++) {
        if (naming->items[view] < 0)
            continue;
        stack->names[view] = g_filename_display_name(names->pdata[naming->items[view]]);
        g_autofree char *file = g_build_filename(path, names->pdata[naming->items[view]], NULL);
        const LfRaster *raster = stack->views[view] = lf_picture_load(file, NULL, error);
        if (!raster || !lf_progress_step(progress, (double)view / count, error))
            return NULL;
        stack->width = raster->width;
        stack->height = raster->height;
        stack->format = raster->format;
    }
    LfSource source = lf_stack_source(stack);
    if (!lf_placement_choose_reference(&options->placement, &source, &stack->grid, error))
        return NULL;
    lf_placement_orient(&options->placement, (LfOrientation){0}, &stack->grid);
    return g_steal_pointer(&stack);
}
