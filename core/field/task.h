/* An operation as a script and a dialog both run it: options in, an outcome out, nothing changed.
 */
#pragma once

#include "core/field/patch.h"
#include "core/field/stack.h"

/* Holds either a patch or a stack. */
typedef struct {
    LfPatch *patch; /* changes to the input */
    LfStack *stack; /* a new light field, or a new picture if it is 1 x 1 */
    char *note;     /* optional: what was found, translated, for the user */
} LfOutcome;

/* Each takes over its argument, and gives NULL for NULL, so that a failure passes through. */
LfOutcome *lf_outcome_from_patch(LfPatch *patch);
LfOutcome *lf_outcome_from_stack(LfStack *stack);
void lf_outcome_free(LfOutcome *outcome);
G_DEFINE_AUTOPTR_CLEANUP_FUNC(LfOutcome, lf_outcome_free)

typedef struct {
    const LfSource *source; /* the input, shown as "before" */
    const LfMask *outline;  /* optional: the edited area of the reference view */
    /* A dialog calls this in a worker thread, one call at a time. That thread is then the only one
     * to talk to GIMP. */
    LfOutcome *(*compute)(gconstpointer options, gpointer data, const LfProgress *progress,
                          GError **error);
    gpointer data;
} LfTask;
