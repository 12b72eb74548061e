/* The formats that are decoded without a library: PPM, PFM and BMP. */
#include "core/io/codecs/codec.h"
#include "tests/fuzz/target.h"

int LLVMFuzzerTestOneInput(const guint8 *data, size_t size)
{
    const LfCodec *const codecs[] = {&lf_codec_ppm, &lf_codec_pfm, &lf_codec_bmp};
    guint8 start[LF_SIGNATURE_SIZE] = {0};
    memcpy(start, data, MIN(size, sizeof start));
    for (size_t i = 0; i < G_N_ELEMENTS(codecs); i++) {
        if (!codecs[i]->recognises(start))
            continue;
        LfPicture picture = {0};
        g_autoptr(GError) error = NULL;
        gboolean done =
            codecs[i]->read(&(LfReading){data, size, .depth = LF_READ_PIXELS}, &picture, &error);
        g_assert_true(done ? picture.raster && !error : error != NULL);
        lf_raster_free(picture.raster);
        g_bytes_unref(picture.profile);
        g_free(picture.comment);
    }
    return 0;
}
