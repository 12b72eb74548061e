/* Working out what a path holds, and reading its views. */
#pragma once

#include "core/field/task.h"
#include "core/io/packing.h"

typedef struct {
    LfPacking packing; /* what the user has said; afterwards, what was found */
    int step, central; /* as in lf_subset_new */
    const LfProgress *progress;
} LfLoad;

/* A stack whose reference view and axes are yet to be settled. */
LfOutcome *lf_load(const char *path, LfLoad *load, GError **error);
