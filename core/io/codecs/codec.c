#include "core/io/codecs/codec.h"

#include "core/base/limits.h"

gboolean lf_codec_begin(const LfReading *reading, gint64 width, gint64 height, LfFormat format,
                        LfPicture *picture, GError **error)
{
    if (!lf_limits_check_picture(width, height, error) ||
        !lf_limits_check_memory((double)(width * height * lf_format_pixel_size(format)), error))
        return FALSE;
    picture->width = (int)width;
    picture->height = (int)height;
    picture->format = format;
    picture->pages = MAX(picture->pages, 1);
    if (reading->depth == LF_READ_PIXELS)
        picture->raster = lf_raster_new(picture->width, picture->height, format);
    return TRUE;
}

gboolean lf_codec_truncated(GError **error)
{
    return lf_fail(error, LF_ERROR_FILE, _("it ends too soon"));
}

gboolean lf_codec_bad_header(GError **error)
{
    return lf_fail(error, LF_ERROR_FILE, _("its header is damaged"));
}

gboolean lf_codec_unknown_colours(GError **error)
{
    return lf_fail(error, LF_ERROR_FILE, _("its pixels are not plain gray, RGB or palette colors"));
}

/* Where alpha is 0, dividing leaves the colour as it is. */
static void scale_by_alpha(LfRaster **raster, gboolean divide)
{
    LfFormat format = (*raster)->format;
    if (!lf_has_alpha(format.channels))
        return;
    g_autoptr(LfImage) image = lf_raster_to_image(*raster, format.encoding);
    const float *alpha = lf_image_plane(image, format.channels - 1);
    for (int c = 0; c < lf_colours(format.channels); c++) {
        float *plane = lf_image_plane(image, c);
        for (size_t i = 0; i < lf_image_pixels(image); i++)
            plane[i] = !divide        ? plane[i] * alpha[i]
                       : alpha[i] > 0 ? plane[i] / alpha[i]
                                      : plane[i];
    }
    lf_raster_free(*raster);
    *raster = lf_raster_from_image(image, format.encoding, format);
}

void lf_codec_premultiply(LfRaster **raster)
{
    scale_by_alpha(raster, FALSE);
}

void lf_codec_unpremultiply(LfRaster **raster)
{
    scale_by_alpha(raster, TRUE);
}

LfFormat lf_codec_integer_format(LfFormat format)
{
    return (LfFormat){format.type == LF_U8 ? LF_U8 : LF_U16, format.channels, LF_PERCEPTUAL};
}

LfFormat lf_codec_rgb8_format(LfFormat format)
{
    return (LfFormat){LF_U8, 3 + lf_has_alpha(format.channels), LF_PERCEPTUAL};
}
