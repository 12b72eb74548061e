/* Reads the edit as paint: which surface it lies on, where that may go on unseen, and how much of
 * it a model of the colours explains. */
#include "core/recolor/paint.h"

#include "core/base/simd.h"
#include "core/numeric/filter.h"
#include "core/numeric/morphology.h"

/* In pixels of the outermost view: the jump that parts two surfaces. */
#define SURFACE_GAP 1.f

/* The model's say halves where it misses the change by this share of the paint's strength. */
#define UNEXPLAINED 0.05f

/* Paint that overshoots an outline by a pixel or two is meant for the nearer surface. Left on the
 * background, it would come apart from the object as a fringe. */
static void attach_spill(LfImage *disparity, const LfMask *changed, float gap)
{
    g_autoptr(LfMask) core = lf_mask_shrink(changed, LF_SPILL + 0.5f);
    g_autoptr(LfImage) before = lf_image_copy(disparity);
    int reach = LF_SPILL + 1;
    for (int y = 0; y < changed->height; y++)
        for (int x = 0; x < changed->width; x++) {
            if (!lf_mask_row(changed, y)[x] || lf_mask_row(core, y)[x])
                continue;
            LfRect around =
                lf_rect_intersect(lf_rect_grow((LfRect){x, y, 1, 1}, reach), lf_image_rect(before));
            float sum = 0, count = 0, *own = lf_image_row(disparity, 0, y) + x;
            for (int j = around.y; j < around.y + around.height; j++)
                for (int i = around.x; i < around.x + around.width; i++) {
                    sum += lf_mask_row(core, j)[i] * lf_image_row(before, 0, j)[i];
                    count += lf_mask_row(core, j)[i];
                }
            if (count > 0 && sum / count > *own + gap)
                *own = sum / count;
        }
}

static void find_cover(LfPaint *paint, const LfMask *changed)
{
    g_autoptr(LfMask) core = lf_mask_shrink(changed, 1.5f);
    g_autoptr(LfImage) weight = lf_mask_to_image(lf_mask_count(core) ? core : changed);
    paint->continued = lf_image_copy(paint->disparity);
    lf_fill_smoothly(paint->continued, weight);
    paint->covered = lf_mask_new(changed->width, changed->height);
    for (size_t i = 0; i < lf_mask_pixels(changed); i++) {
        /* No view looks further behind a cover than its parallax against the surface. */
        float ahead = paint->disparity->data[i] - paint->continued->data[i];
        float reach = ahead > paint->gap
                          ? MIN(2 * ahead / paint->gap + 2 * LF_SPILL, LF_COVERED_REACH)
                          : 1.5f;
        paint->covered->data[i] = weight->data[i] == 0 && paint->distance->data[i] <= reach;
    }
}

static float mean_size(const LfImage *change, const LfMask *changed)
{
    double sum = 0;
    for (size_t i = 0; i < lf_mask_pixels(changed); i++) {
        float largest = 0;
        for (int c = 0; c < change->channels; c++)
            largest = MAX(largest, fabsf(lf_image_plane(change, c)[i]));
        sum += largest;
    }
    return (float)(sum / MAX(lf_mask_count(changed), 1));
}

static LfImage *find_detail(const LfPaint *paint)
{
    const LfImage *change = paint->change;
    LfImage *detail = lf_image_new(change->width, change->height, change->channels);
#pragma omp parallel for schedule(dynamic, 4)
    for (int y = 0; y < change->height; y++)
        for (int x = 0; x < change->width; x++) {
            size_t i = (size_t)y * change->width + x;
            if (paint->distance->data[i] > LF_VISIBLE_REACH + 2)
                continue;
            float colour[LF_MAX_CHANNELS], predicted[LF_MAX_CHANNELS];
            lf_image_pixel(paint->original, i, colour);
            lf_colour_model_predict(paint->model, x, y, paint->disparity->data[i], colour,
                                    predicted);
            for (int c = 0; c < change->channels; c++)
                lf_image_plane(detail, c)[i] = lf_image_plane(change, c)[i] - predicted[c];
        }
    return detail;
}

static LfImage *find_trust(const LfPaint *paint)
{
    LfImage *trust = lf_image_new(paint->detail->width, paint->detail->height, 1);
    size_t pixels = lf_image_pixels(trust);
    for (int c = 0; c < paint->detail->channels; c++)
        for (size_t i = 0; i < pixels; i++)
            trust->data[i] = MAX(trust->data[i], lf_square(lf_image_plane(paint->detail, c)[i]));
    lf_blur_box(trust, 5);
    for (size_t i = 0; i < pixels; i++)
        trust->data[i] =
            1 /
            (1 + lf_square(trust->data[i] / lf_square(UNEXPLAINED * paint->strength + LF_FAINT)));
    return trust;
}

LfPaint *lf_paint_new(LfImage *original, const LfImage *edited, const LfMask *changed,
                      LfImage *disparity, float reach)
{
    LfPaint *paint = g_new(LfPaint, 1);
    *paint = (LfPaint){original, lf_image_copy(edited), disparity,
                       .distance = lf_mask_distance(changed)};
    for (int c = 0; c < edited->channels; c++) {
        float *change = lf_image_plane(paint->change, c);
        for (size_t i = 0; i < lf_image_pixels(edited); i++)
            change[i] = changed->data[i] * (change[i] - lf_image_plane(original, c)[i]);
    }
    paint->gap = SURFACE_GAP / reach;
    paint->strength = mean_size(paint->change, changed);
    attach_spill(disparity, changed, paint->gap);
    find_cover(paint, changed);
    paint->model = lf_colour_model_new(original, paint->change, disparity, paint->gap);
    paint->detail = find_detail(paint);
    paint->trust = find_trust(paint);
    return paint;
}

void lf_paint_free(LfPaint *paint)
{
    if (!paint)
        return;
    lf_image_free(paint->original);
    lf_image_free(paint->change);
    lf_image_free(paint->disparity);
    lf_image_free(paint->distance);
    lf_mask_free(paint->covered);
    lf_image_free(paint->continued);
    lf_colour_model_free(paint->model);
    lf_image_free(paint->detail);
    lf_image_free(paint->trust);
    g_free(paint);
}
