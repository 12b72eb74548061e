#include "core/edit/region.h"

LfRect lf_region_grow(const LfSource *source, LfRect rect, float disparity, int more)
{
    int margin = (int)ceilf(disparity * lf_grid_reach(&source->grid)) + more;
    return lf_rect_intersect(lf_rect_grow(rect, margin), lf_source_rect(source));
}

gboolean lf_region_range(const LfSource *source, LfRect rect, LfDisparityRange *range,
                         GError **error)
{
    const LfGrid *grid = &source->grid;
    g_autofree gboolean *wanted = lf_disparity_views(grid, TRUE);
    for (int view = 0; view < lf_grid_count(grid) && MIN(grid->rows, grid->columns) > 1; view++)
        wanted[view] = abs(view / grid->columns - grid->reference_row) <= 1 &&
                       abs(view % grid->columns - grid->reference_column) <= 1;
    g_autoptr(LfField) field = lf_field_load(source, rect, LF_PERCEPTUAL, wanted, NULL, error);
    if (field)
        *range = lf_disparity_range(field);
    return field != NULL;
}
