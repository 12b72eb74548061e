#include "core/io/formats.h"

static const LfCodec *const codecs[] = {&lf_codec_png, &lf_codec_ppm, &lf_codec_pfm};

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
    g_autoptr(LfRaster) stored =
        lf_raster_convert(writing.pages[0], codec->stored_format(writing.pages[0]->format));
    writing.pages = (const LfRaster *const *)&stored;
    return lf_staging_add(staging, name, write_file, &(Job){codec, writing}, error);
}
