/* Reading a light field from a folder, from one of its views, or from one packed file. */
#pragma once

#include "core/field/placement.h"
#include "core/field/stack.h"
#include "core/io/layout.h"

typedef struct {
    LfLayout layout;
    int rows, columns; /* of the files' grid, or of a quilt's tiles; or LF_AUTO */
    int central;       /* keep at most this many views each way, or LF_AUTO for all */
    int step;          /* keep every view, every second one, and so on */
    LfPlacement placement;
} LfOpenOptions;

extern const LfParam lf_open_params[];

/* `options` may be NULL for the defaults. The views stay in the files' order; the grid says how its
 * axes run. */
LfStack *lf_field_open(const char *path, const LfOpenOptions *options, const LfProgress *progress,
                       GError **error);
