#include "ui/trial.h"

#include "core/base/error.h"
#include "ui/worker.h"

enum { SETTLE_MILLISECONDS = 250 };

typedef enum { NOTHING, REFERENCE, ALL_VIEWS } Loaded;

/* The GTK thread changes none of this while a job runs, other than the timer and `computed`. */
struct LfTrial {
    const LfTask *task;
    const LfExtra *extra;
    LfTrialWatcher watcher;
    gconstpointer live_options;
    gpointer options;
    size_t options_size;
    LfWorker *worker;
    gboolean working; /* a job has not ended, even if it is cancelled */
    guint settle_timer;
    gboolean computed; /* with the present options, successfully or not */
    LfOutcome *outcome;
    Loaded loaded[2];
    LfSide side; /* what the job loads */
    Loaded goal;
};

static void advance(LfTrial *trial);

static void job_ended(gpointer data)
{
    LfTrial *trial = data;
    trial->working = FALSE;
    advance(trial);
}

static gpointer compute(gpointer data, const LfProgress *progress, GError **error)
{
    const LfTrial *trial = data;
    return trial->task->compute(trial->options, trial->task->data, progress, error);
}

static void computed(gpointer outcome, const GError *error, gpointer data)
{
    LfTrial *trial = data;
    trial->outcome = outcome;
    trial->computed = TRUE;
    /* A viewer that has all views of an earlier outcome keeps them meanwhile. */
    trial->loaded[LF_AFTER] = trial->loaded[LF_AFTER] == NOTHING ? NOTHING : REFERENCE;
    if (trial->extra && trial->extra->finished)
        trial->extra->finished(trial->extra->data, outcome);
    trial->watcher.computed(outcome, error, trial->watcher.data);
}

static void start_computing(LfTrial *trial)
{
    g_clear_pointer(&trial->outcome, lf_outcome_free);
    memcpy(trial->options, trial->live_options, trial->options_size);
    if (trial->extra && trial->extra->prepare)
        trial->extra->prepare(trial->extra->data);
    trial->working = TRUE;
    lf_worker_start(trial->worker,
                    (LfJob){compute, computed, trial, (GDestroyNotify)lf_outcome_free, job_ended,
                            _("Computing")});
}

static gpointer load(gpointer data, const LfProgress *progress, GError **error)
{
    const LfTrial *trial = data;
    LfSource source = *trial->task->source;
    LfPatched patched = {trial->task->source, NULL};
    if (trial->side == LF_AFTER) {
        patched.patch = trial->outcome->patch;
        source =
            patched.patch ? lf_patched_source(&patched) : lf_stack_source(trial->outcome->stack);
    }
    return trial->goal == REFERENCE ? lf_rays_load_reference(&source, error)
                                    : lf_rays_load_preview(&source, progress, error);
}

static void loaded(gpointer result, const GError *error, gpointer data)
{
    LfTrial *trial = data;
    g_autoptr(LfRays) rays = result;
    trial->loaded[trial->side] = rays && !rays->complete ? trial->goal : ALL_VIEWS;
    trial->watcher.loaded(trial->side, rays, error, trial->watcher.data);
}

static void start_loading(LfTrial *trial, LfSide side)
{
    trial->side = side;
    trial->goal = trial->loaded[side] == NOTHING ? REFERENCE : ALL_VIEWS;
    trial->working = TRUE;
    lf_worker_start(trial->worker, (LfJob){load, loaded, trial, (GDestroyNotify)lf_rays_unref,
                                           job_ended, _("Loading the views")});
}

static void advance(LfTrial *trial)
{
    if (!trial->worker || trial->working || trial->settle_timer)
        return;
    Loaded before = trial->loaded[LF_BEFORE];
    if (before != NOTHING && !trial->computed)
        start_computing(trial);
    else if (trial->outcome && trial->loaded[LF_AFTER] != ALL_VIEWS)
        start_loading(trial, LF_AFTER);
    else if (before != ALL_VIEWS)
        start_loading(trial, LF_BEFORE);
}

LfTrial *lf_trial_new(const LfTask *task, gconstpointer options, size_t options_size,
                      const LfExtra *extra, GtkWidget *bar, LfTrialWatcher watcher)
{
    LfTrial *trial = g_new(LfTrial, 1);
    *trial = (LfTrial){.task = task,
                       .extra = extra,
                       .watcher = watcher,
                       .live_options = options,
                       .options = g_malloc0(MAX(options_size, 1)),
                       .options_size = options_size,
                       .worker = lf_worker_new(bar)};
    advance(trial);
    return trial;
}

static gboolean settled(gpointer data)
{
    LfTrial *trial = data;
    trial->settle_timer = 0;
    advance(trial);
    return G_SOURCE_REMOVE;
}

void lf_trial_restart(LfTrial *trial)
{
    trial->computed = FALSE;
    lf_worker_cancel(trial->worker);
    g_clear_handle_id(&trial->settle_timer, g_source_remove);
    trial->settle_timer = g_timeout_add(SETTLE_MILLISECONDS, settled, trial);
}

gboolean lf_trial_has_outcome(const LfTrial *trial)
{
    return trial->computed && trial->outcome;
}

LfOutcome *lf_trial_finish(LfTrial *trial)
{
    g_clear_handle_id(&trial->settle_timer, g_source_remove);
    lf_worker_free(g_steal_pointer(&trial->worker));
    LfOutcome *outcome = trial->computed ? g_steal_pointer(&trial->outcome) : NULL;
    lf_outcome_free(trial->outcome);
    g_free(trial->options);
    g_free(trial);
    return outcome;
}
