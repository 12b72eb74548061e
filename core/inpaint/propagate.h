/* Carrying an inpainting of the reference view into every view. */
#pragma once

#include "core/base/params.h"
#include "core/edit/edit.h"

typedef enum { LF_PROPAGATE_AUTO, LF_PROPAGATE_LOW_RANK, LF_PROPAGATE_EPIPOLAR } LfPropagateMethod;

typedef struct {
    LfPropagateMethod method;
    gboolean grain;
    int depth_layers; /* for the caller, who puts that layer in the edit's strokes */
    int penalty;      /* LfPenalty */
    int warps, seed;
} LfPropagateOptions;

/* lf_params_reset with this table gives the defaults. */
extern const LfParam lf_propagate_params[];

/* The patch holds the reference view's edit too. */
LfPatch *lf_propagate(const LfSource *source, const LfEdit *edit, const LfPropagateOptions *options,
                      const LfProgress *progress, GError **error);
