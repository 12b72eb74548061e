#include "core/io/names.h"

#include <math.h>

#include "core/base/error.h"
#include "core/base/limits.h"
#include "core/base/params.h"
#include "core/io/series.h"

static const LfMember *member(const LfSeries *series, guint index)
{
    return &g_array_index(series->members, LfMember, index);
}

/* How many words of its name say that a picture accompanies the views. */
static int count_companion_words(const char *name)
{
    static const char *const words[] = {"depth", "disp",  "mask",   "normal", "label",   "alpha",
                                        "matte", "thumb", "weight", "conf",   "objectid"};
    g_autofree char *lower = g_ascii_strdown(name, -1);
    int count = 0;
    for (size_t i = 0; i < G_N_ELEMENTS(words); i++)
        count += strstr(lower, words[i]) != NULL;
    return count;
}

/* A series' claim to be the light field: its size, which counts for far less for companions. */
static double claim(const LfSeries *series, const char *const *names)
{
    return series->members->len * pow(0.1, count_companion_words(names[member(series, 0)->name]));
}

static const LfSeries *series_with(const GPtrArray *all, int name)
{
    for (guint i = 0; i < all->len; i++) {
        const LfSeries *series = g_ptr_array_index(all, i);
        for (guint j = 0; j < series->members->len; j++)
            if (member(series, j)->name == name)
                return series;
    }
    return NULL;
}

static const LfSeries *strongest(const GPtrArray *all, const char *const *names,
                                 const LfSeries *except)
{
    const LfSeries *best = NULL;
    for (guint i = 0; i < all->len; i++) {
        const LfSeries *series = g_ptr_array_index(all, i);
        if (series != except && (!best || claim(series, names) > claim(best, names)))
            best = series;
    }
    return best;
}

static const LfSeries *choose(const GPtrArray *all, const char *const *names, int chosen,
                              GError **error)
{
    const LfSeries *best =
        chosen == LF_AUTO ? strongest(all, names, NULL) : series_with(all, chosen);
    if (!best) {
        lf_fail(error, LF_ERROR_FILE,
                _("No names form a series of views. Name the views by row and column, like "
                  "view_03_04.png, or with a running number."));
        return NULL;
    }
    const LfSeries *rival = chosen == LF_AUTO ? strongest(all, names, best) : NULL;
    if (rival && 4 * claim(rival, names) > claim(best, names)) {
        lf_fail(error, LF_ERROR_INPUT,
                _("There is more than one light field here: “%s” and “%s” belong to different "
                  "ones. Choose one view of the light field that you want."),
                names[member(best, 0)->name], names[member(rival, 0)->name]);
        return NULL;
    }
    return best;
}

gboolean lf_names_shape(gint64 count, int *rows, int *columns, GError **error)
{
    gint64 down = *rows, across = *columns;
    if (down < 1 && across < 1) {
        down = across = llround(sqrt((double)count));
        if (down * across != count)
            return lf_fail(error, LF_ERROR_INPUT,
                           _("%.0f views do not make a square grid. Say how many rows or columns "
                             "there are (rows=1 for a single row)."),
                           (double)count);
    }
    down = down < 1 ? (count + across - 1) / across : down;
    across = across < 1 ? (count + down - 1) / down : across;
    if (!lf_limits_check_grid(down, across, error))
        return FALSE;
    if (down * across < count || down * across - count >= across)
        return lf_fail(error, LF_ERROR_INPUT,
                       _("%.0f views do not fit a grid of %d rows and %d columns. Correct the rows "
                         "or the columns."),
                       (double)count, (int)down, (int)across);
    *rows = (int)down;
    *columns = (int)across;
    return TRUE;
}

static LfNaming *new_naming(int rows, int columns)
{
    LfNaming *naming = g_new(LfNaming, 1);
    *naming = (LfNaming){rows, columns, g_new(int, (size_t)rows *columns), FALSE};
    for (int view = 0; view < rows * columns; view++)
        naming->items[view] = -1;
    return naming;
}

/* Gaps in the numbers are missing views, unless the numbers are sparse, or the views that are there
 * make up the grid by themselves. */
static gboolean has_missing_views(gint64 count, gint64 span, int rows, int columns)
{
    return span <= 2 * count && (lf_names_shape(span, &(int){rows}, &(int){columns}, NULL) ||
                                 !lf_names_shape(count, &rows, &columns, NULL));
}

static LfNaming *arrange_run(const LfSeries *series, int rows, int columns, GError **error)
{
    guint count = series->members->len;
    gint64 first = member(series, 0)->column, span = member(series, count - 1)->column - first + 1;
    gboolean regular = (span - 1) % (count - 1) == 0;
    for (guint i = 1; regular && i < count; i++)
        regular = member(series, i)->column == first + i * ((span - 1) / (count - 1));
    gboolean gaps = !regular && has_missing_views(count, span, rows, columns);
    if (!lf_names_shape(gaps ? span : count, &rows, &columns, error))
        return NULL;
    LfNaming *naming = new_naming(rows, columns);
    for (guint i = 0; i < count; i++)
        naming->items[gaps ? member(series, i)->column - first : i] = member(series, i)->name;
    return naming;
}

/* The user's rows and columns lay the same views out anew, in row order. */
static LfNaming *arrange_grid(const LfSeries *series, int rows, int columns, GError **error)
{
    if (!lf_limits_check_grid(series->rows, series->columns, error))
        return NULL;
    if (rows < 1 && columns < 1)
        rows = (int)series->rows;
    if (!lf_names_shape(series->rows * series->columns, &rows, &columns, error))
        return NULL;
    LfNaming *naming = new_naming(rows, columns);
    naming->by_row_and_column = TRUE;
    for (guint i = 0; i < series->members->len; i++) {
        const LfMember *view = member(series, i);
        naming->items[view->row * series->columns + view->column] = view->name;
    }
    return naming;
}

LfNaming *lf_names_arrange(const char *const *names, int chosen, int rows, int columns,
                           GError **error)
{
    g_autoptr(GPtrArray) all = lf_series_find(names);
    const LfSeries *series = choose(all, names, chosen, error);
    if (!series)
        return NULL;
    return (series->is_run ? arrange_run : arrange_grid)(series, rows, columns, error);
}

void lf_naming_free(LfNaming *naming)
{
    if (naming)
        g_free(naming->items);
    g_free(naming);
}
