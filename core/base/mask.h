/* A set of pixels: one byte each, 0 or 1. */
#pragma once

#include "core/base/image.h"

typedef struct {
    int width, height;
    guint8 *data;
} LfMask;

/* Empty. */
LfMask *lf_mask_new(int width, int height) __attribute__((returns_nonnull));

/* The pixels where a channel of `image` is above `threshold`. */
LfMask *lf_mask_above(const LfImage *image, int channel, float threshold);

/* All the other pixels. */
LfMask *lf_mask_at_most(const LfImage *image, int channel, float threshold);

/* What lies outside `mask` is unset. */
LfMask *lf_mask_crop(const LfMask *mask, LfRect rect);
LfMask *lf_mask_inverted(const LfMask *mask);

/* In place, with a mask of the same size. */
void lf_mask_add(LfMask *mask, const LfMask *other);
void lf_mask_subtract(LfMask *mask, const LfMask *other);
void lf_mask_intersect(LfMask *mask, const LfMask *other);

/* Copies the pixels of `part` that are in `mask` to `rect` of `image`. Both cover `rect`. */
void lf_image_paste(LfImage *image, LfRect rect, const LfImage *part, const LfMask *mask);

/* One channel of 0 and 1. */
LfImage *lf_mask_to_image(const LfMask *mask);
size_t lf_mask_count(const LfMask *mask);
LfRect lf_mask_bounds(const LfMask *mask);
void lf_mask_free(LfMask *mask);
G_DEFINE_AUTOPTR_CLEANUP_FUNC(LfMask, lf_mask_free)

static inline size_t lf_mask_pixels(const LfMask *mask)
{
    return (size_t)mask->width * mask->height;
}

static inline guint8 *lf_mask_row(const LfMask *mask, int y)
{
    return mask->data + (size_t)y * mask->width;
}
