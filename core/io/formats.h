/* The file formats, and writing in any of them. */
#pragma once

#include "core/io/codecs/codec.h"
#include "core/io/staging.h"

/* Each gives NULL if there is none. */
const LfCodec *lf_codec_for_name(const char *name);
const LfCodec *lf_codec_for_contents(const guint8 *data, size_t size);

/* The format that a file will have, for pixels in `format` that `profile` describes. */
LfFormat lf_codec_stored_format(const LfCodec *codec, LfFormat format, GBytes *profile);

/* Whether the file cannot carry `profile`, so that its colours are converted to sRGB. */
gboolean lf_codec_drops_profile(const LfCodec *codec, LfFormat format, GBytes *profile);

/* Stages one file. The pages may be in any one format and are converted, with their profile, to
 * what the codec can hold; `writing.file` is not used. */
gboolean lf_codec_stage(const LfCodec *codec, LfWriting writing, LfStaging *staging,
                        const char *name, GError **error);
