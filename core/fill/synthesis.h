/* Filling a hole from coarse to fine, so that all of it looks like its surroundings. */
#pragma once

#include "core/base/progress.h"
#include "core/fill/area.h"

/* `area->usable` must hold a square of 3 x 3 pixels. Fails only if cancelled. */
gboolean lf_synthesis_fill(const LfFillArea *area, guint32 seed, const LfProgress *progress,
                           GError **error);
