/* A picture as GIMP and files store it: interleaved samples at their own precision, in the
 * machine's byte order, without row padding. */
#pragma once

#include "core/base/colour.h"
#include "core/base/image.h"

typedef enum { LF_U8, LF_U16, LF_U32, LF_HALF, LF_FLOAT, LF_DOUBLE } LfSampleType;

typedef struct {
    LfSampleType type;
    int channels; /* as in LfImage */
    LfEncoding encoding;
} LfFormat;

typedef struct {
    int width, height;
    LfFormat format;
    guint8 *data;
} LfRaster;

size_t lf_format_sample_size(LfFormat format);
size_t lf_format_pixel_size(LfFormat format);
gboolean lf_format_equal(LfFormat a, LfFormat b);

/* All zeros. */
LfRaster *lf_raster_new(int width, int height, LfFormat format) __attribute__((returns_nonnull));

/* `rect` must lie within the raster. */
LfRaster *lf_raster_crop(const LfRaster *raster, LfRect rect);

/* Floats in the encoding asked for. Integers are scaled to 0..1; NaN becomes 0 and infinities
 * become large numbers, so that no computation meets them. */
LfImage *lf_raster_to_image(const LfRaster *raster, LfEncoding encoding);

/* `encoding` is that of `image`. Integers are rounded and clipped. The channels are adapted: grey
 * is repeated, colour becomes luminance, and alpha is dropped or made opaque. */
LfRaster *lf_raster_from_image(const LfImage *image, LfEncoding encoding, LfFormat format);

/* A copy in another format. Adding or dropping alpha and going from grey to RGB are exact. */
LfRaster *lf_raster_convert(const LfRaster *raster, LfFormat format);
void lf_raster_free(LfRaster *raster);
G_DEFINE_AUTOPTR_CLEANUP_FUNC(LfRaster, lf_raster_free)

static inline guint8 *lf_raster_at(const LfRaster *raster, int x, int y)
{
    return raster->data + ((size_t)y * raster->width + x) * lf_format_pixel_size(raster->format);
}
