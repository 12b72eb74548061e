#include "core/base/rect.h"

LfRect lf_rect_intersect(LfRect a, LfRect b)
{
    int x = MAX(a.x, b.x), y = MAX(a.y, b.y);
    int right = MIN(a.x + a.width, b.x + b.width), bottom = MIN(a.y + a.height, b.y + b.height);
    return right > x && bottom > y ? (LfRect){x, y, right - x, bottom - y} : (LfRect){0};
}

LfRect lf_rect_union(LfRect a, LfRect b)
{
    if (lf_rect_is_empty(a) || lf_rect_is_empty(b))
        return lf_rect_is_empty(a) ? b : a;
    int x = MIN(a.x, b.x), y = MIN(a.y, b.y);
    return (LfRect){x, y, MAX(a.x + a.width, b.x + b.width) - x,
                    MAX(a.y + a.height, b.y + b.height) - y};
}

GArray *lf_rect_tiles(LfRect rect, int side)
{
    GArray *tiles = g_array_new(FALSE, FALSE, sizeof(LfRect));
    int across = (rect.width + side - 1) / side, down = (rect.height + side - 1) / side;
    for (int row = 0; row < down; row++)
        for (int column = 0; column < across; column++) {
            int x = rect.width * column / across, y = rect.height * row / down;
            LfRect tile = {rect.x + x, rect.y + y, rect.width * (column + 1) / across - x,
                           rect.height * (row + 1) / down - y};
            g_array_append_val(tiles, tile);
        }
    return tiles;
}
