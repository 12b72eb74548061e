/* Uses libgimp's deprecated tiles rather than GEGL buffers: they need neither babl nor GEGL, whose
 * start-up takes about as long as a whole propagation. */
#pragma GCC diagnostic ignored "-Wdeprecated-declarations"

#include "plugin/document/tiles.h"

LfTiles *lf_tiles_new(gint32 drawable, LfFormat precision)
{
    GimpDrawable *open = gimp_drawable_get(drawable);
    LfTiles *tiles = g_new(LfTiles, 1);
    *tiles = (LfTiles){open, precision, {0, 0, (int)open->width, (int)open->height}};
    tiles->format.channels = (int)(open->bpp / lf_format_sample_size(precision));
    gimp_drawable_offsets(drawable, &tiles->bounds.x, &tiles->bounds.y);
    return tiles;
}

LfRaster *lf_tiles_read(const LfTiles *tiles, LfRect rect)
{
    LfRaster *raster = lf_raster_new(rect.width, rect.height, tiles->format);
    GimpPixelRgn region;
    gimp_pixel_rgn_init(&region, tiles->drawable, rect.x, rect.y, rect.width, rect.height, FALSE,
                        FALSE);
    gimp_pixel_rgn_get_rect(&region, raster->data, rect.x, rect.y, rect.width, rect.height);
    return raster;
}

/* The tiles under `rect`, row by row, and the rectangle that they cover. */
static GPtrArray *tiles_under(GimpDrawable *drawable, LfRect rect, LfRect *covered)
{
    int width = (int)gimp_tile_width(), height = (int)gimp_tile_height();
    GPtrArray *tiles = g_ptr_array_new();
    *covered = (LfRect){0};
    for (int row = rect.y / height; row * height < rect.y + rect.height; row++)
        for (int column = rect.x / width; column * width < rect.x + rect.width; column++) {
            GimpTile *tile = gimp_drawable_get_tile(drawable, FALSE, row, column);
            g_ptr_array_add(tiles, tile);
            *covered = lf_rect_union(*covered, (LfRect){column * width, row * height,
                                                        (int)tile->ewidth, (int)tile->eheight});
        }
    return tiles;
}

/* Copies between referenced tiles and a raster of the rectangle that they cover. */
static void exchange(const GPtrArray *tiles, LfRaster *raster, gboolean to_tiles)
{
    int x = 0, y = 0;
    for (guint i = 0; i < tiles->len; i++) {
        GimpTile *tile = g_ptr_array_index(tiles, i);
        size_t length = (size_t)tile->ewidth * tile->bpp;
        for (int row = 0; row < (int)tile->eheight; row++) {
            guint8 *ours = lf_raster_at(raster, x, y + row), *theirs = tile->data + row * length;
            memcpy(to_tiles ? theirs : ours, to_tiles ? ours : theirs, length);
        }
        x += (int)tile->ewidth;
        if (x == raster->width) {
            x = 0;
            y += (int)tile->eheight;
        }
    }
}

static void release(const GPtrArray *tiles, gboolean changed)
{
    for (guint i = 0; i < tiles->len; i++)
        gimp_tile_unref(g_ptr_array_index(tiles, i), changed);
}

void lf_tiles_fill(const LfTiles *tiles, const LfRaster *raster)
{
    g_autoptr(LfRaster) converted = lf_raster_convert(raster, tiles->format);
    LfRect covered;
    g_autoptr(GPtrArray) all =
        tiles_under(tiles->drawable, (LfRect){0, 0, raster->width, raster->height}, &covered);
    for (guint i = 0; i < all->len; i++)
        gimp_tile_ref_zero(g_ptr_array_index(all, i));
    exchange(all, converted, TRUE);
    release(all, TRUE);
}

/* A layer may lack the alpha channel that the rest of its light field has, or the reverse. */
static void patch_raster(const LfPatch *patch, int view, LfRect rect, LfRaster **raster)
{
    LfFormat own = (*raster)->format;
    if (lf_format_equal(own, patch->format)) {
        lf_patch_apply(patch, view, rect, *raster);
        return;
    }
    g_autoptr(LfRaster) adapted = lf_raster_convert(*raster, patch->format);
    lf_patch_apply(patch, view, rect, adapted);
    lf_raster_free(*raster);
    *raster = lf_raster_convert(adapted, own);
}

/* Merging the shadow buffer is the only way for a plug-in to record undo, but it rounds through
 * linear floats and obeys the alpha lock and the active channels. So it merges an empty shadow,
 * and the real bytes are then written straight into the drawable. */
gboolean lf_tiles_patch(const LfTiles *tiles, const LfPatch *patch, int view, LfRect picture,
                        LfRect area)
{
    LfRect bounds = tiles->bounds, covered;
    area = lf_rect_move(area, -bounds.x, -bounds.y);
    g_autoptr(GPtrArray) touched = tiles_under(tiles->drawable, area, &covered);
    for (guint i = 0; i < touched->len; i++)
        gimp_tile_ref(g_ptr_array_index(touched, i));
    g_autoptr(LfRaster) raster = lf_raster_new(covered.width, covered.height, tiles->format);
    exchange(touched, raster, FALSE);
    patch_raster(patch, view, lf_rect_move(covered, bounds.x - picture.x, bounds.y - picture.y),
                 &raster);
    exchange(touched, raster, TRUE);

    /* Asking for a tile makes GIMP create the shadow; the last tile is the smallest. */
    GimpTile *shadow =
        gimp_drawable_get_tile2(tiles->drawable, TRUE, bounds.width - 1, bounds.height - 1);
    gimp_tile_ref(shadow);
    gimp_tile_unref(shadow, FALSE);
    gint32 drawable = tiles->drawable->drawable_id;
    gboolean recorded = gimp_drawable_merge_shadow(drawable, TRUE);
    release(touched, recorded);
    gimp_drawable_update(drawable, area.x, area.y, area.width, area.height);
    return recorded;
}

void lf_tiles_free(LfTiles *tiles)
{
    if (tiles)
        gimp_drawable_detach(tiles->drawable);
    g_free(tiles);
}
