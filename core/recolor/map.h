/* An edit of the whole picture that depends on the colour alone, such as Curves or Hue-Saturation.
 * It needs no disparity, and holds for what only the other views see too. */
#pragma once

#include "core/edit/edit.h"

typedef struct LfColourMap LfColourMap;

/* NULL unless one map explains nearly all of the picture, and leaves the unedited pixels alone. */
LfColourMap *lf_colour_map_fit(const LfEdit *edit);

/* Maps `image` in place, and returns the pixels that changed. */
LfMask *lf_colour_map_apply(const LfColourMap *map, LfImage *image);

/* What is left to do once the map is applied; NULL if nothing. It has no strokes. */
LfEdit *lf_colour_map_remainder(const LfColourMap *map, const LfEdit *edit);
void lf_colour_map_free(LfColourMap *map);
G_DEFINE_AUTOPTR_CLEANUP_FUNC(LfColourMap, lf_colour_map_free)
