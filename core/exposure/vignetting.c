/* The correction is a gain for each colour times the exponential of a quadratic in the position,
 * fitted with robust weights. It also takes up the colour drift of a lenslet camera's rim views.
 *
 * Known failure: without a white light field, the fall-off that the reference view has towards its
 * own corners cannot be seen.
 */
#include "core/exposure/vignetting.h"

#include "core/numeric/linalg.h"
#include "core/numeric/sample.h"

enum { CELL = 8, SHAPES = 5, UNKNOWNS = SHAPES + 3, ROUNDS = 4, FEWEST_CELLS = 6 };

#define LEAST_GAIN (1 / 256.f)
#define STIFFNESS 2e-3  /* of the shape, so that it stays flat where everything is clipped */
#define LAST_SCALE 0.05 /* the misfit, as a log ratio, that halves a cell's weight at the end */

LfImage *lf_vignetting_new(int width, int height, int colours)
{
    LfImage *map = lf_image_new((width + CELL - 1) / CELL, (height + CELL - 1) / CELL, colours);
    lf_image_fill(map, 1);
    return map;
}

static float mean_within(const LfImage *image, int channel, LfRect rect)
{
    float sum = 0;
    for (int y = rect.y; y < rect.y + rect.height; y++)
        for (int x = rect.x; x < rect.x + rect.width; x++)
            sum += lf_image_row(image, channel, y)[x];
    return sum / (float)lf_rect_area(rect);
}

LfImage *lf_vignetting_from_white(const LfImage *white, const LfImage *like, const float full[3])
{
    LfImage *map = lf_image_copy(like);
    g_autoptr(LfImage) grey = map->channels == 1 ? lf_image_grey(white) : NULL;
    white = grey ? grey : white;
    for (int c = 0; c < map->channels; c++)
        for (int y = 0; y < map->height; y++)
            for (int x = 0; x < map->width; x++) {
                int left = x * white->width / map->width, top = y * white->height / map->height;
                LfRect rect = {left, top, MAX((x + 1) * white->width / map->width - left, 1),
                               MAX((y + 1) * white->height / map->height - top, 1)};
                float mean = mean_within(white, MIN(c, lf_colours(white->channels) - 1), rect);
                lf_image_row(map, c, y)[x] = MAX(mean / full[c], LEAST_GAIN);
            }
    return map;
}

/* `x` and `y` run from -1 to 1. */
static float map_at(const LfImage *map, int channel, float x, float y)
{
    return lf_sample_linear(map, channel, ((x + 1) * map->width - 1) / 2,
                            ((y + 1) * map->height - 1) / 2);
}

/* Fills `terms`, and returns their sum under `factors`: the logarithm of the correction. */
static double evaluate(const double *factors, int channel, double x, double y, double *terms)
{
    const double all[UNKNOWNS] = {
        x, y, x * y, x * x - 1. / 3, y * y - 1. / 3, channel == 0, channel == 1, channel == 2};
    double sum = 0;
    for (int i = 0; i < UNKNOWNS; i++)
        sum += factors[i] * (terms[i] = all[i]);
    return sum;
}

/* One round of reweighted least squares. `misfits` has the log ratio that each cell asks for. */
static void refit(double *factors, const GArray *cells, const float *misfits, double scale)
{
    double normal[UNKNOWNS * UNKNOWNS] = {0}, side[UNKNOWNS] = {0}, terms[UNKNOWNS], total = 0;
    for (guint k = 0; k < cells->len; k++) {
        const LfRatioCell *cell = &g_array_index(cells, LfRatioCell, k);
        double left =
            (misfits[k] - evaluate(factors, cell->channel, cell->x, cell->y, terms)) / scale;
        double weight = cell->bright / (1 + left * left);
        total += weight;
        for (int i = 0; i < UNKNOWNS; i++) {
            side[i] += weight * terms[i] * misfits[k];
            for (int j = 0; j < UNKNOWNS; j++)
                normal[i * UNKNOWNS + j] += weight * terms[i] * terms[j];
        }
    }
    /* A colour without cells follows the others. */
    for (int i = 0; i < UNKNOWNS; i++)
        for (int j = 0; j < UNKNOWNS; j++)
            normal[i * UNKNOWNS + j] +=
                STIFFNESS * total * ((i == j) - (i >= SHAPES && j >= SHAPES) / 3.);
    if (lf_solve_symmetric(normal, UNKNOWNS, side, 1))
        memcpy(factors, side, sizeof side);
}

void lf_vignetting_fit(LfImage *map, const LfImage *reference, const GArray *cells)
{
    if (cells->len < FEWEST_CELLS)
        return;
    g_autofree float *misfits = g_new(float, cells->len);
    for (guint k = 0; k < cells->len; k++) {
        const LfRatioCell *cell = &g_array_index(cells, LfRatioCell, k);
        misfits[k] = logf(cell->dark / map_at(map, cell->channel, cell->x, cell->y) /
                          (cell->bright / map_at(reference, cell->channel, cell->x, cell->y)));
    }
    double factors[UNKNOWNS] = {0}, terms[UNKNOWNS];
    for (int round = ROUNDS - 1; round >= 0; round--)
        refit(factors, cells, misfits, LAST_SCALE * (1 << round));
    for (int c = 0; c < map->channels; c++)
        for (int y = 0; y < map->height; y++)
            for (int x = 0; x < map->width; x++) {
                float *gain = &lf_image_row(map, c, y)[x];
                double change = evaluate(factors, c, (2 * x + 1.) / map->width - 1,
                                         (2 * y + 1.) / map->height - 1, terms);
                *gain = lf_clamp(*gain * lf_exp((float)change), LEAST_GAIN, 1 / LEAST_GAIN);
            }
}

float lf_vignetting_mean(const LfImage *map, int channel)
{
    float sum = 0;
    for (int c = 0; c < map->channels; c++)
        sum += mean_within(map, channel < 0 ? c : channel, lf_image_rect(map));
    return sum / map->channels;
}

/* The cell before a pixel and the share of the next. Outside the cells' centres the share leaves
 * 0..1, which continues the slope. */
static int cell_before(int pixel, int pixels, int cells, float *share)
{
    float position = ((float)pixel + 0.5f) * cells / pixels - 0.5f;
    int cell = CLAMP((int)position, 0, MAX(cells - 2, 0));
    *share = position - cell;
    return cell;
}

LF_VECTORISED LfImage *lf_vignetting_expand(const LfImage *map, int width, int height)
{
    g_autoptr(LfImage) wide = lf_image_new(width, map->height, map->channels);
    float share;
    for (int x = 0; x < width; x++) {
        int cell = cell_before(x, width, map->width, &share), next = map->width > 1;
        for (int y = 0; y < map->height * map->channels; y++) {
            const float *at = lf_image_row(map, 0, y) + cell;
            lf_image_row(wide, 0, y)[x] = lf_mix(at[0], at[next], share);
        }
    }
    LfImage *full = lf_image_new(width, height, map->channels);
    for (int c = 0; c < map->channels; c++)
        for (int y = 0; y < height; y++) {
            int cell = cell_before(y, height, map->height, &share);
            const float *above = lf_image_row(wide, c, cell);
            const float *below = lf_image_row(wide, c, cell + (map->height > 1));
            float *restrict to = lf_image_row(full, c, y), down = share;
            for (int x = 0; x < width; x++)
                to[x] = MAX(lf_mix(above[x], below[x], down), LEAST_GAIN);
        }
    return full;
}
