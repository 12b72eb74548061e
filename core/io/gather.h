/* Decoding many pictures, in parallel, into one light field. */
#pragma once

#include "core/field/task.h"

typedef struct {
    const char *path; /* NULL for a missing view */
    int page;
} LfViewFile;

/* `files` has one for each view. All headers are checked before any pixel is decoded. Views that
 * differ in format get the one that holds them all; views that differ in profile are converted to
 * that of the middle view, and the outcome's note says so. */
LfOutcome *lf_gather(const LfViewFile *files, LfGrid grid, const LfProgress *progress,
                     GError **error);
