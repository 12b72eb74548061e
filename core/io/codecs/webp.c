/* Still WebP pictures, through libwebp; always written without loss. The format has no grey. */
#include <webp/decode.h>
#include <webp/encode.h>
#include <webp/mux.h>

#include "core/io/codecs/codec.h"

G_DEFINE_AUTOPTR_CLEANUP_FUNC(WebPMux, WebPMuxDelete)
G_DEFINE_AUTO_CLEANUP_CLEAR_FUNC(WebPData, WebPDataClear)
G_DEFINE_AUTO_CLEANUP_CLEAR_FUNC(WebPPicture, WebPPictureFree)
G_DEFINE_AUTO_CLEANUP_CLEAR_FUNC(WebPMemoryWriter, WebPMemoryWriterClear)

enum { EFFORT = 2 }; /* of 0..9; more takes many times as long to gain a few percent */

static gboolean read_webp(const LfReading *reading, LfPicture *picture, GError **error)
{
    WebPBitstreamFeatures features;
    if (WebPGetFeatures(reading->data, reading->size, &features) != VP8_STATUS_OK)
        return lf_codec_bad_header(error);
    if (features.has_animation)
        return lf_fail(error, LF_ERROR_FILE, _("it is an animation"));
    g_autoptr(WebPMux) chunks = WebPMuxCreate(&(WebPData){reading->data, reading->size}, FALSE);
    WebPData profile;
    if (chunks && WebPMuxGetChunk(chunks, "ICCP", &profile) == WEBP_MUX_OK)
        picture->profile = g_bytes_new(profile.bytes, profile.size);
    LfFormat format = {LF_U8, features.has_alpha ? 4 : 3, LF_PERCEPTUAL};
    if (!lf_codec_begin(reading, features.width, features.height, format, picture, error))
        return FALSE;
    if (!picture->raster)
        return TRUE;
    size_t row_size = lf_codec_row_size(picture->raster);
    return (features.has_alpha ? WebPDecodeRGBAInto : WebPDecodeRGBInto)(
               reading->data, reading->size, picture->raster->data, row_size * picture->height,
               (int)row_size) ||
           lf_fail(error, LF_ERROR_FILE, _("its pixels are damaged or cut short"));
}

static int report(int percent, const WebPPicture *picture)
{
    return lf_progress_step(picture->user_data, percent / 100., NULL);
}

static gboolean encode(const LfWriting *writing, WebPMemoryWriter *output)
{
    const LfRaster *raster = writing->pages[0];
    WebPConfig config;
    g_auto(WebPPicture) picture = {0};
    if (!WebPConfigInit(&config) || !WebPConfigLosslessPreset(&config, EFFORT) ||
        !WebPPictureInit(&picture))
        return FALSE;
    config.exact = TRUE; /* keeps the colour of clear pixels */
    picture.use_argb = TRUE;
    picture.width = raster->width;
    picture.height = raster->height;
    picture.writer = WebPMemoryWrite;
    picture.custom_ptr = output;
    picture.progress_hook = report;
    picture.user_data = (gpointer)writing->progress;
    return (raster->format.channels == 4 ? WebPPictureImportRGBA : WebPPictureImportRGB)(
               &picture, raster->data, (int)lf_codec_row_size(raster)) &&
           WebPEncode(&config, &picture);
}

static gboolean assemble(WebPData pixels, GBytes *profile, WebPData *whole)
{
    g_autoptr(WebPMux) chunks = WebPMuxCreate(&pixels, FALSE);
    WebPData icc = {0};
    icc.bytes = profile ? g_bytes_get_data(profile, &icc.size) : NULL;
    return chunks && (!profile || WebPMuxSetChunk(chunks, "ICCP", &icc, FALSE) == WEBP_MUX_OK) &&
           WebPMuxAssemble(chunks, whole) == WEBP_MUX_OK;
}

static gboolean write_webp(const LfWriting *writing, GError **error)
{
    if (MAX(writing->pages[0]->width, writing->pages[0]->height) > WEBP_MAX_DIMENSION)
        return lf_fail(error, LF_ERROR_LIMIT,
                       _("WebP holds at most %d pixels a side. Choose PNG or TIFF."),
                       WEBP_MAX_DIMENSION);
    g_auto(WebPMemoryWriter) output;
    g_auto(WebPData) whole = {0};
    WebPMemoryWriterInit(&output);
    if (!encode(writing, &output) ||
        !assemble((WebPData){output.mem, output.size}, writing->profile, &whole))
        return lf_progress_step(writing->progress, 1, error) &&
               lf_fail(error, LF_ERROR_FILE, _("the encoder ran out of memory"));
    fwrite(whole.bytes, 1, whole.size, writing->file);
    return TRUE;
}

static gboolean is_webp(const guint8 *start)
{
    return memcmp(start, "RIFF", 4) == 0 && memcmp(start + 8, "WEBP", 4) == 0;
}

const LfCodec lf_codec_webp = {{"webp"},  TRUE, is_webp, read_webp, lf_codec_rgb8_format,
                               write_webp};
