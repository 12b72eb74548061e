#include "core/io/subset.h"

/* Gives the first index kept. */
static int thin_out(int *count, int step, int central)
{
    int middle = *count / 2, before = middle / step;
    int available = before + 1 + (*count - 1 - middle) / step;
    *count = central == LF_AUTO ? available : MIN(central, available);
    int skipped = CLAMP(before - *count / 2, 0, available - *count);
    return middle - (before - skipped) * step;
}

LfSubset lf_subset_new(int rows, int columns, int step, int central)
{
    LfSubset subset = {rows, columns, 0, step * columns, step};
    subset.first =
        thin_out(&subset.rows, step, central) * columns + thin_out(&subset.columns, step, central);
    return subset;
}
