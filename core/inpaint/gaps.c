#include "core/inpaint/gaps.h"

#include "core/fill/fill.h"
#include "core/numeric/morphology.h"
#include "core/numeric/sample.h"

/* In pixels: the rim of an occluder that still has some of its colour, and how far from the object
 * a view may need what is behind an occluder. */
#define RIM 1.5f
#define NEAR_OBJECT 8.f

gboolean lf_gaps_prepare(LfHole *hole, const LfProgress *progress, GError **error)
{
    if (hole->behind || lf_mask_count(hole->object->occluders) == 0)
        return TRUE;
    g_autoptr(LfMask) occluders = lf_mask_grow(hole->object->occluders, RIM);
    g_autoptr(LfMask) wanted = lf_mask_grow(hole->object->extent, NEAR_OBJECT);
    lf_mask_intersect(wanted, occluders);
    if (lf_mask_count(wanted) == 0)
        return TRUE;
    LfFillOptions options;
    lf_params_reset(lf_fill_params, &options);
    LfProgress silent = lf_progress_part(progress, 0, 0);
    g_autoptr(LfImage) behind = lf_image_copy(hole->edited);
    /* With nothing to copy from, the gaps are mirrored like any other. */
    if (lf_fill(behind, wanted, occluders, &options, &silent, NULL)) {
        hole->behind = g_steal_pointer(&behind);
        hole->invented = g_steal_pointer(&wanted);
    }
    return lf_progress_step(progress, 0, error);
}

LfMask *lf_gaps_covered(const LfImage *disparity, const LfImage *carried, const int *sources,
                        LfOffset offset)
{
    float slack = 1 / hypotf(offset.u, offset.v); /* one pixel of parallax */
    LfMask *covered = lf_mask_new(carried->width, carried->height);
    const float *own = carried->data, *there = disparity->data;
    guint8 *restrict to = covered->data;
    for (size_t i = 0, count = lf_mask_pixels(covered); i < count; i++)
        to[i] = sources[i] >= 0 && there[sources[i]] <= own[i] + slack;
    return covered;
}

/* The pixel that mirrors (x, y) about the far edge of its gap, or -1. The pixel on that edge is
 * passed over, since it may have the occluder's colour. */
static int mirror_image(const LfMask *covered, const LfMask *zone, int x, int y, LfOffset offset)
{
    float length = MAX(fabsf(offset.u), fabsf(offset.v));
    int from = -1;
    for (int step = 1, last = G_MAXINT; step <= last; step++) {
        int i = x + (int)lrintf(offset.u / length * (float)step);
        int j = y + (int)lrintf(offset.v / length * (float)step);
        if (!lf_rect_contains((LfRect){0, 0, zone->width, zone->height}, i, j) ||
            !lf_mask_row(zone, j)[i])
            break;
        if (lf_mask_row(covered, j)[i]) {
            from = j * zone->width + i;
            last = MIN(last, 2 * step);
        }
    }
    return from;
}

/* Beyond its border, the picture is continued by its mirror image. */
static float reflect(float position, int size)
{
    return (float)(size - 1) - fabsf((float)(size - 1) - fabsf(position));
}

void lf_gaps_fill(const LfHole *hole, const LfImage *carried, LfOffset offset,
                  const LfMask *covered, const LfMask *zone, LfImage *predicted)
{
    size_t pixels = lf_image_pixels(predicted);
    for (int y = 0, at = 0; y < zone->height; y++)
        for (int x = 0; x < zone->width; x++, at++) {
            if (covered->data[at] || !zone->data[at])
                continue;
            float source_x = (float)x + carried->data[at] * offset.u;
            float source_y = (float)y + carried->data[at] * offset.v;
            int i = (int)lrintf(source_x), j = (int)lrintf(source_y);
            gboolean outside = !lf_rect_contains(lf_image_rect(carried), i, j);
            if (outside || (hole->behind && lf_mask_row(hole->invented, j)[i])) {
                source_x = reflect(source_x, zone->width);
                source_y = reflect(source_y, zone->height);
                lf_sample_cubic(outside ? hole->edited : hole->behind, &source_x, &source_y, 1,
                                predicted->data + at, pixels);
                continue;
            }
            int from = mirror_image(covered, zone, x, y, offset);
            for (int c = 0; c < predicted->channels && from >= 0; c++)
                predicted->data[c * pixels + at] = predicted->data[c * pixels + from];
        }
}
