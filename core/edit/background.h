/* The depth of what the artist painted into a hole, which the reference view never saw. */
#pragma once

#include "core/edit/hole.h"
#include "core/geometry/disparity.h"

/* The disparity of the edited view. `seen` is its estimate with the object left out, of which the
 * hole and a band of `surroundings` pixels around it are used. `reach` is that of the grid. */
LfImage *lf_background_disparity(const LfHole *hole, const LfDisparity *seen, int surroundings,
                                 float reach);
