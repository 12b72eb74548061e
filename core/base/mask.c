#include "core/base/mask.h"

#include "core/base/limits.h"
#include "core/base/simd.h"

LfMask *lf_mask_new(int width, int height)
{
    LfMask *mask = g_new(LfMask, 1);
    *mask = (LfMask){width, height, lf_alloc((size_t)width * height, 1)};
    return mask;
}

LfMask *lf_mask_above(const LfImage *image, int channel, float threshold)
{
    LfMask *mask = lf_mask_new(image->width, image->height);
    const float *restrict from = lf_image_plane(image, channel);
    guint8 *restrict to = mask->data;
    for (size_t i = 0, count = lf_mask_pixels(mask); i < count; i++)
        to[i] = from[i] > threshold;
    return mask;
}

LfMask *lf_mask_at_most(const LfImage *image, int channel, float threshold)
{
    g_autoptr(LfMask) above = lf_mask_above(image, channel, threshold);
    return lf_mask_inverted(above);
}

LfMask *lf_mask_crop(const LfMask *mask, LfRect rect)
{
    LfMask *crop = lf_mask_new(rect.width, rect.height);
    LfRect part = lf_rect_intersect(rect, (LfRect){0, 0, mask->width, mask->height});
    for (int y = part.y; y < part.y + part.height; y++)
        memcpy(lf_mask_row(crop, y - rect.y) + part.x - rect.x, lf_mask_row(mask, y) + part.x,
               part.width);
    return crop;
}

LfMask *lf_mask_inverted(const LfMask *mask)
{
    LfMask *inverse = lf_mask_new(mask->width, mask->height);
    const guint8 *restrict from = mask->data;
    guint8 *restrict to = inverse->data;
    for (size_t i = 0, count = lf_mask_pixels(mask); i < count; i++)
        to[i] = !from[i];
    return inverse;
}

void lf_mask_add(LfMask *mask, const LfMask *other)
{
    guint8 *restrict to = mask->data;
    const guint8 *from = other->data;
    for (size_t i = 0, count = lf_mask_pixels(mask); i < count; i++)
        to[i] |= from[i];
}

void lf_mask_subtract(LfMask *mask, const LfMask *other)
{
    guint8 *restrict to = mask->data;
    const guint8 *from = other->data;
    for (size_t i = 0, count = lf_mask_pixels(mask); i < count; i++)
        to[i] &= !from[i];
}

void lf_mask_intersect(LfMask *mask, const LfMask *other)
{
    guint8 *restrict to = mask->data;
    const guint8 *from = other->data;
    for (size_t i = 0, count = lf_mask_pixels(mask); i < count; i++)
        to[i] &= from[i];
}

void lf_image_paste(LfImage *image, LfRect rect, const LfImage *part, const LfMask *mask)
{
    for (int c = 0; c < part->channels; c++)
        for (int y = 0; y < rect.height; y++)
            for (int x = 0; x < rect.width; x++)
                if (lf_mask_row(mask, y)[x])
                    lf_image_row(image, c, rect.y + y)[rect.x + x] = lf_image_row(part, c, y)[x];
}

LfImage *lf_mask_to_image(const LfMask *mask)
{
    LfImage *image = lf_image_new(mask->width, mask->height, 1);
    for (size_t i = 0, count = lf_mask_pixels(mask); i < count; i++)
        image->data[i] = mask->data[i];
    return image;
}

size_t lf_mask_count(const LfMask *mask)
{
    size_t set = 0;
    for (size_t i = 0, count = lf_mask_pixels(mask); i < count; i++)
        set += mask->data[i];
    return set;
}

LfRect lf_mask_bounds(const LfMask *mask)
{
    LfRect bounds = {0};
    for (int y = 0; y < mask->height; y++) {
        const guint8 *row = lf_mask_row(mask, y), *first = memchr(row, 1, mask->width);
        if (!first)
            continue;
        const guint8 *last = memrchr(row, 1, mask->width);
        bounds = lf_rect_union(bounds, (LfRect){(int)(first - row), y, (int)(last - first) + 1, 1});
    }
    return bounds;
}

void lf_mask_free(LfMask *mask)
{
    if (mask)
        g_free(mask->data);
    g_free(mask);
}
