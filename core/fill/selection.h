/* From a selection in a picture to a patch. */
#pragma once

#include "core/field/patch.h"
#include "core/fill/fill.h"

/* Every pixel that is selected at all. Fails if `selection` is NULL or has none. */
LfMask *lf_selection_hole(const LfImage *selection, GError **error);

/* Where `selection` is below 1, mixes `original` back into `filled`. */
void lf_selection_feather(const LfImage *selection, const LfImage *original, LfImage *filled);

/* Fills the selection in the reference view of `source`. */
LfPatch *lf_selection_fill(const LfSource *source, const LfImage *selection,
                           const LfFillOptions *options, const LfProgress *progress,
                           GError **error);
