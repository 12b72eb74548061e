/* The file formats, and writing in any of them. */
#pragma once

#include "core/io/codecs/codec.h"
#include "core/io/staging.h"

/* Each gives NULL if there is none. */
const LfCodec *lf_codec_for_name(const char *name);
const LfCodec *lf_codec_for_contents(const guint8 *data, size_t size);

/* Stages one file. The pages may be in any one format and are converted, with their profile, to
 * what the codec can hold; `writing.file` is not used. */
gboolean lf_codec_stage(const LfCodec *codec, LfWriting writing, LfStaging *staging,
                        const char *name, GError **error);
