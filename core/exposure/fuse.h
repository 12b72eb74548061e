/* One view of a bracket, put together from its exposures. */
#pragma once

#include "core/exposure/bracket.h"

/* The view in the frame and scale of the longest exposure, still noisy. `views` names the view to
 * take from each exposure. `codes` receives an lf_variance_code for each sample of the colours;
 * free it with g_free. */
LfImage *lf_fuse_view(const LfBracket *bracket, const int *views, guint8 **codes);

/* Puts the longest exposure back into a fused and cleaned view wherever it is good. */
void lf_fuse_keep_longest(const LfBracket *bracket, int view, LfImage *fused);
