/* Rebuilding badly exposed pixels from matching blocks of better exposed views. */
#pragma once

#include "core/exposure/capture.h"

typedef struct {
    gboolean highlights, shadows;
    gboolean graph; /* smooth each block with the graph prior, or else paste it as it is */
} LfBlockOptions;

/* Changes the capture's field in place. */
gboolean lf_blocks_rebuild(LfCapture *capture, LfBlockOptions options, const LfProgress *progress,
                           GError **error);
