/* Scaling rows and columns keeps the rank, so they are scaled until the noise is about 1
 * everywhere; the weights carry what is left of the differences. The tolerance is then simply the
 * number of samples. Afterwards each row gets back as much of its residual as noise cannot explain,
 * which keeps glints, occlusions and the detail of samples that were good already.
 */
#include "core/exposure/tile.h"

enum {
    ITERATIONS = 3,
    LEVELS = 24,      /* of weight, a code apart */
    LEVEL_OF_ONE = 4, /* no sample is trusted more than this many codes above the usual */
};

/* A row is scaled as if its variance were at least this share of that of the wanted samples.
 * Otherwise the rank would follow the cleanest rows, and let the others' noise through. */
#define CLEANEST_ROW 0.3f
#define CLEANEST_COLUMN 0.7f /* likewise, of the usual variance */
#define SLACK 1.1            /* over the tolerance, at which the solver stops */
#define GROWTH 2.            /* of the ADMM penalty */
/* Of a sample's variance: detail too faint to be told from noise, which every view has. */
#define FAINT_DETAIL 0.08f
#define OUTLIER                                                                                    \
    12.f /* a squared residual of so many variances is detail, whatever its row says               \
          */

typedef struct {
    int rows, columns;
    const float *values;
    float *variances, *scaled; /* like `values` */
    float *means, *row_scales, *column_scales;
    guint8 *levels;
} Tile;

/* Returns the mean variance of the wanted samples. */
LF_VECTORISED static float decode_variances(const Tile *tile, const guint8 *codes)
{
    size_t count = (size_t)tile->rows * tile->columns;
    float *restrict variances = tile->variances, sum = 0, wanted = 0;
#pragma omp simd reduction(+ : sum, wanted)
    for (size_t i = 0; i < count; i++) {
        int code = codes[i];
        float flag = (float)(code >= LF_CODE_WANTED);
        variances[i] = lf_exp2((float)(code % LF_CODE_WANTED - LF_CODE_OF_ONE) / LF_CODES_PER_STOP);
        sum += flag * variances[i];
        wanted += flag;
    }
    return sum / wanted;
}

/* The scales are one over the deviation of the noise. */
LF_VECTORISED static void find_scales(const Tile *tile, float wanted_variance)
{
    int rows = tile->rows;
    float *restrict scales = tile->row_scales, *restrict means = tile->means, total = 0;
    for (int j = 0; j < tile->columns; j++)
        for (int i = 0; i < rows; i++)
            scales[i] += tile->variances[(size_t)j * rows + i];
    for (int i = 0; i < rows; i++)
        scales[i] = 1 / sqrtf(MAX(scales[i] / tile->columns, CLEANEST_ROW * wanted_variance));
    for (int j = 0; j < tile->columns; j++) {
        const float *variances = tile->variances + (size_t)j * rows;
        float sum = 0;
#pragma omp simd reduction(+ : sum)
        for (int i = 0; i < rows; i++)
            sum += variances[i] * lf_square(scales[i]);
        float weight = 1 / MAX(sum / rows, CLEANEST_COLUMN);
        tile->column_scales[j] = sqrtf(weight);
        total += weight;
        for (int i = 0; i < rows; i++)
            means[i] += weight * tile->values[(size_t)j * rows + i];
    }
    for (int i = 0; i < rows; i++)
        means[i] /= total;
}

LF_VECTORISED static void fill_matrix(const Tile *tile)
{
    int rows = tile->rows;
    const float *means = tile->means, *row_scales = tile->row_scales;
    for (int j = 0; j < tile->columns; j++) {
        size_t first = (size_t)j * rows;
        const float *values = tile->values + first, *variances = tile->variances + first;
        float *restrict scaled = tile->scaled + first, column_scale = tile->column_scales[j];
        guint8 *restrict levels = tile->levels + first;
#pragma omp simd
        for (int i = 0; i < rows; i++) {
            float scale = row_scales[i] * column_scale;
            float codes = LF_CODES_PER_STOP * lf_log2(variances[i] * scale * scale);
            scaled[i] = (values[i] - means[i]) * scale;
            levels[i] = (guint8)(int)lf_clamp(codes + (LEVEL_OF_ONE + 0.5f), 0, LEVELS - 1);
        }
    }
}

static gboolean solve(const Tile *tile, const LfTileOptions *options)
{
    LfWeight weights[LEVELS];
    for (int level = 0; level < LEVELS; level++)
        weights[level] =
            (LfWeight){lf_exp2((float)(LEVEL_OF_ONE - level) / (2 * LF_CODES_PER_STOP)), FALSE};
    LfMatrix matrix = {tile->rows, tile->columns, tile->scaled, tile->levels, weights, LEVELS};
    double samples = (double)tile->rows * tile->columns;
    LfLowRankOptions solver = {.penalty = options->penalty,
                               .free_rank = options->free_rank,
                               .growth = GROWTH,
                               .tolerance = samples,
                               .stop = SLACK * samples,
                               .noise = 1,
                               .most_iterations = ITERATIONS};
    return lf_lowrank_solve(&matrix, &solver, NULL, NULL, NULL);
}

/* Wiener's rule, with each row's unexplained detail estimated from its residuals. */
LF_VECTORISED static void find_changes(const Tile *tile, float *changes)
{
    int rows = tile->rows;
    const float *means = tile->means, *row_scales = tile->row_scales;
    g_autofree float *sums = g_new0(float, 2 * (size_t)rows);
    float *restrict detail = sums, *restrict total = sums + rows;
    for (int j = 0; j < tile->columns; j++) {
        size_t first = (size_t)j * rows;
        const float *variances = tile->variances + first, *fit = tile->scaled + first;
        float *change = changes + first, column_scale = tile->column_scales[j];
#pragma omp simd
        for (int i = 0; i < rows; i++) {
            change[i] = means[i] + fit[i] / (row_scales[i] * column_scale) - change[i];
            float weight = 1 / lf_square(variances[i]);
            detail[i] += weight * (lf_square(change[i]) - variances[i]);
            total[i] += weight;
        }
    }
    for (int i = 0; i < rows; i++)
        detail[i] = lf_clamp(detail[i] / total[i], 0, G_MAXFLOAT);
    for (int j = 0; j < tile->columns; j++) {
        const float *variances = tile->variances + (size_t)j * rows;
        float *change = changes + (size_t)j * rows;
#pragma omp simd
        for (int i = 0; i < rows; i++) {
            float own = MAX(detail[i] + FAINT_DETAIL * variances[i],
                            lf_square(change[i]) - OUTLIER * variances[i]);
            change[i] *= variances[i] / (variances[i] + own);
        }
    }
}

void lf_tile_clean(float *values, const guint8 *codes, int rows, int columns,
                   const LfTileOptions *options)
{
    size_t count = (size_t)rows * columns;
    g_autofree float *large = g_new(float, 2 * count);
    g_autofree float *small = g_new0(float, 2 * (size_t)rows + columns);
    g_autofree guint8 *levels = g_new(guint8, count);
    Tile tile = {rows,  columns,      values,           large, large + count,
                 small, small + rows, small + 2 * rows, levels};
    find_scales(&tile, decode_variances(&tile, codes));
    fill_matrix(&tile);
    if (solve(&tile, options))
        find_changes(&tile, values);
    else
        memset(values, 0, count * sizeof(float));
}
