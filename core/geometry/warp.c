#include "core/geometry/warp.h"

#include "core/numeric/sample.h"

/* Neighbours that land at most this many pixels apart are one surface. */
enum { STRETCH = 2 };

/* The pixel on which each pixel of a row lands, along one axis. */
LF_VECTORISED static void land(const float *disparity, int count, float step, int first, int stride,
                               int *restrict to)
{
    for (int i = 0; i < count; i++)
        to[i] = first + i * stride + (int)rintf(-disparity[i] * step);
}

LfImage *lf_warp_disparity(const LfImage *disparity, const LfMask *only, LfOffset offset)
{
    int width = disparity->width, height = disparity->height;
    LfImage *carried = lf_image_new(width, height, 1);
    lf_image_fill(carried, LF_NO_SURFACE);
    LfRect part = only ? lf_mask_bounds(only) : lf_image_rect(disparity);
    g_autofree int *across = g_new0(int, 3 * (size_t)part.width + 1);
    int *down = across + part.width + 1, *below = down + part.width;
    for (int y = part.y; y < part.y + part.height; y++) {
        const float *row = lf_image_row(disparity, 0, y) + part.x;
        const guint8 *wanted = only ? lf_mask_row(only, y) + part.x : NULL;
        land(row, part.width, offset.u, part.x, 1, across);
        across[part.width] = across[part.width - 1];
        land(row, part.width, offset.v, y, 0, down);
        land(y + 1 < height ? row + width : row, part.width, offset.v, y + 1, 0, below);
        for (int x = 0; x < part.width; x++) {
            if (wanted && !wanted[x])
                continue;
            int right = across[x] + (across[x + 1] - across[x] == STRETCH);
            int bottom = down[x] + (below[x] - down[x] == STRETCH);
            for (int j = MAX(down[x], 0); j <= MIN(bottom, height - 1); j++)
                for (int i = MAX(across[x], 0); i <= MIN(right, width - 1); i++) {
                    float *to = &carried->data[(size_t)j * width + i];
                    *to = MAX(*to, row[x]);
                }
        }
    }
    return carried;
}

/* The first surface on the way from (x, y) in steps of (dx, dy). */
static float surface_towards(const LfImage *carried, int x, int y, float dx, float dy)
{
    for (int step = 1;; step++) {
        int i = x + (int)lrintf(dx * (float)step), j = y + (int)lrintf(dy * (float)step);
        if (!lf_rect_contains(lf_image_rect(carried), i, j))
            return LF_NO_SURFACE;
        float value = lf_image_row(carried, 0, j)[i];
        if (value != LF_NO_SURFACE)
            return value;
    }
}

void lf_warp_close_gaps(LfImage *carried, LfOffset offset)
{
    /* What is nearer moves against the offset, so the farther side of a gap lies along it. */
    float length = MAX(fabsf(offset.u), fabsf(offset.v));
    float dx = length > 0 ? offset.u / length : 1, dy = length > 0 ? offset.v / length : 0;
    /* Starting on that side, each pixel finds its neighbour already filled. */
    for (int j = 0; j < carried->height; j++) {
        int y = dy > 0 ? carried->height - 1 - j : j;
        float *row = lf_image_row(carried, 0, y), last = 0;
        for (int i = 0; i < carried->width; i++) {
            int x = dx > 0 ? carried->width - 1 - i : i;
            if (row[x] == LF_NO_SURFACE)
                row[x] = surface_towards(carried, x, y, dx, dy);
            if (row[x] == LF_NO_SURFACE)
                row[x] = surface_towards(carried, x, y, -dx, -dy);
            last = row[x] = row[x] == LF_NO_SURFACE ? last : row[x];
        }
    }
}

LfImage *lf_warp_image(const LfImage *image, const LfImage *carried, const LfMask *only,
                       LfOffset offset)
{
    int width = carried->width;
    LfImage *warped = lf_image_new(width, carried->height, image->channels);
    g_autofree float *from_x = g_new(float, 2 * (size_t)width);
    float *from_y = from_x + width;
    for (int y = 0; y < carried->height; y++) {
        const float *disparity = lf_image_row(carried, 0, y);
        const guint8 *wanted = only ? lf_mask_row(only, y) : NULL;
        for (int first = 0, x; first < width; first = x + 1) {
            for (x = first; x < width && (!wanted || wanted[x]) && disparity[x] != LF_NO_SURFACE;
                 x++) {
                from_x[x] = (float)x + disparity[x] * offset.u;
                from_y[x] = (float)y + disparity[x] * offset.v;
            }
            if (x > first)
                lf_sample_cubic(image, from_x + first, from_y + first, x - first,
                                lf_image_row(warped, 0, y) + first, lf_image_pixels(warped));
        }
    }
    return warped;
}
