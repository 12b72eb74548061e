/* What each file format provides. A codec's error message is only the cause, such as "it ends too
 * soon"; the caller adds the file's name and the remedy. */
#pragma once

#include <stdio.h>

#include "core/base/error.h"
#include "core/io/picture.h"

typedef struct {
    const guint8 *data; /* the whole file */
    size_t size;
    int page;
    LfReadDepth depth;
    const LfProgress *progress;
} LfReading;

typedef struct {
    FILE *file;                   /* seekable */
    const LfRaster *const *pages; /* all alike, in a format that the codec chose */
    int count;                    /* 1, except for TIFF */
    GBytes *profile;              /* or NULL */
    const char *comment;          /* one line of ASCII, or NULL */
    int quality;                  /* 1..100, for JPEG */
    int bits;                     /* 9..15 for a PPM of 16-bit samples, or 0 */
    const LfProgress *progress;
} LfWriting;

typedef struct {
    const char *extensions[5]; /* in lower case; the first is the usual one */
    gboolean holds_profile;
    /* `start` is the first LF_SIGNATURE_SIZE bytes of the file, padded with zeros. */
    gboolean (*recognises)(const guint8 *start);
    gboolean (*read)(const LfReading *reading, LfPicture *picture, GError **error);
    /* The nearest to `format` that the file can hold. */
    LfFormat (*stored_format)(LfFormat format);
    gboolean (*write)(const LfWriting *writing, GError **error);
} LfCodec;

enum { LF_SIGNATURE_SIZE = 12, LF_JPEG_QUALITY = 95 };

extern const LfCodec lf_codec_png, lf_codec_tiff, lf_codec_jpeg, lf_codec_ppm, lf_codec_pfm,
    lf_codec_exr, lf_codec_webp, lf_codec_bmp;

/* Records a header, checks it against the limits and, if the pixels are wanted, allocates them. */
gboolean lf_codec_begin(const LfReading *reading, gint64 width, gint64 height, LfFormat format,
                        LfPicture *picture, GError **error);

/* Each sets `error` and returns FALSE. */
gboolean lf_codec_truncated(GError **error);
gboolean lf_codec_bad_header(GError **error);
gboolean lf_codec_unknown_colours(GError **error);

/* For formats of sRGB integers: 8 bits stay 8 bits, and anything deeper becomes 16. */
LfFormat lf_codec_integer_format(LfFormat format);

/* For formats of 8-bit RGB, with or without alpha. */
LfFormat lf_codec_rgb8_format(LfFormat format);

/* Between straight alpha and colours multiplied by it; each replaces `*raster`. */
void lf_codec_premultiply(LfRaster **raster);
void lf_codec_unpremultiply(LfRaster **raster);

static inline size_t lf_codec_row_size(const LfRaster *raster)
{
    return raster->width * lf_format_pixel_size(raster->format);
}
