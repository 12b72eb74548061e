/* The background that other views really see behind an object. */
#pragma once

#include "core/remove/setting.h"

/* Puts it into `image`, and takes those pixels out of `missing`. Both cover `setting->rect`. */
gboolean lf_uncover(const LfSource *source, const LfSetting *setting, LfImage *image,
                    LfMask *missing, const LfProgress *progress, GError **error);
