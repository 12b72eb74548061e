#include "core/render/spread.h"

#include "core/base/simd.h"
#include "core/numeric/filter.h"

enum {
    WIDEST = 48, /* pixels; the time grows with the width */
    BLOCK = 64   /* pixels of a row that are blurred together, as far as the widest of them needs */
};

/* Less than this is rounding left by the box filter. */
#define LEAST_WEIGHT 1e-4f

/* 0 if no sample has any weight. */
LF_VECTORISED static float widest_sample(const LfImage *samples)
{
    const float *weights = samples->data, *products = lf_image_plane(samples, 1);
    size_t count = lf_image_pixels(samples);
    float widest = 0;
#pragma omp simd reduction(max : widest)
    for (size_t i = 0; i < count; i++) {
        float width = products[i] / MAX(weights[i], 1e-30f);
        widest = MAX(widest, width);
    }
    return MIN(widest, WIDEST);
}

LF_VECTORISED static void divide_by_weights(LfImage *samples)
{
    float *restrict weights = samples->data;
    const float *products = lf_image_plane(samples, 1);
    for (size_t i = 0, count = lf_image_pixels(samples); i < count; i++)
        weights[i] = lf_clamp(products[i] / MAX(weights[i], LEAST_WEIGHT), 1, WIDEST);
    samples->channels = 1;
}

LfSpread *lf_spread_new(const LfImage *samples, float across, float upward)
{
    float widest = widest_sample(samples);
    if (widest == 0)
        return NULL;
    LfImage *widths = lf_image_copy(samples);
#pragma omp parallel for
    for (int plane = 0; plane < 2; plane++)
        lf_blur_box(&(LfImage){widths->width, widths->height, 1, lf_image_plane(widths, plane)},
                    (int)widest);
    divide_by_weights(widths);
    LfSpread *spread = g_new(LfSpread, 1);
    *spread = (LfSpread){widths, across, upward};
    return spread;
}

/* The tents of a block of pixels. */
typedef struct {
    int count, reach;
    float widths[BLOCK], scales[BLOCK];
} Tents;

LF_INLINE void pitch(Tents *tents, const float *widths, float factor, int count)
{
    int reach = 0;
    for (int x = 0; x < count; x++) {
        float width = MAX(widths[x] * factor, 1.f), taps = ceilf(width) - 1;
        tents->widths[x] = width;
        tents->scales[x] = 1 / (width * (2 * taps + 1) - taps * (taps + 1));
        reach = MAX(reach, (int)taps);
    }
    tents->count = count;
    tents->reach = reach;
}

/* The neighbours at distance k are `centre[step k]`, with k held within -`before`..`after`. */
LF_INLINE void blur_block(const Tents *tents, const float *centre, ptrdiff_t step, int before,
                          int after, float *restrict out)
{
    for (int x = 0; x < tents->count; x++)
        out[x] = centre[x] * tents->widths[x];
    for (int k = 1; k <= tents->reach; k++) {
        const float *back = centre - step * MIN(k, before), *ahead = centre + step * MIN(k, after);
        for (int x = 0; x < tents->count; x++)
            out[x] += (back[x] + ahead[x]) * MAX(tents->widths[x] - (float)k, 0.f);
    }
    for (int x = 0; x < tents->count; x++)
        out[x] *= tents->scales[x];
}

/* `padded` holds one row of each plane, with WIDEST more pixels at each end. */
LF_VECTORISED static void blur_row(const LfSpread *spread, const LfImage *image, int y,
                                   LfImage *padded, LfImage *blurred)
{
    int width = image->width;
    const float *widths = lf_image_row(spread->widths, 0, y);
    Tents tents;
    for (int x = 0; x < width; x += BLOCK) {
        pitch(&tents, widths + x, spread->upward, MIN(BLOCK, width - x));
        for (int c = 0; c < blurred->channels; c++)
            blur_block(&tents, lf_image_row(image, c, y) + x, width, y, image->height - 1 - y,
                       lf_image_plane(padded, c) + WIDEST + x);
    }
    for (int c = 0; c < blurred->channels; c++) {
        float *row = lf_image_plane(padded, c), first = row[WIDEST], last = row[WIDEST + width - 1];
        for (int i = 0; i < WIDEST; i++) {
            row[i] = first;
            row[WIDEST + width + i] = last;
        }
    }
    for (int x = 0; x < width; x += BLOCK) {
        pitch(&tents, widths + x, spread->across, MIN(BLOCK, width - x));
        for (int c = 0; c < blurred->channels; c++)
            blur_block(&tents, lf_image_plane(padded, c) + WIDEST + x, 1, WIDEST, WIDEST,
                       lf_image_row(blurred, c, y) + x);
    }
}

LfImage *lf_spread_apply(const LfSpread *spread, const LfImage *image, int planes)
{
    LfImage *blurred = lf_image_new(image->width, image->height, planes);
#pragma omp parallel
    {
        g_autoptr(LfImage) padded = lf_image_new(image->width + 2 * WIDEST, 1, planes);
#pragma omp for schedule(dynamic, 16)
        for (int y = 0; y < image->height; y++)
            blur_row(spread, image, y, padded, blurred);
    }
    return blurred;
}

void lf_spread_free(LfSpread *spread)
{
    if (spread)
        lf_image_free(spread->widths);
    g_free(spread);
}
