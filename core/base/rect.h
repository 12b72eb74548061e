/* Rectangles of whole pixels. */
#pragma once

#include <glib.h>

typedef struct {
    int x, y, width, height;
} LfRect;

static inline gboolean lf_rect_is_empty(LfRect rect)
{
    return rect.width <= 0 || rect.height <= 0;
}

static inline size_t lf_rect_area(LfRect rect)
{
    return lf_rect_is_empty(rect) ? 0 : (size_t)rect.width * rect.height;
}

static inline gboolean lf_rect_equal(LfRect a, LfRect b)
{
    return a.x == b.x && a.y == b.y && a.width == b.width && a.height == b.height;
}

static inline gboolean lf_rect_contains(LfRect rect, int x, int y)
{
    return x >= rect.x && y >= rect.y && x < rect.x + rect.width && y < rect.y + rect.height;
}

static inline LfRect lf_rect_move(LfRect rect, int dx, int dy)
{
    return (LfRect){rect.x + dx, rect.y + dy, rect.width, rect.height};
}

static inline LfRect lf_rect_grow(LfRect rect, int margin)
{
    return (LfRect){rect.x - margin, rect.y - margin, rect.width + 2 * margin,
                    rect.height + 2 * margin};
}

LfRect lf_rect_intersect(LfRect a, LfRect b);

/* The smallest rectangle around both; an empty one counts for nothing. */
LfRect lf_rect_union(LfRect a, LfRect b);

/* Cuts `rect` into equal tiles of at most `side` pixels each way. Returns LfRect elements. */
GArray *lf_rect_tiles(LfRect rect, int side);
