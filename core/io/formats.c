#include "core/io/formats.h"

#include "core/io/icc.h"

static const LfCodec *const codecs[] = {&lf_codec_png,  &lf_codec_tiff, &lf_codec_jpeg,
                                        &lf_codec_ppm,  &lf_codec_pfm,  &lf_codec_exr,
                                        &lf_codec_webp, &lf_codec_bmp};

const LfCodec *lf_codec_for_name(const char *name)
{
    const char *dot = strrchr(name, '.');
    for (size_t i = 0; dot && i < G_N_ELEMENTS(codecs); i++)
        for (const char *const *extension = codecs[i]->extensions; *extension; extension++)
            if (g_ascii_strcasecmp(dot + 1, *extension) == 0)
                return codecs[i];
    return NULL;
}

const LfCodec *lf_codec_for_contents(const guint8 *data, size_t size)
{
    guint8 start[LF_SIGNATURE_SIZE] = {0};
    if (size > 0)
        memcpy(start, data, MIN(size, sizeof start));
    for (size_t i = 0; i < G_N_ELEMENTS(codecs); i++)
        if (codecs[i]->recognises(start))
            return codecs[i];
    return NULL;
}

static gboolean carries_profile(const LfCodec *codec, LfFormat format)
{
    return codec->holds_profile &&
           lf_colours(codec->stored_format(format).channels) == lf_colours(format.channels);
}

LfFormat lf_codec_stored_format(const LfCodec *codec, LfFormat format, GBytes *profile)
{
    LfFormat stored = codec->stored_format(format);
    /* Linear integers with a profile of their own came from such a file, and go back unchanged. */
    if (profile && carries_profile(codec, format) && stored.type == format.type)
        stored.encoding = format.encoding;
    return stored;
}

gboolean lf_codec_drops_profile(const LfCodec *codec, LfFormat format, GBytes *profile)
{
    return !carries_profile(codec, format) && !lf_icc_equivalent(profile, NULL, format);
}

/* Programs disagree on what linear integers and untagged floats mean, so those get a profile. */
static GBytes *stored_profile(const LfCodec *codec, LfFormat format, LfFormat stored, GBytes *own)
{
    if (!carries_profile(codec, format))
        return NULL;
    if (own && stored.encoding == format.encoding)
        return g_bytes_ref(own);
    gboolean plain = stored.encoding == LF_PERCEPTUAL && stored.type <= LF_U32;
    return own || !plain ? lf_icc_with_encoding(own, stored) : NULL;
}

typedef struct {
    const LfCodec *codec;
    LfWriting writing;
} Job;

static gboolean write_file(FILE *file, gconstpointer data, GError **error)
{
    Job job = *(const Job *)data;
    job.writing.file = file;
    return job.codec->write(&job.writing, error);
}

gboolean lf_codec_stage(const LfCodec *codec, LfWriting writing, LfStaging *staging,
                        const char *name, GError **error)
{
    LfFormat format = writing.pages[0]->format;
    GBytes *own = lf_icc_fits(writing.profile, format.channels) ? writing.profile : NULL;
    LfFormat stored = lf_codec_stored_format(codec, format, own);
    g_autoptr(GBytes) profile = stored_profile(codec, format, stored, own);
    g_autoptr(GPtrArray) pages = g_ptr_array_new_with_free_func((GDestroyNotify)lf_raster_free);
    if (!lf_format_equal(format, stored) || (own && own != profile)) {
        for (int page = 0; page < writing.count; page++)
            g_ptr_array_add(pages, lf_icc_convert(writing.pages[page], own, stored, profile));
        writing.pages = (const LfRaster *const *)pages->pdata;
    }
    writing.profile = profile;
    return lf_staging_add(staging, name, write_file, &(Job){codec, writing}, error);
}
