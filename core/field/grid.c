#include "core/field/grid.h"

#include <math.h>

LfGrid lf_grid_new(int rows, int columns)
{
    return (LfGrid){rows, columns, rows / 2, columns / 2, {1, 0}, {0, 1}};
}

LfOffset lf_grid_offset(const LfGrid *grid, int view)
{
    int right = view % grid->columns - grid->reference_column;
    int down = view / grid->columns - grid->reference_row;
    return (LfOffset){right * grid->column_step.u + down * grid->row_step.u,
                      right * grid->column_step.v + down * grid->row_step.v};
}

void lf_grid_orient(LfGrid *grid, LfOrientation orientation)
{
    float sign = orientation.reverse ? -1 : 1;
    LfOffset horizontal = {orientation.mirror ? -sign : sign, 0}, vertical = {0, sign};
    grid->column_step = orientation.swap ? vertical : horizontal;
    grid->row_step = orientation.swap ? horizontal : vertical;
}

LfOrientation lf_grid_orientation(const LfGrid *grid)
{
    LfOffset column = grid->column_step, row = grid->row_step;
    gboolean swap = fabsf(column.v) + fabsf(row.u) > fabsf(column.u) + fabsf(row.v);
    float horizontal = swap ? row.u : column.u, vertical = swap ? column.v : row.v;
    return (LfOrientation){swap, (horizontal < 0) != (vertical < 0), vertical < 0};
}

float lf_grid_reach(const LfGrid *grid)
{
    float reach = 0;
    for (int view = 0; view < lf_grid_count(grid); view++) {
        LfOffset offset = lf_grid_offset(grid, view);
        reach = fmaxf(reach, fmaxf(fabsf(offset.u), fabsf(offset.v)));
    }
    return reach;
}
