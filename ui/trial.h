/* Trying a task out for a preview: computes its outcome in a worker, and then makes the light field
 * before and after it ready for a viewer. The outcome comes first, so that OK never waits for a
 * picture. */
#pragma once

#include "core/base/params.h"
#include "core/render/rays.h"
#include "ui/extra.h"

typedef enum { LF_BEFORE, LF_AFTER } LfSide;

/* Each is called in the GTK thread. */
typedef struct {
    /* With the outcome, or NULL and the error. */
    void (*computed)(const LfOutcome *outcome, const GError *error, gpointer data);
    /* First with the reference view alone, then with all views; or with NULL and the error. */
    void (*loaded)(LfSide side, LfRays *rays, const GError *error, gpointer data);
    gpointer data;
} LfTrialWatcher;

typedef struct LfTrial LfTrial;

/* Starts at once. `options` is copied whenever a computation starts. `extra` may be NULL. */
LfTrial *lf_trial_new(const LfTask *task, gconstpointer options, size_t options_size,
                      const LfExtra *extra, GtkWidget *bar, LfTrialWatcher watcher);

/* Stops, and computes anew once the options have been left alone for a moment. */
void lf_trial_restart(LfTrial *trial);

/* Whether there is an outcome for the present options. */
gboolean lf_trial_has_outcome(const LfTrial *trial);

/* Stops the work, frees the trial, and returns that outcome or NULL. */
LfOutcome *lf_trial_finish(LfTrial *trial);
