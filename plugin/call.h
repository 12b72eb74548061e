/* The steps that most procedures share: compute first, and write last. */
#pragma once

#include "plugin/procedure.h"

/* The procedure's translated name, without mnemonic or ellipsis. */
char *lf_call_title(const LfCall *call);

/* Starts GIMP's progress bar, which `call->progress` then moves. */
void lf_call_start_progress(LfCall *call);

/* Runs the task with the call's options, under GIMP's progress bar, and shows its note. */
LfOutcome *lf_call_compute(LfCall *call, const LfTask *task, GError **error);

/* Writes a patch into `document`, or makes the image that the procedure returns. A new image
 * without a profile of its own gets that of `document`, which may be NULL. Takes over `outcome`;
 * NULL passes a failure through. */
gboolean lf_call_finish(LfCall *call, const LfDocument *document, LfOutcome *outcome,
                        GError **error);
