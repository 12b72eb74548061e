/* Rebuilding clipped samples from darker views, along the disparity. */
#pragma once

#include "core/exposure/capture.h"

/* Changes the capture's field in place. */
gboolean lf_highlights_rebuild(LfCapture *capture, const LfProgress *progress, GError **error);
