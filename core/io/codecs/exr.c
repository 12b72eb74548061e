/* OpenEXR, through its C library: the R, G, B or Y, and A channels of the first part, from scan
 * lines or tiles. The data window is the picture. The format premultiplies alpha, so the colour of
 * fully clear pixels is lost. OpenEXR 3.1's C library cannot decode DWA compression, and
 * misreads some B44. */
#include <openexr.h>

#include "core/base/limits.h"
#include "core/io/codecs/codec.h"
#include "core/io/icc.h"

#define COMMENT_KEY "comments"

enum { PART = 0, ZIP_LINES = 16, ZIP_LEVEL = 3 };

static void stay_silent(G_GNUC_UNUSED exr_const_context_t exr, G_GNUC_UNUSED exr_result_t code,
                        G_GNUC_UNUSED const char *message)
{
}

static gboolean check(exr_result_t result, GError **error)
{
    return result == EXR_ERR_SUCCESS ||
           lf_fail(error, LF_ERROR_FILE, "%s", exr_get_default_error_message(result));
}

static int64_t read_bytes(G_GNUC_UNUSED exr_const_context_t exr, void *data, void *to,
                          uint64_t size, uint64_t at,
                          G_GNUC_UNUSED exr_stream_error_func_ptr_t fail)
{
    const LfReading *reading = data;
    if (at >= reading->size)
        return 0;
    size = MIN(size, reading->size - at);
    memcpy(to, reading->data + at, size);
    return (int64_t)size;
}

static int64_t measure(G_GNUC_UNUSED exr_const_context_t exr, void *data)
{
    return (int64_t)((const LfReading *)data)->size;
}

static int64_t write_bytes(G_GNUC_UNUSED exr_const_context_t exr, void *file, const void *from,
                           uint64_t size, uint64_t at,
                           G_GNUC_UNUSED exr_stream_error_func_ptr_t fail)
{
    return fseeko(file, (off_t)at, SEEK_SET) == 0 ? (int64_t)fwrite(from, 1, size, file) : -1;
}

/* The names of a picture's channels, a letter each. */
static const char *letters(int channels)
{
    return (const char *[]){"Y", "YA", "RGB", "RGBA"}[channels - 1];
}

/* Its place among `names`, or -1. */
static int channel_index(const char *name, const char *names)
{
    const char *found = name[0] && !name[1] ? strchr(names, name[0]) : NULL;
    return found ? (int)(found - names) : -1;
}

/* Points the library at the raster, whose pixel (x, y) is the corner of the chunk. */
static void connect(exr_coding_channel_info_t *channels, int count, const LfRaster *raster, int x,
                    int y)
{
    size_t size = lf_format_sample_size(raster->format);
    for (exr_coding_channel_info_t *channel = channels; channel < channels + count; channel++) {
        int index = channel_index(channel->channel_name, letters(raster->format.channels));
        channel->decode_to_ptr = index < 0 ? NULL : lf_raster_at(raster, x, y) + index * size;
        channel->user_bytes_per_element = (int16_t)size;
        channel->user_data_type = size == 2 ? EXR_PIXEL_HALF : EXR_PIXEL_FLOAT;
        channel->user_pixel_stride = (int32_t)lf_format_pixel_size(raster->format);
        channel->user_line_stride = (int32_t)lf_codec_row_size(raster);
    }
}

static gboolean find_format(exr_const_context_t exr, LfFormat *format)
{
    enum { RGB = 7, ALPHA = 8, GREY = 16 }; /* bits in the order of "RGBAY" */
    const exr_attr_chlist_t *list;
    if (exr_get_channels(exr, PART, &list) != EXR_ERR_SUCCESS)
        return FALSE;
    int found = 0;
    *format = (LfFormat){LF_HALF, 0, LF_LINEAR};
    for (int i = 0; i < list->num_channels; i++) {
        const exr_attr_chlist_entry_t *entry = &list->entries[i];
        int index = channel_index(entry->name.str, "RGBAY");
        if (entry->x_sampling != 1 || entry->y_sampling != 1 ||
            (index >= 0 && entry->pixel_type == EXR_PIXEL_UINT))
            return FALSE;
        found |= index >= 0 ? 1 << index : 0;
        if (index >= 0 && entry->pixel_type == EXR_PIXEL_FLOAT)
            format->type = LF_FLOAT;
    }
    format->channels = ((found & RGB) == RGB ? 3 : 1) + !!(found & ALPHA);
    return (found & RGB) == RGB || (found & GREY);
}

static void read_metadata(exr_const_context_t exr, LfFormat format, LfPicture *picture)
{
    const char *comment;
    int32_t length;
    if (exr_attr_get_string(exr, PART, COMMENT_KEY, &length, &comment) == EXR_ERR_SUCCESS)
        picture->comment = g_strndup(comment, length);
    exr_attr_chromaticities_t c;
    if (format.channels >= 3 &&
        exr_attr_get_chromaticities(exr, PART, "chromaticities", &c) == EXR_ERR_SUCCESS)
        picture->profile = lf_icc_from_chromaticities((double[]){
            c.red_x, c.red_y, c.green_x, c.green_y, c.blue_x, c.blue_y, c.white_x, c.white_y});
}

static exr_result_t read_chunk(exr_const_context_t exr, const exr_chunk_info_t *chunk, int x, int y,
                               LfRaster *raster)
{
    if (chunk->width > raster->width - x || chunk->height > raster->height - y)
        return EXR_ERR_BAD_CHUNK_LEADER;
    exr_decode_pipeline_t pipeline = EXR_DECODE_PIPELINE_INITIALIZER;
    exr_result_t result = exr_decoding_initialize(exr, PART, chunk, &pipeline);
    if (!result)
        connect(pipeline.channels, pipeline.channel_count, raster, x, y);
    result = result ? result : exr_decoding_choose_default_routines(exr, PART, &pipeline);
    result = result ? result : exr_decoding_run(exr, PART, &pipeline);
    exr_decoding_destroy(exr, &pipeline);
    return result;
}

static gboolean read_pixels(exr_const_context_t exr, gboolean tiled, int top,
                            const LfProgress *progress, LfRaster *raster, GError **error)
{
    int32_t width = raster->width, height = 0;
    if (!check(tiled ? exr_get_tile_sizes(exr, PART, 0, 0, &width, &height)
                     : exr_get_scanlines_per_chunk(exr, PART, &height),
               error))
        return FALSE;
    if (!lf_limits_check_picture(width, height, NULL))
        return lf_codec_bad_header(error);
    for (int y = 0; y < raster->height; y += height)
        for (int x = 0; x < raster->width; x += width) {
            exr_chunk_info_t chunk;
            exr_result_t result =
                tiled ? exr_read_tile_chunk_info(exr, PART, x / width, y / height, 0, 0, &chunk)
                      : exr_read_scanline_chunk_info(exr, PART, top + y, &chunk);
            if (!check(result ? result : read_chunk(exr, &chunk, x, y, raster), error) ||
                !lf_progress_step(progress, (double)y / raster->height, error))
                return FALSE;
        }
    return TRUE;
}

static gboolean decode(exr_const_context_t exr, const LfReading *reading, LfPicture *picture,
                       GError **error)
{
    exr_storage_t storage;
    exr_compression_t compression;
    exr_attr_box2i_t window;
    LfFormat format;
    if (exr_get_storage(exr, PART, &storage) || exr_get_compression(exr, PART, &compression) ||
        exr_get_data_window(exr, PART, &window))
        return lf_codec_bad_header(error);
    if (storage > EXR_STORAGE_TILED || !find_format(exr, &format))
        return lf_codec_unknown_colours(error);
    if (compression >= EXR_COMPRESSION_B44)
        return lf_fail(error, LF_ERROR_FILE, _("it is compressed with B44 or DWA, not ZIP or PIZ"));
    read_metadata(exr, format, picture);
    if (!lf_codec_begin(reading, (gint64)window.max.x - window.min.x + 1,
                        (gint64)window.max.y - window.min.y + 1, format, picture, error))
        return FALSE;
    if (!picture->raster)
        return TRUE;
    if (!read_pixels(exr, storage == EXR_STORAGE_TILED, window.min.y, reading->progress,
                     picture->raster, error))
        return FALSE;
    lf_codec_unpremultiply(&picture->raster);
    return TRUE;
}

static gboolean read_exr(const LfReading *reading, LfPicture *picture, GError **error)
{
    exr_context_initializer_t setup = EXR_DEFAULT_CONTEXT_INITIALIZER;
    setup.error_handler_fn = stay_silent;
    setup.user_data = (gpointer)reading;
    setup.read_fn = read_bytes;
    setup.size_fn = measure;
    setup.flags = EXR_CONTEXT_FLAG_STRICT_HEADER | EXR_CONTEXT_FLAG_DISABLE_CHUNK_RECONSTRUCTION;
    exr_context_t exr = NULL;
    gboolean done = check(exr_start_read(&exr, "OpenEXR", &setup), error) &&
                    decode(exr, reading, picture, error);
    exr_finish(&exr);
    return done;
}

static exr_result_t write_header(exr_context_t exr, const LfRaster *raster, const char *comment)
{
    exr_result_t result = exr_add_part(exr, NULL, EXR_STORAGE_SCANLINE, &(int){0});
    if (!result)
        result = exr_initialize_required_attr_simple(exr, PART, raster->width, raster->height,
                                                     EXR_COMPRESSION_ZIP);
    exr_pixel_type_t type = raster->format.type == LF_HALF ? EXR_PIXEL_HALF : EXR_PIXEL_FLOAT;
    for (const char *letter = letters(raster->format.channels); !result && *letter; letter++)
        result = exr_add_channel(exr, PART, (char[]){*letter, '\0'}, type,
                                 EXR_PERCEPTUALLY_LOGARITHMIC, 1, 1);
    if (!result && comment)
        result = exr_attr_set_string(exr, PART, COMMENT_KEY, comment);
    return result ? result : exr_write_header(exr);
}

static exr_result_t write_chunk(exr_context_t exr, const LfRaster *raster, int y)
{
    exr_chunk_info_t chunk;
    exr_encode_pipeline_t pipeline = EXR_ENCODE_PIPELINE_INITIALIZER;
    exr_result_t result = exr_write_scanline_chunk_info(exr, PART, y, &chunk);
    result = result ? result : exr_encoding_initialize(exr, PART, &chunk, &pipeline);
    if (!result)
        connect(pipeline.channels, pipeline.channel_count, raster, 0, y);
    result = result ? result : exr_encoding_choose_default_routines(exr, PART, &pipeline);
    result = result ? result : exr_encoding_run(exr, PART, &pipeline);
    exr_encoding_destroy(exr, &pipeline);
    return result;
}

static gboolean write_exr(const LfWriting *writing, GError **error)
{
    const LfRaster *raster = writing->pages[0];
    g_autoptr(LfRaster) multiplied = NULL;
    if (lf_has_alpha(raster->format.channels)) {
        multiplied = lf_raster_convert(raster, raster->format);
        lf_codec_premultiply(&multiplied);
        raster = multiplied;
    }
    exr_context_initializer_t setup = EXR_DEFAULT_CONTEXT_INITIALIZER;
    setup.error_handler_fn = stay_silent;
    setup.user_data = writing->file;
    setup.write_fn = write_bytes;
    setup.zip_level = ZIP_LEVEL;
    exr_context_t exr = NULL;
    gboolean done =
        check(exr_start_write(&exr, "OpenEXR", EXR_WRITE_FILE_DIRECTLY, &setup), error) &&
        check(write_header(exr, raster, writing->comment), error);
    for (int y = 0; done && y < raster->height; y += ZIP_LINES)
        done = lf_progress_step(writing->progress, (double)y / raster->height, error) &&
               check(write_chunk(exr, raster, y), error);
    exr_result_t finished = exr_finish(&exr);
    return done && check(finished, error);
}

static gboolean is_exr(const guint8 *start)
{
    return memcmp(start, "\x76\x2f\x31\x01", 4) == 0;
}

/* Halves stay halves only if nothing is computed from them on the way. */
static LfFormat exr_format(LfFormat format)
{
    gboolean half =
        format.type == LF_HALF && format.encoding == LF_LINEAR && !lf_has_alpha(format.channels);
    return (LfFormat){half ? LF_HALF : LF_FLOAT, format.channels, LF_LINEAR};
}

const LfCodec lf_codec_exr = {{"exr"}, FALSE, is_exr, read_exr, exr_format, write_exr};
