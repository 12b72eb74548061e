/* Writing a light field to a folder or to one packed file. */
#pragma once

#include "core/field/source.h"
#include "core/io/layout.h"

typedef enum { LF_NAMES_SOURCE, LF_NAMES_GRID } LfExportNames;

typedef struct {
    LfLayout layout;
    int format; /* an index into the choices of that option */
    LfExportNames names;
} LfExportOptions;

extern const LfParam lf_export_params[];

typedef struct {
    const LfSource *source;
    char *const *names; /* each view's source file, or NULL; may itself be NULL */
    GBytes *profile;    /* of the source's pixels, or NULL for sRGB */
} LfExportInput;

/* Replaces earlier files only once all the new ones are complete. */
gboolean lf_field_export(const LfExportInput *input, const char *path,
                         const LfExportOptions *options, const LfProgress *progress,
                         GError **error);
