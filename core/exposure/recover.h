/* Recovering highlights and shadows from the vignetting of one light field. */
#pragma once

#include "core/field/stack.h"

typedef enum { LF_RECOVER_AUTO, LF_RECOVER_SIMPLE, LF_RECOVER_GRAPH } LfRecoverMethod;

typedef struct {
    LfRecoverMethod method;
    gboolean highlights, shadows;
    gboolean devignette; /* divide the vignetting out of the result */
    double clip_level;   /* NAN to find it */
} LfRecoverOptions;

typedef struct {
    double stops;   /* how much more light the darkest view holds than the reference view */
    double clipped; /* the share of the reference view's pixels that were clipped */
} LfRecoverReport;

/* A 32-bit linear light field. `white` is a light field of a plain white surface, or NULL. */
LfStack *lf_recover(const LfStack *stack, const LfStack *white, const LfRecoverOptions *options,
                    LfRecoverReport *report, const LfProgress *progress, GError **error);

/* What there was to gain, translated, for the user. */
char *lf_recover_describe(const LfRecoverReport *report);
