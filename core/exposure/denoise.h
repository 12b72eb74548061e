/* Averaging the noise out across the views while keeping their parallax. */
#pragma once

#include "core/exposure/tile.h"
#include "core/field/field.h"

/* Cleans a linear field in place. `codes` has, for each view with an image, one lf_variance_code
 * for each sample of its colours; areas without a wanted one are skipped. `disparity` is that of
 * the reference view, and may be rough. */
gboolean lf_denoise(LfField *field, guint8 *const *codes, const LfImage *disparity,
                    const LfTileOptions *options, const LfProgress *progress, GError **error);
