#include "core/field/task.h"

LfOutcome *lf_outcome_from_patch(LfPatch *patch)
{
    return patch ? g_memdup2(&(LfOutcome){.patch = patch}, sizeof(LfOutcome)) : NULL;
}

LfOutcome *lf_outcome_from_stack(LfStack *stack)
{
    return stack ? g_memdup2(&(LfOutcome){.stack = stack}, sizeof(LfOutcome)) : NULL;
}

void lf_outcome_free(LfOutcome *outcome)
{
    if (!outcome)
        return;
    lf_patch_free(outcome->patch);
    lf_stack_free(outcome->stack);
    g_free(outcome->note);
    g_free(outcome);
}
