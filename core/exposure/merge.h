/* Merging exposures of a light field into one of high dynamic range. */
#pragma once

#include "core/exposure/bracket.h"
#include "core/exposure/clipping.h"
#include "core/exposure/tile.h"

/* A 32-bit linear light field in the frame, scale and grid of the longest exposure. */
LfStack *lf_merge(const LfBracket *bracket, const LfTileOptions *options,
                  const LfProgress *progress, GError **error);
