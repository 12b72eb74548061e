/* The options of an export, and what they come to: worked out before anything is written. */
#pragma once

#include "core/field/source.h"
#include "core/io/codecs/codec.h"
#include "core/io/packing.h"

typedef enum { LF_NAMES_SOURCE, LF_NAMES_GRID } LfExportNames;

typedef struct {
    LfLayout layout;
    int format, bits; /* indices into the choices of these options; 0 is auto */
    LfExportNames names;
    int quality;
} LfExportOptions;

extern const LfParam lf_export_params[];

typedef struct {
    const LfSource *source;
    char *const *names; /* each view's source file, or NULL; may itself be NULL */
    GBytes *profile;    /* of the source's pixels, or NULL for sRGB */
} LfExportInput;

typedef struct {
    LfExportInput input;
    LfPacking packing;
    const LfCodec *codec;
    LfFormat format;   /* what the codec is given */
    int bits, quality; /* as in LfWriting */
    GArray *views;     /* int: the source's views, in the order written */
    char *folder;
    GPtrArray *names;    /* of the files in it: one for each of `views`, or just one */
    gboolean by_grid;    /* the names are view_RR_CC */
    GPtrArray *obsolete; /* views of an earlier, larger export that would mix with these */
    int replaced;        /* the number of files that exist and would be lost */
    char *losses;        /* what the files cannot hold, for the user; or NULL */
} LfExportPlan;

/* Reads no pixels. Valid as long as what `input` points to is. */
LfExportPlan *lf_export_plan(const LfExportInput *input, const char *path,
                             const LfExportOptions *options, GError **error);
void lf_export_plan_free(LfExportPlan *plan);
G_DEFINE_AUTOPTR_CLEANUP_FUNC(LfExportPlan, lf_export_plan_free)
