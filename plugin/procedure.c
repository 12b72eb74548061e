#include "plugin/procedure.h"

#define PREFIX "plug-in-light-field-"

char *lf_procedure_name(const LfProcedure *procedure)
{
    return g_strconcat(PREFIX, procedure->name, NULL);
}

static GArray *declare_arguments(const LfProcedure *procedure)
{
    static const struct {
        LfArguments needs;
        GimpParamDef definition;
    } all[] = {
        {0,
         {GIMP_PDB_INT32, "run-mode",
          "The run mode { RUN-INTERACTIVE (0), RUN-NONINTERACTIVE (1), RUN-WITH-LAST-VALS (2) }"}},
        {LF_TAKES_IMAGE, {GIMP_PDB_IMAGE, "image", "The image"}},
        {LF_TAKES_IMAGE, {GIMP_PDB_DRAWABLE, "drawable", "The active drawable"}},
        {LF_TAKES_PATH, {GIMP_PDB_STRING, "path", "A folder or a file"}},
        {LF_TAKES_IMAGES, {GIMP_PDB_INT32, "count", "The number of image IDs"}},
        {LF_TAKES_IMAGES, {GIMP_PDB_INT32ARRAY, "image-ids", "The images"}},
        {0, {GIMP_PDB_STRING, "options", "key=value words; \"\" for the defaults"}},
    };
    GArray *arguments = g_array_new(FALSE, FALSE, sizeof(GimpParamDef));
    for (size_t i = 0; i < G_N_ELEMENTS(all); i++)
        if ((all[i].needs & procedure->arguments) == all[i].needs)
            g_array_append_val(arguments, all[i].definition);
    return arguments;
}

static GimpParamDef declare_result(const LfProcedure *procedure)
{
    if (procedure->returns == LF_RETURNS_LAYER)
        return (GimpParamDef){GIMP_PDB_LAYER, "layer", "The layer"};
    return (GimpParamDef){GIMP_PDB_IMAGE, "image", "The new image"};
}

void lf_procedure_install(const LfProcedure *procedure)
{
    g_autofree char *name = lf_procedure_name(procedure), *help = lf_params_help(procedure->params);
    g_autoptr(GArray) arguments = declare_arguments(procedure);
    GimpParamDef result = declare_result(procedure);
    gboolean returns = procedure->returns != LF_RETURNS_NOTHING;
    gimp_install_procedure(name, procedure->blurb, help, "The Light Field authors",
                           "GPL-3.0-or-later", "2026", procedure->label,
                           procedure->arguments & LF_TAKES_IMAGE ? "*" : NULL, GIMP_PLUGIN,
                           (int)arguments->len, returns, (GimpParamDef *)(gpointer)arguments->data,
                           returns ? &result : NULL);
    gimp_plugin_menu_register(name, LF_MENU);
    if (procedure->file_menu)
        gimp_plugin_menu_register(name, procedure->file_menu);
}

/* GIMP keeps the last values until it quits: one item each for options, path and images. */
static char *memory_key(const LfCall *call, const char *what)
{
    return g_strconcat(PREFIX, call->procedure->name, "-", what, NULL);
}

static void remember(const LfCall *call, const char *what, gconstpointer data, size_t size)
{
    g_autofree char *key = memory_key(call, what);
    if (size > 0)
        gimp_set_data(key, data, size);
}

static gpointer recall(const LfCall *call, const char *what, int *size)
{
    g_autofree char *key = memory_key(call, what);
    *size = gimp_get_data_size(key);
    if (*size <= 0)
        return NULL;
    gpointer data = g_malloc0(*size + 1);
    gimp_get_data(key, data);
    return data;
}

static void remember_values(const LfCall *call)
{
    g_autofree char *options = lf_params_format(call->procedure->params, call->options);
    remember(call, "options", options, strlen(options) + 1);
    remember(call, "path", call->path, call->path ? strlen(call->path) : 0);
    remember(call, "images", call->images->data, call->images->len * sizeof(gint32));
}

/* A remembered image may have been closed, and a remembered layer may be of another image. */
static void forget_stale_ids(LfCall *call)
{
    for (const LfParam *param = call->procedure->params; param->key; param++) {
        if (param->type != LF_PARAM_IMAGE && param->type != LF_PARAM_LAYER)
            continue;
        double id = lf_param_get(param, call->options);
        gboolean valid = !isnan(id) && (param->type == LF_PARAM_IMAGE
                                            ? gimp_image_is_valid((gint32)id)
                                            : gimp_item_is_valid((gint32)id) &&
                                                  gimp_item_get_image((gint32)id) == call->image);
        if (!valid)
            lf_param_set(param, call->options, NAN);
    }
}

static void recall_values(LfCall *call)
{
    int size;
    g_autofree char *options = recall(call, "options", &size);
    if (!lf_params_parse(call->procedure->params, options, call->options, NULL))
        lf_params_reset(call->procedure->params, call->options);
    forget_stale_ids(call);
    call->path = recall(call, "path", &size);
    g_autofree gint32 *images = recall(call, "images", &size);
    for (size_t i = 0; images && i < size / sizeof(gint32); i++)
        if (gimp_image_is_valid(images[i]))
            g_array_append_val(call->images, images[i]);
}

/* `next` is the argument after the drawable, or after the run mode if there is no drawable. */
static gboolean read_script_values(LfCall *call, const GimpParam *next, GError **error)
{
    if (call->procedure->arguments & LF_TAKES_PATH) {
        const char *path = (next++)->data.d_string;
        if (!path || !*path)
            return lf_fail(error, LF_ERROR_OPTION, _("The path is empty. Name a folder or file."));
        call->path = g_filename_from_utf8(path, -1, NULL, NULL, NULL);
        call->path = call->path ? call->path : g_strdup(path);
    }
    if (call->procedure->arguments & LF_TAKES_IMAGES) {
        if (next[0].data.d_int32 > 0 && next[1].data.d_int32array)
            g_array_append_vals(call->images, next[1].data.d_int32array, next[0].data.d_int32);
        next += 2;
    }
    return lf_params_parse(call->procedure->params, next->data.d_string, call->options, error);
}

static gboolean read_arguments(LfCall *call, const GimpParam *arguments, int count, GError **error)
{
    g_autoptr(GArray) declared = declare_arguments(call->procedure);
    gboolean takes_image = call->procedure->arguments & LF_TAKES_IMAGE;
    gboolean scripted = call->run_mode == GIMP_RUN_NONINTERACTIVE;
    int common = takes_image ? 3 : 1;
    if (count < (scripted ? (int)declared->len : common))
        return lf_fail(error, LF_ERROR_OPTION, _("This procedure takes %u arguments, not %d."),
                       declared->len, count);
    if (takes_image) {
        call->image = arguments[1].data.d_image;
        call->drawable = arguments[2].data.d_drawable;
    }
    if (scripted)
        return read_script_values(call, arguments + common, error);
    recall_values(call);
    return TRUE;
}

static void show_result(const LfCall *call)
{
    LfReturns returns = call->procedure->returns;
    if (returns == LF_RETURNS_FIELD || returns == LF_RETURNS_PICTURE)
        gimp_display_new(call->result);
    gimp_displays_flush();
}

static GimpPDBStatusType status_of(const GError *error)
{
    if (g_error_matches(error, LF_ERROR, LF_ERROR_CANCELLED))
        return GIMP_PDB_CANCEL;
    return g_error_matches(error, LF_ERROR, LF_ERROR_OPTION) ? GIMP_PDB_CALLING_ERROR
                                                             : GIMP_PDB_EXECUTION_ERROR;
}

int lf_procedure_run(const LfProcedure *procedure, const GimpParam *arguments, int count,
                     GimpParam *values)
{
    g_autofree gpointer options = g_malloc0(MAX(procedure->options_size, 1));
    g_autoptr(GArray) images = g_array_new(FALSE, FALSE, sizeof(gint32));
    g_autoptr(GError) error = NULL;
    LfCall call = {.procedure = procedure,
                   .run_mode = count > 0 ? arguments[0].data.d_int32 : GIMP_RUN_NONINTERACTIVE,
                   .image = -1,
                   .drawable = -1,
                   .images = images,
                   .options = options,
                   .result = -1};
    gboolean done =
        read_arguments(&call, arguments, count, &error) && procedure->run(&call, &error);
    GimpPDBStatusType status = done ? GIMP_PDB_SUCCESS : status_of(error);
    if (lf_call_is_interactive(&call) && status != GIMP_PDB_CANCEL)
        remember_values(&call);
    if (done && call.run_mode != GIMP_RUN_NONINTERACTIVE)
        show_result(&call);
    g_free(call.path);

    values[0] = (GimpParam){GIMP_PDB_STATUS, {.d_status = status}};
    if (status == GIMP_PDB_CANCEL || (done && procedure->returns == LF_RETURNS_NOTHING))
        return 1;
    /* The message is sent after this returns, and then the process ends. */
    values[1] =
        done ? (GimpParam){declare_result(procedure).type, {.d_int32 = call.result}}
             : (GimpParam){GIMP_PDB_STRING, {.d_string = g_utf8_make_valid(error->message, -1)}};
    return 2;
}
