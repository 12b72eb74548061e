/* Progress and cancellation. Every function accepts NULL, and may be called from any thread. */
#pragma once

#include <glib.h>

typedef struct {
    void (*report)(double fraction, gpointer data); /* optional; called in `owner` only */
    void (*stage)(const char *name, gpointer data); /* optional; for benchmarks */
    gpointer data;
    GThread *owner;
    const gint *cancelled; /* optional; set with g_atomic_int_set to stop the work */
    double start, span;    /* this job's share of the whole bar */
} LfProgress;

/* A whole bar, owned by the calling thread. */
LfProgress lf_progress_new(void (*report)(double, gpointer), gpointer data, const gint *cancelled);

/* The stretch from..to of `progress`, to hand to a step of the job. */
LfProgress lf_progress_part(const LfProgress *progress, double from, double to);

/* Reports; FALSE with LF_ERROR_CANCELLED if the work should stop. Inside a parallel loop pass NULL
 * for `error` and skip the rest on FALSE, then call it once more after the loop. Cancel must be
 * noticed within half a second. */
gboolean lf_progress_step(const LfProgress *progress, double fraction, GError **error);

/* Marks the start of a stage. `name` is a static string, not shown to artists. */
void lf_progress_stage(const LfProgress *progress, const char *name);
