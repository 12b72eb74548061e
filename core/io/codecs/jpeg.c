/* JPEG, through libjpeg. That library pads damaged data with grey and only warns; here it is an
 * error. Colour is written without subsampling, which would blur the parallax of coloured edges. */
#include "core/io/codecs/codec.h"

#include <setjmp.h>

#include <jpeglib.h>

#include <jerror.h>

typedef struct {
    struct jpeg_error_mgr manager;
    jmp_buf exit;
    GError **error;
} Handler;

static void on_error(j_common_ptr jpeg)
{
    Handler *handler = (Handler *)jpeg->err;
    char message[JMSG_LENGTH_MAX];
    jpeg->err->format_message(jpeg, message);
    if (jpeg->err->msg_code == JWRN_JPEG_EOF)
        lf_codec_truncated(handler->error);
    else
        lf_fail(handler->error, LF_ERROR_FILE, "%s", message);
    longjmp(handler->exit, 1);
}

static void on_message(j_common_ptr jpeg, int level)
{
    int code = jpeg->err->msg_code;
    if (level < 0 && (code == JWRN_JPEG_EOF || code == JWRN_HIT_MARKER ||
                      code == JWRN_HUFF_BAD_CODE || code == JWRN_MUST_RESYNC))
        on_error(jpeg);
}

static struct jpeg_error_mgr *set_up(Handler *handler, GError **error)
{
    jpeg_std_error(&handler->manager);
    handler->manager.error_exit = on_error;
    handler->manager.emit_message = on_message;
    handler->error = error;
    return &handler->manager;
}

static void read_metadata(j_decompress_ptr jpeg, LfPicture *picture)
{
    JOCTET *profile;
    unsigned length;
    if (jpeg_read_icc_profile(jpeg, &profile, &length))
        picture->profile = g_bytes_new_with_free_func(profile, length, free, profile);
    for (jpeg_saved_marker_ptr marker = jpeg->marker_list; marker; marker = marker->next)
        if (marker->marker == JPEG_COM && !picture->comment)
            picture->comment = g_strndup((const char *)marker->data, marker->data_length);
}

static gboolean decode(j_decompress_ptr jpeg, const LfReading *reading, LfPicture *picture,
                       GError **error)
{
    if (setjmp(((Handler *)jpeg->err)->exit))
        return FALSE;
    jpeg_create_decompress(jpeg);
    jpeg_mem_src(jpeg, reading->data, reading->size);
    jpeg_save_markers(jpeg, JPEG_APP0 + 2, G_MAXUINT16);
    jpeg_save_markers(jpeg, JPEG_COM, G_MAXUINT16);
    jpeg_read_header(jpeg, TRUE);
    if (jpeg->out_color_space != JCS_RGB && jpeg->out_color_space != JCS_GRAYSCALE)
        return lf_codec_unknown_colours(error);
    read_metadata(jpeg, picture);
    LfFormat format = {LF_U8, jpeg->out_color_space == JCS_RGB ? 3 : 1, LF_PERCEPTUAL};
    if (!lf_codec_begin(reading, jpeg->image_width, jpeg->image_height, format, picture, error))
        return FALSE;
    if (!picture->raster)
        return TRUE;
    jpeg_start_decompress(jpeg);
    for (int y = 0; y < picture->height; y++) {
        if (!lf_progress_step(reading->progress, (double)y / picture->height, error))
            return FALSE;
        jpeg_read_scanlines(jpeg, &(JSAMPROW){lf_raster_at(picture->raster, 0, y)}, 1);
    }
    return TRUE;
}

static gboolean read_jpeg(const LfReading *reading, LfPicture *picture, GError **error)
{
    Handler handler;
    struct jpeg_decompress_struct jpeg = {.err = set_up(&handler, error)};
    gboolean done = decode(&jpeg, reading, picture, error);
    jpeg_destroy_decompress(&jpeg);
    return done;
}

static gboolean encode(j_compress_ptr jpeg, const LfWriting *writing, GError **error)
{
    if (setjmp(((Handler *)jpeg->err)->exit))
        return FALSE;
    const LfRaster *raster = writing->pages[0];
    jpeg_create_compress(jpeg);
    jpeg_stdio_dest(jpeg, writing->file);
    jpeg->image_width = raster->width;
    jpeg->image_height = raster->height;
    jpeg->input_components = raster->format.channels;
    jpeg->in_color_space = raster->format.channels == 3 ? JCS_RGB : JCS_GRAYSCALE;
    jpeg_set_defaults(jpeg);
    jpeg_set_quality(jpeg, writing->quality, TRUE);
    jpeg->comp_info[0].h_samp_factor = jpeg->comp_info[0].v_samp_factor = 1;
    jpeg_start_compress(jpeg, TRUE);
    if (writing->profile)
        jpeg_write_icc_profile(jpeg, g_bytes_get_data(writing->profile, NULL),
                               g_bytes_get_size(writing->profile));
    if (writing->comment)
        jpeg_write_marker(jpeg, JPEG_COM, (const JOCTET *)writing->comment,
                          strlen(writing->comment));
    for (int y = 0; y < raster->height; y++) {
        if (!lf_progress_step(writing->progress, (double)y / raster->height, error))
            return FALSE;
        jpeg_write_scanlines(jpeg, &(JSAMPROW){lf_raster_at(raster, 0, y)}, 1);
    }
    jpeg_finish_compress(jpeg);
    return TRUE;
}

static gboolean write_jpeg(const LfWriting *writing, GError **error)
{
    Handler handler;
    struct jpeg_compress_struct jpeg = {.err = set_up(&handler, error)};
    gboolean done = encode(&jpeg, writing, error);
    jpeg_destroy_compress(&jpeg);
    return done;
}

static gboolean is_jpeg(const guint8 *start)
{
    return memcmp(start, "\xff\xd8\xff", 3) == 0;
}

static LfFormat jpeg_format(LfFormat format)
{
    return (LfFormat){LF_U8, lf_colours(format.channels), LF_PERCEPTUAL};
}

const LfCodec lf_codec_jpeg = {{"jpg", "jpeg"}, TRUE, is_jpeg, read_jpeg, jpeg_format, write_jpeg};
