#include "core/io/picture.h"

#include <errno.h>
#include <unistd.h>

#include "core/io/formats.h"
#include "core/io/icc.h"

static gboolean decode(const char *path, LfReading reading, LfPicture *picture, GError **error)
{
    if (access(path, R_OK) != 0)
        return lf_fail(error, LF_ERROR_FILE, "%s", g_strerror(errno));
    g_autoptr(GMappedFile) file =
        g_file_test(path, G_FILE_TEST_IS_REGULAR) ? g_mapped_file_new(path, FALSE, NULL) : NULL;
    reading.data = file ? (const guint8 *)g_mapped_file_get_contents(file) : NULL;
    reading.size = file ? g_mapped_file_get_length(file) : 0;
    if (file && reading.size == 0)
        return lf_fail(error, LF_ERROR_FILE, _("it is empty"));
    const LfCodec *codec = lf_codec_for_contents(reading.data, reading.size);
    if (!codec)
        return lf_fail(error, LF_ERROR_FILE,
                       _("it is not a PNG, JPEG, TIFF, BMP, PPM, WebP, PFM or OpenEXR picture"));
    if (!codec->read(&reading, picture, error))
        return FALSE;
    if (picture->profile && lf_icc_fits(picture->profile, picture->format.channels))
        picture->format.encoding = lf_icc_encoding(picture->profile);
    if (picture->raster)
        picture->raster->format = picture->format;
    return TRUE;
}

LfPicture *lf_picture_read(const char *path, int page, LfReadDepth depth,
                           const LfProgress *progress, GError **error)
{
    g_autoptr(LfPicture) picture = g_new0(LfPicture, 1);
    g_autoptr(GError) problem = NULL;
    if (decode(path, (LfReading){NULL, 0, page, depth, progress}, picture, &problem))
        return g_steal_pointer(&picture);
    g_autofree char *shown = g_filename_display_name(path);
    if (problem->code == LF_ERROR_FILE)
        lf_fail(error, LF_ERROR_FILE,
                _("“%s” cannot be read: %s. Replace it with a good copy, or move it away."), shown,
                problem->message);
    else
        g_propagate_prefixed_error(error, g_steal_pointer(&problem), "%s: ", shown);
    return NULL;
}

void lf_picture_free(LfPicture *picture)
{
    if (!picture)
        return;
    g_bytes_unref(picture->profile);
    g_free(picture->comment);
    lf_raster_free(picture->raster);
    g_free(picture);
}

LfRaster *lf_picture_load(const char *path, GBytes **profile, GError **error)
{
    g_autoptr(LfPicture) picture = lf_picture_read(path, 0, LF_READ_PIXELS, NULL, error);
    if (!picture)
        return NULL;
    if (profile)
        *profile = g_steal_pointer(&picture->profile);
    return g_steal_pointer(&picture->raster);
}

gboolean lf_picture_save(const char *path, const LfRaster *raster, GBytes *profile, GError **error)
{
    g_autofree char *folder = g_path_get_dirname(path), *name = g_path_get_basename(path);
    const LfCodec *codec = lf_codec_for_name(name);
    g_return_val_if_fail(codec, FALSE);
    g_autoptr(LfStaging) staging = lf_staging_new(folder, error);
    LfWriting writing = {
        .pages = &raster, .count = 1, .profile = profile, .quality = LF_JPEG_QUALITY};
    return staging && lf_codec_stage(codec, writing, staging, name, error) &&
           lf_staging_commit(staging, NULL, error);
}
