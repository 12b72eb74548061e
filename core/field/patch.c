#include "core/field/patch.h"

static void clear_piece(gpointer data)
{
    LfPiece *piece = data;
    lf_raster_free(piece->pixels);
    lf_mask_free(piece->mask);
}

LfPatch *lf_patch_new(LfFormat format)
{
    LfPatch *patch = g_new(LfPatch, 1);
    *patch = (LfPatch){format, g_array_new(FALSE, FALSE, sizeof(LfPiece))};
    g_array_set_clear_func(patch->pieces, clear_piece);
    return patch;
}

void lf_patch_add(LfPatch *patch, int view, LfRect rect, LfRect limit, const LfImage *image,
                  LfEncoding encoding, const LfMask *mask)
{
    LfRect local = lf_rect_intersect(lf_mask_bounds(mask), lf_rect_move(limit, -rect.x, -rect.y));
    if (lf_rect_is_empty(local))
        return;
    g_autoptr(LfImage) crop = lf_image_crop(image, local);
    LfPiece piece = {view, lf_rect_move(local, rect.x, rect.y),
                     lf_raster_from_image(crop, encoding, patch->format),
                     lf_mask_crop(mask, local)};
#pragma omp critical(lf_patch)
    g_array_append_val(patch->pieces, piece);
}

LfRect lf_patch_bounds(const LfPatch *patch, int view)
{
    LfRect bounds = {0};
    for (guint i = 0; i < patch->pieces->len; i++) {
        const LfPiece *piece = &g_array_index(patch->pieces, LfPiece, i);
        if (piece->view == view)
            bounds = lf_rect_union(bounds, piece->rect);
    }
    return bounds;
}

static void apply_piece(const LfPiece *piece, LfRect rect, LfRaster *raster)
{
    LfRect part = lf_rect_intersect(piece->rect, rect);
    size_t size = lf_format_pixel_size(raster->format);
    int left = part.x - piece->rect.x;
    for (int y = part.y; y < part.y + part.height; y++) {
        const guint8 *mask = lf_mask_row(piece->mask, y - piece->rect.y) + left;
        const guint8 *from = lf_raster_at(piece->pixels, left, y - piece->rect.y);
        guint8 *to = lf_raster_at(raster, part.x - rect.x, y - rect.y);
        for (int x = 0, end; x < part.width; x = end + 1) {
            for (end = x; end < part.width && mask[end];)
                end++;
            memcpy(to + x * size, from + x * size, (end - x) * size);
        }
    }
}

void lf_patch_apply(const LfPatch *patch, int view, LfRect rect, LfRaster *raster)
{
    for (guint i = 0; i < patch->pieces->len; i++) {
        const LfPiece *piece = &g_array_index(patch->pieces, LfPiece, i);
        if (piece->view == view)
            apply_piece(piece, rect, raster);
    }
}

void lf_patch_free(LfPatch *patch)
{
    if (patch)
        g_array_unref(patch->pieces);
    g_free(patch);
}

static LfRaster *read_patched(gconstpointer data, int view, LfRect rect)
{
    const LfPatched *patched = data;
    LfRaster *raster = lf_source_read(patched->base, view, rect);
    if (raster)
        lf_patch_apply(patched->patch, view, rect, raster);
    return raster;
}

LfSource lf_patched_source(const LfPatched *patched)
{
    LfSource source = *patched->base;
    source.read = read_patched;
    source.data = patched;
    return source;
}
