/* The picture is cut into overlapping tiles, within which parallax is simple and the rank low. Each
 * tile follows its surface from view to view by whole pixels, so that nothing is resampled.
 *
 * Tiles are worked a row at a time. Their changes are summed in a band of picture rows, and applied
 * once no later tile reads those rows, so the memory needed beyond the field is small.
 */
#include "core/exposure/denoise.h"

#include "core/base/limits.h"
#include "core/numeric/linalg.h"

enum {
    SIDE = 16,
    STRIDE = 12,
    GROUP =
        13, /* a larger grid is solved in parts, since the cost grows as the cube of the views */
};

/* Neighbouring tiles may drift apart by this many pixels in a view, and still leave no gap. */
#define DRIFT (SIDE - STRIDE - 1.f)
#define STRAY_SHARE 0.02f

typedef struct {
    LfImage *image;
    const guint8 *codes;
    LfOffset offset;
    LfImage *band; /* the weighted changes of each colour, then the weights; rows wrap around */
} Member;

typedef struct {
    int count, colours;
    Member *members;
    LfRect picture;
    int width, height; /* of a tile */
    int margin;        /* by which the tiles pass the picture, to reach what only outer views see */
    LfImage *disparities; /* one pixel for each tile */
    float window[SIDE];
} Sweep;

static size_t tile_samples(const Sweep *sweep)
{
    return (size_t)sweep->width * sweep->height * sweep->colours;
}

static LfRect tile_in_view(const Sweep *sweep, const Member *member, int column, int row)
{
    float disparity = lf_image_row(sweep->disparities, 0, row)[column];
    int x = column * STRIDE - sweep->margin - (int)lrintf(disparity * member->offset.u);
    int y = row * STRIDE - sweep->margin - (int)lrintf(disparity * member->offset.v);
    return (LfRect){CLAMP(x, 0, sweep->picture.width - sweep->width),
                    CLAMP(y, 0, sweep->picture.height - sweep->height), sweep->width,
                    sweep->height};
}

/* Lowers `sign` times the values until neighbours differ by `step` at most. */
static void limit_slope(LfImage *image, float sign, float step)
{
    for (gboolean changed = TRUE; changed;) {
        changed = FALSE;
        for (int y = 0; y < image->height; y++)
            for (int x = 0; x < image->width; x++)
                for (int k = 0; k < 9; k++) {
                    int i = CLAMP(x + k % 3 - 1, 0, image->width - 1);
                    int j = CLAMP(y + k / 3 - 1, 0, image->height - 1);
                    float limit = sign * lf_image_row(image, 0, j)[i] + step;
                    if (sign * lf_image_row(image, 0, y)[x] > limit) {
                        lf_image_row(image, 0, y)[x] = sign * limit;
                        changed = TRUE;
                    }
                }
    }
}

/* The median over the wanted pixels of `rect`, or over all if those are few. `codes` are those of
 * the reference view. */
static float typical_disparity(const LfImage *disparity, const guint8 *codes, int colours,
                               LfRect rect)
{
    float all[SIDE * SIDE], wanted[SIDE * SIDE];
    size_t count = 0;
    for (int i = 0; i < SIDE * SIDE; i++) {
        size_t at = (size_t)CLAMP(rect.y + i / SIDE, 0, disparity->height - 1) * disparity->width +
                    CLAMP(rect.x + i % SIDE, 0, disparity->width - 1);
        guint8 any = 0;
        for (int c = 0; c < colours; c++)
            any |= codes[c * lf_image_pixels(disparity) + at];
        all[i] = disparity->data[at];
        if (any & LF_CODE_WANTED)
            wanted[count++] = all[i];
    }
    return count >= SIDE ? lf_quantile(wanted, count, 0.5f)
                         : lf_quantile(all, G_N_ELEMENTS(all), 0.5f);
}

/* How far the outermost view moves a tile, leaving out the estimator's stray pixels. */
static int find_margin(const LfImage *disparity, float reach)
{
    g_autoptr(LfImage) sizes = lf_image_copy(disparity);
    for (size_t i = 0; i < lf_image_pixels(sizes); i++)
        sizes->data[i] = fabsf(sizes->data[i]);
    return (int)ceilf(reach * lf_quantile(sizes->data, lf_image_pixels(sizes), 1 - STRAY_SHARE));
}
static LfImage *tile_disparities(const Sweep *sweep, const LfImage *disparity, const guint8 *codes,
                                 float reach)
{
    int margin = sweep->margin, span = 2 * margin - SIDE + STRIDE - 1;
    float largest = (float)margin / reach;
    LfImage *low = lf_image_new(MAX(disparity->width + span, 0) / STRIDE + 1,
                                MAX(disparity->height + span, 0) / STRIDE + 1, 1);
    for (int row = 0; row < low->height; row++)
        for (int column = 0; column < low->width; column++) {
            LfRect rect = {column * STRIDE - margin, row * STRIDE - margin, SIDE, SIDE};
            lf_image_row(low, 0, row)[column] = lf_clamp(
                typical_disparity(disparity, codes, sweep->colours, rect), -largest, largest);
        }
    g_autoptr(LfImage) high = lf_image_copy(low);
    limit_slope(low, 1, DRIFT / reach);
    limit_slope(high, -1, DRIFT / reach);
    for (size_t i = 0; i < lf_image_pixels(low); i++)
        low->data[i] = (low->data[i] + high->data[i]) / 2;
    return low;
}

/* Copies a tile of planes with `size` bytes a sample. */
LF_INLINE void gather(const Sweep *sweep, const void *planes, LfRect rect, size_t size, void *to)
{
    size_t width = sweep->picture.width, line = rect.width * size;
    for (int c = 0; c < sweep->colours; c++)
        for (int y = 0; y < rect.height; y++) {
            size_t at = ((size_t)c * sweep->picture.height + rect.y + y) * width + rect.x;
            memcpy((char *)to + (c * rect.height + y) * line, (const char *)planes + at * size,
                   line);
        }
}

/* Leaves the tile's changes in `values`; FALSE if none is wanted. */
static gboolean solve_tile(const Sweep *sweep, int column, int row, const LfTileOptions *options,
                           float *values)
{
    size_t samples = tile_samples(sweep);
    g_autofree guint8 *codes = g_new(guint8, samples * sweep->count);
    for (int k = 0; k < sweep->count; k++)
        gather(sweep, sweep->members[k].codes, tile_in_view(sweep, &sweep->members[k], column, row),
               1, codes + k * samples);
    guint8 any = 0;
    for (size_t i = 0; i < samples * sweep->count; i++)
        any |= codes[i];
    if (!(any & LF_CODE_WANTED))
        return FALSE;
    for (int k = 0; k < sweep->count; k++)
        gather(sweep, sweep->members[k].image->data,
               tile_in_view(sweep, &sweep->members[k], column, row), sizeof(float),
               values + k * samples);
    lf_tile_clean(values, codes, (int)samples, sweep->count, options);
    return TRUE;
}

LF_VECTORISED static void add_tile(const Sweep *sweep, LfImage *band, LfRect rect,
                                   const float *changes)
{
    for (int c = 0; c <= sweep->colours; c++)
        for (int y = 0; y < rect.height; y++) {
            float *restrict to = lf_image_row(band, c, (rect.y + y) % band->height) + rect.x;
            const float *from = changes + (c * rect.height + y) * rect.width;
            float down = sweep->window[y];
            if (c < sweep->colours)
                for (int x = 0; x < rect.width; x++)
                    to[x] += down * sweep->window[x] * from[x];
            else
                for (int x = 0; x < rect.width; x++)
                    to[x] += down * sweep->window[x];
        }
}

LF_VECTORISED static void apply_rows(const Sweep *sweep, const Member *member, int first, int end)
{
    int width = sweep->picture.width;
    for (int y = first; y < end; y++) {
        int row = y % member->band->height;
        const float *weights = lf_image_row(member->band, sweep->colours, row);
        for (int c = 0; c < sweep->colours; c++) {
            const float *sums = lf_image_row(member->band, c, row);
            float *restrict to = lf_image_row(member->image, c, y);
            for (int x = 0; x < width; x++)
                to[x] += sums[x] / MAX(weights[x], 1e-9f);
        }
        for (int c = 0; c <= sweep->colours; c++)
            memset(lf_image_row(member->band, c, row), 0, width * sizeof(float));
    }
}

static gboolean run_sweep(const Sweep *sweep, const LfTileOptions *options,
                          const LfProgress *progress, GError **error)
{
    int columns = sweep->disparities->width, rows = sweep->disparities->height, applied = 0;
    size_t samples = tile_samples(sweep), size = samples * sweep->count;
    g_autofree float *changes = lf_alloc(size * columns, sizeof(float));
    g_autofree gboolean *solved = g_new(gboolean, columns);
    for (int row = 0; row < rows; row++) {
#pragma omp parallel for schedule(dynamic)
        for (int column = 0; column < columns; column++)
            solved[column] = lf_progress_step(progress, (double)row / rows, NULL) &&
                             solve_tile(sweep, column, row, options, changes + column * size);
        if (!lf_progress_step(progress, (row + 1.) / rows, error))
            return FALSE;
        int unread = (row + 1) * STRIDE - 2 * sweep->margin;
        unread = row + 1 < rows ? CLAMP(unread, 0, sweep->picture.height - sweep->height)
                                : sweep->picture.height;
#pragma omp parallel for schedule(static)
        for (int k = 0; k < sweep->count; k++) {
            const Member *member = &sweep->members[k];
            for (int column = 0; column < columns; column++)
                if (solved[column])
                    add_tile(sweep, member->band, tile_in_view(sweep, member, column, row),
                             changes + column * size + k * samples);
            apply_rows(sweep, member, applied, unread);
        }
        applied = unread;
    }
    return TRUE;
}

/* `group` is a rectangle of the grid. */
static gboolean clean_group(Sweep sweep, LfField *field, guint8 *const *codes, LfRect group,
                            const LfTileOptions *options, const LfProgress *progress,
                            GError **error)
{
    g_autofree Member *members = sweep.members = g_new(Member, lf_rect_area(group));
    int band_height = MIN(SIDE + 2 * sweep.margin, sweep.picture.height);
    for (int view = 0; view < field->count; view++)
        if (field->views[view].image &&
            lf_rect_contains(group, view % field->grid.columns, view / field->grid.columns))
            members[sweep.count++] =
                (Member){field->views[view].image, codes[view], field->views[view].offset,
                         lf_image_new(sweep.picture.width, band_height, sweep.colours + 1)};
    gboolean done = sweep.count < 2 || run_sweep(&sweep, options, progress, error);
    for (int k = 0; k < sweep.count; k++)
        lf_image_free(members[k].band);
    return done;
}

gboolean lf_denoise(LfField *field, guint8 *const *codes, const LfImage *disparity,
                    const LfTileOptions *options, const LfProgress *progress, GError **error)
{
    float reach = MAX(lf_grid_reach(&field->grid), 1.f);
    Sweep sweep = {.colours = lf_colours(field->channels),
                   .picture = lf_image_rect(disparity),
                   .width = MIN(SIDE, disparity->width),
                   .height = MIN(SIDE, disparity->height),
                   .margin = find_margin(disparity, reach)};
    g_autoptr(LfImage) disparities = sweep.disparities =
        tile_disparities(&sweep, disparity, codes[field->reference], reach);
    for (int i = 0; i < SIDE; i++)
        sweep.window[i] = sinf((float)G_PI * ((float)i + 0.5f) / SIDE);
    g_autoptr(GArray) groups =
        lf_rect_tiles((LfRect){0, 0, field->grid.columns, field->grid.rows},
                      MIN(field->grid.rows, field->grid.columns) > 1 ? GROUP : GROUP * GROUP);
    for (guint i = 0; i < groups->len; i++) {
        LfProgress part =
            lf_progress_part(progress, (double)i / groups->len, (i + 1.) / groups->len);
        if (!clean_group(sweep, field, codes, g_array_index(groups, LfRect, i), options, &part,
                         error))
            return FALSE;
    }
    return TRUE;
}
