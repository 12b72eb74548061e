#include "ui/outline.h"

#include <math.h>

#include "core/numeric/morphology.h"

enum {
    CLEARANCE = 3, /* pixels around the area: the line leaves the seam visible, and joins specks */
    DASH = 4
};

LfOutline *lf_outline_new(const LfMask *area)
{
    LfOutline *outline = g_new(LfOutline, 1);
    outline->rect = lf_rect_grow(lf_mask_bounds(area), CLEARANCE);
    g_autoptr(LfMask) crop = lf_mask_crop(area, outline->rect);
    outline->mask = lf_mask_grow(crop, CLEARANCE);
    return outline;
}

/* Whether a pixel of the screen shows the area. */
static gboolean is_inside(const LfOutline *outline, LfMapping at, int x, int y)
{
    int column = (int)floor((x + 0.5 - at.x) / at.zoom),
        row = (int)floor((y + 0.5 - at.y) / at.zoom);
    return lf_rect_contains(outline->rect, column, row) &&
           lf_mask_row(outline->mask, row - outline->rect.y)[column - outline->rect.x];
}

void lf_outline_draw(const LfOutline *outline, LfMapping at, LfRect clip, cairo_surface_t *sheet)
{
    LfRect rect = outline->rect;
    LfRect bounds = {(int)(at.x + rect.x * at.zoom), (int)(at.y + rect.y * at.zoom),
                     (int)(rect.width * at.zoom), (int)(rect.height * at.zoom)};
    LfRect part = lf_rect_intersect(lf_rect_grow(bounds, 2), clip);
    if (lf_rect_is_empty(part))
        return;
    g_autoptr(LfMask) inside = lf_mask_new(part.width + 2, part.height + 2);
    for (int y = 0; y < part.height; y++)
        for (int x = 0; x < part.width; x++)
            lf_mask_row(inside, y + 1)[x + 1] = is_inside(outline, at, part.x + x, part.y + y);
    cairo_surface_flush(sheet);
    guint8 *pixels = cairo_image_surface_get_data(sheet);
    size_t stride = cairo_image_surface_get_stride(sheet);
    for (int y = 0; y < part.height; y++) {
        const guint8 *row = lf_mask_row(inside, y + 1) + 1;
        guint32 *to = (guint32 *)(gpointer)(pixels + (part.y + y) * stride) + part.x;
        for (int x = 0; x < part.width; x++)
            if (row[x] &&
                !(row[x - 1] && row[x + 1] && row[x - inside->width] && row[x + inside->width]))
                to[x] = (x + y) / DASH % 2 ? 0xffffff : 0;
    }
    cairo_surface_mark_dirty(sheet);
}

void lf_outline_free(LfOutline *outline)
{
    if (outline)
        lf_mask_free(outline->mask);
    g_free(outline);
}
