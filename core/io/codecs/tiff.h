/* What reading and writing TIFF share. */
#pragma once

#include <tiffio.h>

#include "core/io/codecs/codec.h"

G_DEFINE_AUTOPTR_CLEANUP_FUNC(TIFF, TIFFClose)

/* Leaves `file` open when closed. libtiff's first error goes to `problem`. */
TIFF *lf_tiff_open(FILE *file, const char *mode, GError **problem);

/* Hands `*problem`, or a general one, on to `error`, and returns FALSE. */
gboolean lf_tiff_fail(GError **problem, GError **error);

gboolean lf_tiff_read(const LfReading *reading, LfPicture *picture, GError **error);
