#include "core/geometry/matching.h"

#include "core/numeric/linalg.h"
#include "core/numeric/sample.h"

enum { SAMPLES = 600, FEWEST_SAMPLES = 24 };

/* What rounding to 8 bits leaves of a perfect match. */
#define LEAST_NOISE 0.0012f

/* Below this level the ratio of two values is mostly noise. */
#define DARK 0.02f

static int nearest_first(gconstpointer a, gconstpointer b, G_GNUC_UNUSED gpointer data)
{
    LfOffset p = ((const LfMatchView *)a)->offset, q = ((const LfMatchView *)b)->offset;
    float difference = hypotf(p.u, p.v) - hypotf(q.u, q.v);
    return (difference > 0) - (difference < 0);
}

LfMatching *lf_matching_new(const LfField *field, const gboolean *wanted, LfMask *const *excluded)
{
    LfMatching *matching = g_new(LfMatching, 1);
    *matching = (LfMatching){lf_field_reference(field), lf_colours(field->channels), LEAST_NOISE, 0,
                             g_new0(LfMatchView, field->count)};
    for (int index = 0; index < field->count; index++) {
        const LfView *view = &field->views[index];
        if (!view->image || index == field->reference || (wanted && !wanted[index]))
            continue;
        float gain = view->gain > 0 ? 1 / view->gain : 1;
        matching->views[matching->count++] = (LfMatchView){
            view->image, excluded ? excluded[index] : NULL, view->offset, {gain, gain, gain}};
    }
    g_qsort_with_data(matching->views, matching->count, sizeof(LfMatchView), nearest_first, NULL);
    return matching;
}

typedef struct {
    int x, y;
    float disparity;
} Sample;

/* Evenly spread over the trusted pixels, or over all if those are too few. */
static int pick_samples(const LfImage *disparity, const LfMask *trusted, Sample *samples)
{
    size_t pixels = lf_mask_pixels(trusted), available = lf_mask_count(trusted), seen = 0;
    gboolean all = available < FEWEST_SAMPLES;
    size_t stride = ((all ? pixels : available) / SAMPLES + 1) | 1;
    int count = 0;
    for (size_t i = 0; i < pixels && count < SAMPLES; i++)
        if ((all || trusted->data[i]) && seen++ % stride == 0)
            samples[count++] = (Sample){(int)(i % trusted->width), (int)(i / trusted->width),
                                        all ? 0 : disparity->data[i]};
    return count;
}

static float seen_in(const LfMatchView *view, int channel, Sample sample)
{
    return lf_sample_linear(view->image, channel, sample.x - sample.disparity * view->offset.u,
                            sample.y - sample.disparity * view->offset.v);
}

static void fit_gains(const LfMatching *matching, LfMatchView *view, const Sample *samples,
                      int count)
{
    for (int c = 0; c < matching->colours; c++) {
        float ratios[SAMPLES];
        int used = 0;
        for (int i = 0; i < count; i++) {
            float wanted = lf_image_row(matching->reference, c, samples[i].y)[samples[i].x];
            float seen = seen_in(view, c, samples[i]);
            if (wanted > DARK && seen > DARK)
                ratios[used++] = wanted / seen;
        }
        if (used >= FEWEST_SAMPLES)
            view->gain[c] = lf_quantile(ratios, used, 0.5f);
    }
}

static float typical_difference(const LfMatching *matching, const LfMatchView *view,
                                const Sample *samples, int count)
{
    float differences[SAMPLES] = {0};
    for (int i = 0; i < count; i++)
        for (int c = 0; c < matching->colours; c++)
            differences[i] +=
                fabsf(view->gain[c] * seen_in(view, c, samples[i]) -
                      lf_image_row(matching->reference, c, samples[i].y)[samples[i].x]);
    return lf_quantile(differences, count, 0.5f) / matching->colours;
}

void lf_matching_calibrate(LfMatching *matching, const LfImage *disparity, const LfMask *trusted)
{
    Sample samples[SAMPLES];
    int count = pick_samples(disparity, trusted, samples);
    g_autofree float *noises = g_new(float, matching->count);
    for (int i = 0; i < matching->count; i++) {
        fit_gains(matching, &matching->views[i], samples, count);
        noises[i] = typical_difference(matching, &matching->views[i], samples, count);
    }
    /* The lower quartile, since errors of the rough disparity inflate that of distant views. */
    matching->noise = fmaxf(lf_quantile(noises, matching->count, 0.25f), LEAST_NOISE);
}

float lf_matching_reach(const LfMatching *matching)
{
    float reach = 0;
    for (int i = 0; i < matching->count; i++) {
        LfOffset offset = matching->views[i].offset;
        reach = fmaxf(reach, fmaxf(fabsf(offset.u), fabsf(offset.v)));
    }
    return reach;
}

void lf_matching_free(LfMatching *matching)
{
    if (matching)
        g_free(matching->views);
    g_free(matching);
}

/* `right` and `below` are the distances to the other three pixels of a bilinear sample. */
LF_INLINE void compare(const float *own, const float *seen, size_t plane, int colours,
                       const float *gain, float across, float down, size_t right, size_t below,
                       int count, float *restrict difference)
{
    float share = 1.f / colours, gains[3] = {gain[0], gain[1], gain[2]};
    for (size_t i = 0; i < (size_t)count; i++) {
        float sum = 0;
#pragma GCC unroll 3
        for (int c = 0; c < colours; c++) {
            const float *at = seen + c * plane + i;
            float value = lf_mix(lf_mix(at[0], at[right], across),
                                 lf_mix(at[below], at[below + right], across), down);
            sum += fabsf(gains[c] * value - own[c * plane + i]);
        }
        difference[i] = share * sum;
    }
}

LF_VECTORISED LfMatchSpan lf_matching_row(const LfMatching *matching, const LfMatchView *view,
                                          float disparity, int x, int y, int width,
                                          float *difference)
{
    const LfImage *image = view->image;
    float shift = -disparity * view->offset.u, row = y - disparity * view->offset.v;
    int whole = (int)floorf(shift), top = (int)floorf(row), left = x + whole;
    float across = shift - whole, down = row - top;
    int right = across > 0, below = down > 0;
    LfMatchSpan span = {MAX(0, -left), MIN(width, image->width - right - left), NULL};
    if (top < 0 || top + below >= image->height || span.start >= span.end)
        return (LfMatchSpan){0};
    const float *own = lf_image_row(matching->reference, 0, y) + x + span.start;
    const float *seen = lf_image_row(image, 0, top) + left + span.start;
    size_t plane = lf_image_pixels(image), next_row = (size_t)below * image->width;
    int count = span.end - span.start;
    if (matching->colours == 3)
        compare(own, seen, plane, 3, view->gain, across, down, right, next_row, count,
                difference + span.start);
    else
        compare(own, seen, plane, 1, view->gain, across, down, right, next_row, count,
                difference + span.start);
    if (view->excluded)
        span.excluded =
            lf_mask_row(view->excluded, top + (down > 0.5f)) + left + (across > 0.5f) + span.start;
    return span;
}
