/* The default method of propagation: one pass for each view, without iteration. */
#pragma once

#include "core/inpaint/hole.h"

typedef struct {
    gboolean grain;
    int seed; /* of the grain */
} LfReprojectOptions;

/* Also adds to each footprint the other pixels that it changed. Views are independent of each
 * other, so the hole may hold any of them. */
gboolean lf_reproject_inpaint(LfHole *hole, const LfReprojectOptions *options,
                              const LfProgress *progress, GError **error);
