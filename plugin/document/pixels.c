/* Uses libgimp's tiles rather than GEGL buffers: they move pixels twice as fast, and need neither
 * babl nor GEGL, whose start-up takes longer than most of our operations. */
#define GIMP_DISABLE_DEPRECATION_WARNINGS
#pragma GCC diagnostic ignored "-Wdeprecated-declarations"

#include "plugin/document/pixels.h"

#include <libgimp/gimp.h>

static const GimpPrecision precisions[][2] = {
    [LF_U8] = {GIMP_PRECISION_U8_GAMMA, GIMP_PRECISION_U8_LINEAR},
    [LF_U16] = {GIMP_PRECISION_U16_GAMMA, GIMP_PRECISION_U16_LINEAR},
    [LF_U32] = {GIMP_PRECISION_U32_GAMMA, GIMP_PRECISION_U32_LINEAR},
    [LF_HALF] = {GIMP_PRECISION_HALF_GAMMA, GIMP_PRECISION_HALF_LINEAR},
    [LF_FLOAT] = {GIMP_PRECISION_FLOAT_GAMMA, GIMP_PRECISION_FLOAT_LINEAR},
    [LF_DOUBLE] = {GIMP_PRECISION_DOUBLE_GAMMA, GIMP_PRECISION_DOUBLE_LINEAR},
};

LfFormat lf_pixels_image_format(gint32 image)
{
    GimpPrecision precision = gimp_image_get_precision(image);
    for (LfSampleType type = LF_U8; type <= LF_DOUBLE; type++)
        for (LfEncoding encoding = LF_PERCEPTUAL; encoding <= LF_LINEAR; encoding++)
            if (precisions[type][encoding] == precision)
                return (LfFormat){type, 1, encoding};
    g_return_val_if_reached((LfFormat){0});
}

LfFormat lf_pixels_format(gint32 drawable)
{
    LfFormat format = lf_pixels_image_format(gimp_item_get_image(drawable));
    format.channels = gimp_drawable_bpp(drawable) / (int)lf_format_sample_size(format);
    return format;
}

LfRect lf_pixels_bounds(gint32 drawable)
{
    LfRect bounds = {0, 0, gimp_drawable_width(drawable), gimp_drawable_height(drawable)};
    gimp_drawable_offsets(drawable, &bounds.x, &bounds.y);
    return bounds;
}

LfRaster *lf_pixels_read(gint32 drawable, LfRect rect)
{
    LfRaster *raster = lf_raster_new(rect.width, rect.height, lf_pixels_format(drawable));
    GimpDrawable *tiles = gimp_drawable_get(drawable);
    GimpPixelRgn region;
    gimp_pixel_rgn_init(&region, tiles, rect.x, rect.y, rect.width, rect.height, FALSE, FALSE);
    gimp_pixel_rgn_get_rect(&region, raster->data, rect.x, rect.y, rect.width, rect.height);
    gimp_drawable_detach(tiles);
    return raster;
}

LfImage *lf_pixels_read_placed(gint32 drawable, LfRect rect, int channels)
{
    LfRect bounds = lf_pixels_bounds(drawable), part = lf_rect_intersect(bounds, rect);
    LfImage *image = lf_image_new(rect.width, rect.height, channels);
    if (lf_rect_is_empty(part))
        return image;
    g_autoptr(LfRaster) raster = lf_pixels_read(drawable, lf_rect_move(part, -bounds.x, -bounds.y));
    LfFormat format = {raster->format.type, channels, raster->format.encoding};
    g_autoptr(LfRaster) adapted = lf_raster_convert(raster, format);
    g_autoptr(LfImage) read = lf_raster_to_image(adapted, LF_PERCEPTUAL);
    for (int c = 0; c < channels; c++)
        for (int y = 0; y < part.height; y++)
            memcpy(lf_image_row(image, c, part.y - rect.y + y) + part.x - rect.x,
                   lf_image_row(read, c, y), part.width * sizeof(float));
    return image;
}

LfImage *lf_pixels_read_selection(gint32 image, LfRect rect)
{
    if (gimp_selection_is_empty(image))
        return NULL;
    g_autoptr(LfRaster) raster = lf_pixels_read(gimp_image_get_selection(image), rect);
    return lf_raster_to_image(raster, raster->format.encoding);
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

gint32 lf_pixels_new_layer(gint32 image, const char *name, const LfRaster *raster)
{
    gboolean alpha = lf_has_alpha(raster->format.channels);
    GimpImageType type = gimp_image_base_type(image) == GIMP_RGB
                             ? (alpha ? GIMP_RGBA_IMAGE : GIMP_RGB_IMAGE)
                             : (alpha ? GIMP_GRAYA_IMAGE : GIMP_GRAY_IMAGE);
    gint32 layer = gimp_layer_new(image, name, raster->width, raster->height, type, 100,
                                  GIMP_LAYER_MODE_NORMAL);
    g_autoptr(LfRaster) converted = lf_raster_convert(raster, lf_pixels_format(layer));
    GimpDrawable *drawable = gimp_drawable_get(layer);
    LfRect covered;
    g_autoptr(GPtrArray) tiles =
        tiles_under(drawable, (LfRect){0, 0, raster->width, raster->height}, &covered);
    for (guint i = 0; i < tiles->len; i++)
        gimp_tile_ref_zero(g_ptr_array_index(tiles, i));
    exchange(tiles, converted, TRUE);
    release(tiles, TRUE);
    gimp_drawable_detach(drawable);
    return layer;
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
gboolean lf_pixels_patch(gint32 drawable, const LfPatch *patch, int view, int x, int y)
{
    LfRect selected, covered;
    if (!gimp_drawable_mask_intersect(drawable, &selected.x, &selected.y, &selected.width,
                                      &selected.height))
        return FALSE;
    GimpDrawable *target = gimp_drawable_get(drawable);
    g_autoptr(GPtrArray) tiles = tiles_under(target, selected, &covered);
    for (guint i = 0; i < tiles->len; i++)
        gimp_tile_ref(g_ptr_array_index(tiles, i));
    g_autoptr(LfRaster) raster =
        lf_raster_new(covered.width, covered.height, lf_pixels_format(drawable));
    exchange(tiles, raster, FALSE);
    patch_raster(patch, view, lf_rect_move(covered, -x, -y), &raster);
    exchange(tiles, raster, TRUE);

    GimpTile *shadow = gimp_drawable_get_tile(target, TRUE, 0, 0); /* makes GIMP create it */
    gimp_tile_ref(shadow);
    gimp_tile_unref(shadow, FALSE);
    gboolean recorded = gimp_drawable_merge_shadow(drawable, TRUE);
    release(tiles, recorded);
    gimp_drawable_detach(target);
    gimp_drawable_free_shadow(drawable);
    gimp_drawable_update(drawable, selected.x, selected.y, selected.width, selected.height);
    return recorded;
}

gint32 lf_pixels_new_image(int width, int height, LfFormat format)
{
    return gimp_image_new_with_precision(width, height,
                                         lf_colours(format.channels) == 3 ? GIMP_RGB : GIMP_GRAY,
                                         precisions[format.type][format.encoding]);
}
