/* A picture to compute on: planes of floats.
 *
 * The channels are grey, grey and alpha, RGB or RGBA. Alpha is straight, not premultiplied.
 */
#pragma once

#include "core/base/rect.h"

enum { LF_MAX_CHANNELS = 4 };

typedef struct {
    int width, height, channels;
    float *data;
} LfImage;

/* All zeros. */
LfImage *lf_image_new(int width, int height, int channels) __attribute__((returns_nonnull));
LfImage *lf_image_copy(const LfImage *image);

/* Where `rect` leaves the picture, the nearest edge pixel is repeated. */
LfImage *lf_image_crop(const LfImage *image, LfRect rect);

/* One channel: the luminance formula applied to the values as they are encoded. */
LfImage *lf_image_grey(const LfImage *image);
void lf_image_fill(LfImage *image, float value);
void lf_image_free(LfImage *image);
G_DEFINE_AUTOPTR_CLEANUP_FUNC(LfImage, lf_image_free)

/* The number of channels that are not alpha. */
static inline int lf_colours(int channels)
{
    return channels >= 3 ? 3 : 1;
}

static inline gboolean lf_has_alpha(int channels)
{
    return channels > lf_colours(channels);
}

static inline size_t lf_image_pixels(const LfImage *image)
{
    return (size_t)image->width * image->height;
}

static inline LfRect lf_image_rect(const LfImage *image)
{
    return (LfRect){0, 0, image->width, image->height};
}

static inline float *lf_image_plane(const LfImage *image, int channel)
{
    return image->data + channel * lf_image_pixels(image);
}

static inline float *lf_image_row(const LfImage *image, int channel, int y)
{
    return lf_image_plane(image, channel) + (size_t)y * image->width;
}

/* Copies every channel of the pixel with this index. */
static inline void lf_image_pixel(const LfImage *image, size_t index, float *values)
{
    for (int c = 0; c < image->channels; c++)
        values[c] = lf_image_plane(image, c)[index];
}
