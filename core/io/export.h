/* Writing a light field to a folder or to one packed file. */
#pragma once

#include "core/io/plan.h"

/* Earlier files are replaced only once all the new ones are complete. A missing view has no file in
 * a folder, and is black, or clear, in a packed file. */
gboolean lf_export(const LfExportPlan *plan, const LfProgress *progress, GError **error);
