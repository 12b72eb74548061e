/* Propagation by low-rank matrix completion: method=low-rank. */
#pragma once

#include "core/inpaint/hole.h"
#include "core/numeric/lowrank.h"

typedef struct {
    LfPenalty penalty;
    int warps; /* of luminance; chroma gets a quarter */
    int seed;
} LfCompletionOptions;

gboolean lf_completion_inpaint(LfHole *hole, const LfCompletionOptions *options,
                               const LfProgress *progress, GError **error);
