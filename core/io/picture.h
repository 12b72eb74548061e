/* One picture in one file. The format is told by the contents when reading, and by the extension
 * when writing. Paths are in the file system's encoding. */
#pragma once

#include "core/base/progress.h"
#include "core/base/raster.h"

typedef struct {
    int width, height;
    LfFormat format;
    int pages;        /* in the file; counted only when the first is read */
    GBytes *profile;  /* ICC, or NULL for sRGB */
    char *comment;    /* or NULL */
    LfRaster *raster; /* NULL if only the header was read */
} LfPicture;

typedef enum { LF_READ_HEADER, LF_READ_PIXELS } LfReadDepth;

/* `page` counts from 0. */
LfPicture *lf_picture_read(const char *path, int page, LfReadDepth depth,
                           const LfProgress *progress, GError **error);
void lf_picture_free(LfPicture *picture);
G_DEFINE_AUTOPTR_CLEANUP_FUNC(LfPicture, lf_picture_free)

/* The first page. `profile` may be NULL. */
LfRaster *lf_picture_load(const char *path, GBytes **profile, GError **error);

/* Converts to what the format can hold. An earlier file is replaced only by a complete one. */
gboolean lf_picture_save(const char *path, const LfRaster *raster, GBytes *profile, GError **error);
