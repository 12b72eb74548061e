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

LfFormat lf_codec_integer_format(LfFormat format)
{
    return (LfFormat){format.type == LF_U8 ? LF_U8 : LF_U16, format.channels, LF_PERCEPTUAL};
}
