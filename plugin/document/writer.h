/* Writing a patch into an image. */
#pragma once

#include "core/field/patch.h"
#include "plugin/document/document.h"

/* One undo step. Checks first, so that a locked layer leaves the image untouched. The selection and
 * the active layer stay as they are. */
gboolean lf_document_apply(const LfDocument *document, const LfPatch *patch,
                           const LfProgress *progress, GError **error);

/* The check alone, for every view, to refuse before any work is done. */
gboolean lf_document_check_writable(const LfDocument *document, GError **error);
