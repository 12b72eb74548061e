/* Reading what the artist has done since the last operation. Nothing here changes the image. */
#pragma once

#include "core/edit/edit.h"
#include "plugin/document/document.h"

/* The visible layers, without Views and Depth layers and without `left_out` (a layer, or LF_AUTO):
 * the picture's size, perceptual, with alpha. */
LfImage *lf_pending_visible(const LfDocument *document, gint32 left_out, GError **error);

/* The difference between those and the reference view, within the selection; without strokes. */
LfEdit *lf_pending_edit(const LfDocument *document, gint32 left_out, GError **error);

/* Tells the artist if there is such a difference, for a command that reads only the views. */
void lf_pending_warn(const LfDocument *document);

/* Replaces `strokes` by the painted depth layers, grey and alpha, or by NULL if there are none.
 * `layer` is LF_AUTO for the Depth layers layer. */
gboolean lf_pending_strokes(const LfDocument *document, gint32 layer, LfImage **strokes,
                            GError **error);

/* The selection over the picture, or NULL in `selection` if there is none. */
gboolean lf_pending_selection(const LfDocument *document, LfImage **selection, GError **error);
