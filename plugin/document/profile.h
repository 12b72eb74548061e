/* Colour profiles of images, as ICC bytes. NULL stands for GIMP's built-in sRGB. */
#pragma once

#include "core/base/raster.h"

/* The profile that describes the image's colours once they are stored in `format`: its own, or one
 * with the same primaries if the encoding differs. */
GBytes *lf_profile_get(gint32 image, LfFormat format);

/* Assigns the profile without changing any pixel. FALSE if GIMP cannot use it for this image. */
gboolean lf_profile_set(gint32 image, GBytes *profile);
