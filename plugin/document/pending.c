#include "plugin/document/pending.h"

#include <libgimp/gimp.h>

#include "core/base/error.h"
#include "core/base/params.h"
#include "plugin/document/composite.h"
#include "plugin/document/pixels.h"
#include "plugin/document/role.h"

/* With the views and the Central view apart, every pixel would seem to be edited. */
static gboolean check_layers(const LfDocument *document, GError **error)
{
    gint32 floating = gimp_image_get_floating_sel(document->image);
    if (floating != -1) {
        gint32 target = gimp_image_floating_sel_attached_to(document->image);
        if (!gimp_item_is_layer(target) || lf_composite_leaves_out(document, target, LF_AUTO))
            return lf_fail(error, LF_ERROR_INPUT,
                           _("A floating selection is not part of the picture yet. Choose Layer > "
                             "Anchor Layer first."));
    }
    gint32 central = -1; /* the lowest: those above it are the artist's duplicates */
    for (guint i = 0; i < document->layers->len; i++)
        if (g_array_index(document->layers, LfLayer, i).role.kind == LF_ROLE_CENTRAL)
            central = g_array_index(document->layers, LfLayer, i).layer;
    if (central == -1 || !gimp_item_get_visible(central))
        return TRUE;
    LfRect own = lf_pixels_bounds(central), views = document->bounds;
    if (own.width != views.width || own.height != views.height ||
        (own.x == views.x && own.y == views.y))
        return TRUE;
    g_autofree char *name = gimp_item_get_name(central);
    return lf_fail(error, LF_ERROR_INPUT,
                   _("The layer “%s” is at %d, %d but the views are at %d, %d. Undo the move, or "
                     "give both the same offsets in Edit Layer Attributes."),
                   name, own.x, own.y, views.x, views.y);
}

LfImage *lf_pending_visible(const LfDocument *document, gint32 left_out, GError **error)
{
    return check_layers(document, error) ? lf_composite(document, left_out) : NULL;
}

gboolean lf_pending_selection(const LfDocument *document, LfImage **selection, GError **error)
{
    /* GIMP gives the channel this name in every language. */
    if (gimp_image_get_channel_by_name(document->image, "Qmask") != -1)
        return lf_fail(error, LF_ERROR_INPUT,
                       _("Quick Mask is on. Choose Select > Toggle Quick Mask to turn it into a "
                         "selection first."));
    *selection = lf_pixels_read_selection(document->image, document->picture);
    return TRUE;
}

static LfEdit *read_edit(const LfDocument *document, gint32 left_out, const LfImage *selection,
                         GError **error)
{
    g_autoptr(LfImage) visible = lf_pending_visible(document, left_out, error);
    if (!visible)
        return NULL;
    const LfSource *source = &document->source;
    g_autoptr(LfRaster) reference =
        lf_source_read(source, lf_grid_reference(&source->grid), lf_source_rect(source));
    return lf_edit_new(lf_raster_to_image(reference, LF_PERCEPTUAL), visible, selection, error);
}

LfEdit *lf_pending_edit(const LfDocument *document, gint32 left_out, GError **error)
{
    g_autoptr(LfImage) selection = NULL;
    if (!lf_pending_selection(document, &selection, error))
        return NULL;
    return read_edit(document, left_out, selection, error);
}

void lf_pending_warn(const LfDocument *document)
{
    g_autoptr(LfEdit) edit = read_edit(document, LF_AUTO, NULL, NULL);
    if (edit)
        gimp_message(
            _("The visible layers hold an edit that has not been propagated, so it is left "
              "out. To include it, choose Propagate Inpainting or Propagate Recoloring first."));
}

gboolean lf_pending_strokes(const LfDocument *document, gint32 layer, LfImage **strokes,
                            GError **error)
{
    g_clear_pointer(strokes, lf_image_free);
    if (layer == LF_AUTO)
        layer = lf_role_find(document->layers, LF_ROLE_DEPTH);
    else if (!gimp_item_is_valid(layer) || !gimp_item_is_layer(layer) ||
             gimp_item_get_image(layer) != document->image)
        return lf_fail(error, LF_ERROR_OPTION,
                       _("The option “depth-layers” is %d, which is not a layer of this image."),
                       layer);
    if (layer != -1)
        *strokes = lf_pixels_read_placed(layer, document->picture, 2);
    return TRUE;
}
