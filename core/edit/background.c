/* The surroundings are split into planes, within each depth layer if there are any. The planes then
 * compete for the hole along the edited view's own edges and colours, so that a depth edge stays
 * sharp. On each, what the plane leaves unexplained is continued smoothly.
 *
 * A surface that is wholly inside the hole cannot be found this way; it needs a depth layer.
 */
#include "core/edit/background.h"

#include "core/base/simd.h"
#include "core/edit/planes.h"
#include "core/geometry/layers.h"
#include "core/numeric/filter.h"
#include "core/numeric/linalg.h"
#include "core/numeric/morphology.h"

enum { MOST_PLANES = 6 };

/* Points are on one plane if they move within this many pixels of it in the outermost view. */
#define PLANE_PARALLAX 0.8f

#define LEAST_CONFIDENCE 0.1f

/* In pixels: how far an estimate bleeds across the outline of a depth layer. */
#define BLEED 2.f

typedef struct {
    const LfHole *hole;
    const LfImage *seen;
    LfImage *weight; /* of `seen`, as evidence of what lies in the hole */
    float tolerance;
    LfImage *result;
} Work;

static LfImage *weigh_evidence(const LfHole *hole, const LfDisparity *seen, const LfImage *distance,
                               int surroundings)
{
    LfImage *weight = lf_image_new(distance->width, distance->height, 1);
    g_autoptr(LfMask) occluders = lf_mask_grow(hole->object->occluders, BLEED);
    float kept = 0, all = 0;
    for (size_t i = 0; i < lf_image_pixels(weight); i++) {
        float confidence = seen->confidence->data[i];
        float nearness = MAX(1 - distance->data[i] / (float)surroundings, 0.f);
        weight->data[i] = confidence > LEAST_CONFIDENCE ? confidence * nearness : 0;
        all += weight->data[i];
        kept += occluders->data[i] ? 0 : weight->data[i];
    }
    /* What passes in front of the object cannot be what it hid; unless that is nearly all there is,
     * as when a window in a wall is painted over. */
    for (size_t i = 0; kept > 0.1f * all && i < lf_image_pixels(weight); i++)
        weight->data[i] = occluders->data[i] ? 0 : weight->data[i];
    return weight;
}

/* For each pixel of `weight`, the plane that it lies on, or LF_NO_LABEL. */
static guint8 *assign_evidence(const Work *work, const LfImage *weight, const LfPlane *planes,
                               int count)
{
    guint8 *labels =
        memset(g_new(guint8, lf_image_pixels(weight)), LF_NO_LABEL, lf_image_pixels(weight));
    for (int y = 0, i = 0; y < weight->height; y++)
        for (int x = 0; x < weight->width; x++, i++) {
            float least = 2 * work->tolerance;
            for (int k = 0; k < count && weight->data[i] > 0; k++) {
                float miss =
                    fabsf(work->seen->data[i] - lf_plane_at(planes[k], (float)x, (float)y));
                /* A later plane has less support, and must fit clearly better. */
                if (miss < (labels[i] != LF_NO_LABEL ? least - work->tolerance / 2 : least)) {
                    least = miss;
                    labels[i] = k;
                }
            }
        }
    return labels;
}

static void continue_plane(Work *work, LfPlane plane, const LfImage *weight, const guint8 *evidence,
                           const guint8 *labels, int label)
{
    g_autoptr(LfImage) rest = lf_image_new(weight->width, weight->height, 1);
    g_autoptr(LfImage) own = lf_image_new(weight->width, weight->height, 1);
    for (int y = 0, i = 0; y < weight->height; y++)
        for (int x = 0; x < weight->width; x++, i++) {
            rest->data[i] = work->seen->data[i] - lf_plane_at(plane, (float)x, (float)y);
            own->data[i] = evidence[i] == label ? weight->data[i] : 0;
        }
    lf_fill_smoothly(rest, own);
    for (int y = 0, i = 0; y < weight->height; y++)
        for (int x = 0; x < weight->width; x++, i++)
            if (labels[i] == label && work->hole->mask->data[i])
                work->result->data[i] = lf_plane_at(plane, (float)x, (float)y) + rest->data[i];
}

/* Fills the part of the hole that is in `layer`. Returns the layer's typical disparity, or NAN if
 * nothing tells it. */
static float fill_layer(Work *work, const LfMask *layer)
{
    size_t pixels = lf_mask_pixels(layer), count = 0;
    g_autoptr(LfMask) inner = lf_mask_shrink(layer, BLEED);
    g_autoptr(LfImage) weight = lf_image_copy(work->weight);
    g_autofree float *values = g_new(float, pixels);
    for (size_t i = 0; i < pixels; i++) {
        weight->data[i] *= inner->data[i];
        if (weight->data[i] > 0)
            values[count++] = work->seen->data[i];
    }
    LfPlane planes[MOST_PLANES];
    int found = lf_planes_find(work->seen, weight, work->tolerance, MOST_PLANES, planes);
    if (found == 0)
        return NAN;
    g_autofree guint8 *evidence = assign_evidence(work, weight, planes, found);
    g_autofree guint8 *labels = g_memdup2(evidence, pixels);
    if (found > 1)
        lf_labels_spread(labels, found, work->hole->edited);
    for (size_t i = 0; i < pixels; i++)
        labels[i] = !layer->data[i] ? LF_NO_LABEL : found > 1 ? labels[i] : 0;
    for (int k = 0; k < found; k++)
        continue_plane(work, planes[k], weight, evidence, labels, k);
    return lf_quantile(values, count, 0.5f);
}

/* A layer that no view sees lies between its neighbours in grey. The nearest such layer is put
 * halfway to the removed object, and the farthest a visible step behind its neighbour. */
static float guess_level(const Work *work, const float *greys, const float *levels, int count,
                         int layer, float object)
{
    int below = layer, above = layer;
    while (below >= 0 && isnan(levels[below]))
        below--;
    while (above < count && isnan(levels[above]))
        above++;
    if (below >= 0 && above < count)
        return lf_mix(levels[below], levels[above],
                      (greys[layer] - greys[below]) / (greys[above] - greys[below]));
    float step = 2 * work->tolerance;
    if (below >= 0)
        return levels[below] + MAX((object - levels[below]) / (float)(count - below), step) *
                                   (float)(layer - below);
    return above < count ? levels[above] - step * (float)(above - layer) : object;
}

static void guess_unseen_layers(Work *work, const float *greys, const float *levels, int count)
{
    const LfHole *hole = work->hole;
    for (int layer = 0; layer < count; layer++) {
        if (!isnan(levels[layer]))
            continue;
        g_autoptr(LfMask) mask = lf_hole_layer(hole, greys[layer]);
        double object = 0, pixels = 0;
        for (size_t i = 0; i < lf_mask_pixels(mask); i++) {
            mask->data[i] &= hole->mask->data[i];
            object += mask->data[i] ? hole->object->disparity->data[i] : 0;
            pixels += mask->data[i];
        }
        float level =
            guess_level(work, greys, levels, count, layer, (float)(object / MAX(pixels, 1)));
        for (size_t i = 0; i < lf_mask_pixels(mask); i++)
            work->result->data[i] = mask->data[i] ? level : work->result->data[i];
    }
}

LfImage *lf_background_disparity(const LfHole *hole, const LfDisparity *seen, int surroundings,
                                 float reach)
{
    g_autoptr(LfImage) distance = lf_mask_distance(hole->mask);
    g_autoptr(LfImage) weight = weigh_evidence(hole, seen, distance, surroundings);
    Work work = {hole, seen->disparity, weight, PLANE_PARALLAX / reach,
                 lf_image_copy(seen->disparity)};
    float greys[LF_MAX_LAYERS] = {0}, levels[LF_MAX_LAYERS];
    int count = hole->layers ? lf_layers_list(hole->layers, greys) : 1;
    for (int layer = 0; layer < count; layer++) {
        g_autoptr(LfMask) mask = lf_hole_layer(hole, greys[layer]);
        levels[layer] = fill_layer(&work, mask);
    }
    guess_unseen_layers(&work, greys, levels, count);
    /* A pixel on a depth edge has both colours, and looks right only if it moves with the nearer.
     */
    g_autoptr(LfImage) nearest = lf_image_copy(work.result);
    lf_filter_max(nearest, 1);
    for (size_t i = 0; i < lf_image_pixels(nearest); i++) {
        float *disparity = &work.result->data[i];
        if (nearest->data[i] - *disparity > 2 * work.tolerance)
            *disparity = nearest->data[i];
        *disparity = lf_clamp(*disparity, seen->range.min, seen->range.max);
    }
    return work.result;
}
