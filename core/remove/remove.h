/* Removing a selected object from every view, with no retouching by the artist. */
#pragma once

#include "core/base/params.h"
#include "core/edit/edit.h"

typedef struct {
    int seed;
    int reach; /* as in LfFillOptions */
    gboolean uncover, grain;
} LfRemoveOptions;

extern const LfParam lf_remove_params[];

/* The reference view without what `selection`, one channel over the picture, covers. The edit has
 * no strokes. */
LfEdit *lf_remove_edit(const LfSource *source, const LfImage *selection,
                       const LfRemoveOptions *options, const LfProgress *progress, GError **error);

/* That edit, propagated. `strokes` is as in LfEdit. */
LfPatch *lf_remove(const LfSource *source, const LfImage *selection, const LfImage *strokes,
                   const LfRemoveOptions *options, const LfProgress *progress, GError **error);
