#include "plugin/document/central.h"

#include <libgimp/gimp.h>

#include "core/base/error.h"
#include "core/base/params.h"
#include "plugin/document/pending.h"
#include "plugin/document/pixels.h"
#include "plugin/document/role.h"
#include "plugin/document/writer.h"

static LfImage *read_reference(const LfSource *source, LfRect rect)
{
    g_autoptr(LfRaster) raster = lf_source_read(source, lf_grid_reference(&source->grid), rect);
    return lf_raster_to_image(raster, LF_PERCEPTUAL);
}

static gboolean find_edit(const LfDocument *document, const LfMask *area, gboolean *edited,
                          GError **error)
{
    g_autoptr(LfImage) visible = lf_pending_visible(document, LF_AUTO, error);
    if (!visible)
        return FALSE;
    g_autoptr(LfImage) limit = lf_mask_to_image(area);
    LfImage *reference = read_reference(&document->source, lf_source_rect(&document->source));
    g_autoptr(LfEdit) edit = lf_edit_new(reference, visible, limit, NULL);
    *edited = edit != NULL;
    return TRUE;
}

gboolean lf_central_check_unedited(const LfDocument *document, const LfMask *area, GError **error)
{
    gboolean edited;
    if (!find_edit(document, area, &edited, error))
        return FALSE;
    return !edited ||
           lf_fail(error, LF_ERROR_INPUT,
                   _("The selection holds an edit that is not in the views yet. Propagate "
                     "it first, or undo it, or hide its layer."));
}

/* The Central view as a document of its own, if it can take a patch of the picture; else NULL. */
static LfDocument *open_central(const LfDocument *document)
{
    gint32 layer = lf_role_find(document->layers, LF_ROLE_CENTRAL);
    g_autoptr(LfDocument) central = layer == -1 ? NULL : lf_document_of_drawable(layer, NULL);
    if (!central || memcmp(&central->picture, &document->picture, sizeof(LfRect)) != 0 ||
        !lf_document_check_writable(central, NULL))
        return NULL;
    return g_steal_pointer(&central);
}

static gboolean write_central(const LfDocument *central, const LfPatch *patch, int reference,
                              GError **error)
{
    g_autoptr(GArray) borrowed = g_array_new(FALSE, FALSE, sizeof(LfPiece));
    for (guint i = 0; i < patch->pieces->len; i++) {
        LfPiece piece = g_array_index(patch->pieces, LfPiece, i);
        if (piece.view == reference) {
            piece.view = 0;
            g_array_append_val(borrowed, piece);
        }
    }
    return lf_document_apply(central, &(LfPatch){patch->format, borrowed}, NULL, error);
}

/* A layer above everything but the depth layers, with the reference view's pixels in `area`. */
static void add_cover(const LfDocument *document, const LfMask *area, const char *name)
{
    LfRect rect = lf_mask_bounds(area);
    LfFormat format = document->source.format;
    int colours = lf_colours(format.channels);
    g_autoptr(LfImage) reference = read_reference(&document->source, rect);
    g_autoptr(LfMask) mask = lf_mask_crop(area, rect);
    g_autoptr(LfImage) cover = lf_image_new(rect.width, rect.height, colours + 1);
    for (size_t i = 0; i < lf_mask_pixels(mask); i++)
        lf_image_plane(cover, colours)[i] = mask->data[i];
    lf_image_paste(cover, lf_image_rect(cover), reference, mask);
    format.channels = cover->channels;
    g_autoptr(LfRaster) raster = lf_raster_from_image(cover, LF_PERCEPTUAL, format);

    gint32 image = document->image, active = gimp_image_get_active_layer(image);
    gint32 layer = lf_pixels_new_layer(image, name, raster);
    gimp_layer_set_offsets(layer, document->picture.x + rect.x, document->picture.y + rect.y);
    gboolean under_depth = g_array_index(document->layers, LfLayer, 0).role.kind == LF_ROLE_DEPTH;
    gimp_image_insert_layer(image, layer, 0, under_depth ? 1 : 0);
    if (active != -1)
        gimp_image_set_active_layer(image, active);
}

gboolean lf_central_follow(const LfDocument *document, const LfPatch *patch, const LfMask *area,
                           const char *name, GError **error)
{
    g_autoptr(LfDocument) central = open_central(document);
    gboolean edited;
    if ((central &&
         !write_central(central, patch, lf_grid_reference(&document->source.grid), error)) ||
        !find_edit(document, area, &edited, error))
        return FALSE;
    if (edited)
        add_cover(document, area, name);
    return TRUE;
}
