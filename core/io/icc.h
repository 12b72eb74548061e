/* ICC profiles, through Little CMS.
 *
 * As in GIMP 2.10, a profile describes the values as they are stored. NULL stands for sRGB, or for
 * sRGB's primaries in linear light if the format is linear; for grey, only the curve counts.
 */
#pragma once

#include "core/base/raster.h"

/* Whether `profile`, which may be NULL, is a usable one for pictures with these channels. */
gboolean lf_icc_fits(GBytes *profile, int channels);
LfEncoding lf_icc_encoding(GBytes *profile);

/* Whether no colour differs by half an 8-bit level between the two. */
gboolean lf_icc_equivalent(GBytes *a, GBytes *b, LfFormat format);

/* The primaries of `profile`, or sRGB's if it has none, with the curve of `format`. */
GBytes *lf_icc_with_encoding(GBytes *profile, LfFormat format);

/* A linear profile from the x and y of red, green, blue and white; NULL if they are absurd. */
GBytes *lf_icc_from_chromaticities(const double xy[8]);

/* The same colours in another format and profile. Floats are not clipped. A profile that does not
 * fit counts as NULL. */
LfRaster *lf_icc_convert(const LfRaster *raster, GBytes *from, LfFormat format, GBytes *to);
