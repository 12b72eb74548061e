/* A procedure, and one call of it. Each file in procedures/ defines one LfProcedure. */
#pragma once

#include <libgimp/gimp.h>

#include "core/base/error.h"
#include "core/base/params.h"
#include "core/field/task.h"
#include "plugin/document/document.h"

/* Translators: keep "<Image>/Filters/", and translate the name of the submenu. */
#define LF_MENU N_("<Image>/Filters/Light Field")

/* The arguments between run-mode and options, in this order. */
typedef enum {
    LF_TAKES_IMAGE = 1, /* image, drawable */
    LF_TAKES_PATH = 2,
    LF_TAKES_IMAGES = 4 /* count, image IDs */
} LfArguments;

typedef enum {
    LF_RETURNS_NOTHING,
    LF_RETURNS_FIELD,   /* a new image that is a light field */
    LF_RETURNS_PICTURE, /* a new ordinary image */
    LF_RETURNS_LAYER
} LfReturns;

typedef struct LfCall LfCall;

typedef struct {
    const char *name;      /* after "plug-in-light-field-" */
    const char *label;     /* in the menu; marked with N_(), with a mnemonic */
    const char *blurb;     /* marked with N_() */
    const char *file_menu; /* a second place in the menus, or NULL */
    LfArguments arguments;
    LfReturns returns;
    const LfParam *params;
    size_t options_size;
    gboolean (*run)(LfCall *call, GError **error);
} LfProcedure;

struct LfCall {
    const LfProcedure *procedure;
    GimpRunMode run_mode;
    gint32 image, drawable;
    char *path;       /* in the file system's encoding; from the menu, the last one used or NULL */
    GArray *images;   /* gint32; from the menu, the last ones used that still exist */
    gpointer options; /* the parsed struct; from the menu, the last values used */
    LfProgress progress;
    gint64 reported; /* when the progress bar last moved */
    gint32 result;   /* set by the procedure if it returns something */
};

static inline gboolean lf_call_is_interactive(const LfCall *call)
{
    return call->run_mode == GIMP_RUN_INTERACTIVE;
}

/* Its name in GIMP's procedure database. */
char *lf_procedure_name(const LfProcedure *procedure);

/* Registers the procedure with GIMP. */
void lf_procedure_install(const LfProcedure *procedure);

/* Checks GIMP's arguments, runs the procedure, and fills in at most two return values. */
int lf_procedure_run(const LfProcedure *procedure, const GimpParam *arguments, int count,
                     GimpParam *values);
