#include "plugin/document/writer.h"

#include <libgimp/gimp.h>

#include "core/base/error.h"
#include "plugin/document/pixels.h"

static gboolean check_unlocked(gint32 item, GError **error)
{
    if (!gimp_item_get_lock_content(item))
        return TRUE;
    g_autofree char *name = gimp_item_get_name(item);
    return lf_fail(error, LF_ERROR_INPUT,
                   _("The pixels of the layer “%s” are locked. Unlock them in the Layers dialog."),
                   name);
}

gboolean lf_document_check_writable(const LfDocument *document, GError **error)
{
    gint32 checked = -1;
    for (int view = 0; view < lf_grid_count(&document->source.grid); view++) {
        gint32 layer = document->views[view];
        if (layer == -1)
            continue;
        gint32 parent = gimp_item_get_parent(layer);
        if (!check_unlocked(layer, error))
            return FALSE;
        for (gint32 group = parent; group != -1 && group != checked;
             group = gimp_item_get_parent(group))
            if (!check_unlocked(group, error))
                return FALSE;
        checked = parent;
    }
    return TRUE;
}

/* GIMP stays usable while a dialog is open. */
static gboolean check_unchanged(const LfDocument *document, GError **error)
{
    int reference = lf_grid_reference(&document->source.grid);
    const LfTiles *then = document->tiles[reference];
    if (gimp_item_is_valid(document->views[reference])) {
        g_autoptr(LfTiles) now =
            lf_tiles_new(document->views[reference], lf_pixels_image_format(document->image));
        if (lf_format_equal(now->format, then->format) && lf_rect_equal(now->bounds, then->bounds))
            return TRUE;
    }
    return lf_fail(error, LF_ERROR_INPUT,
                   _("The image was closed, resized or converted while the dialog was open, so "
                     "nothing was applied. Choose the command again."));
}

/* A hidden channel with the selection, or -1 if nothing is selected. */
static gint32 set_selection_aside(gint32 image)
{
    return gimp_selection_is_empty(image) ? -1 : gimp_selection_save(image);
}

static void restore_selection(gint32 image, gint32 saved)
{
    if (saved == -1) {
        gimp_selection_none(image);
        return;
    }
    gimp_image_select_item(image, GIMP_CHANNEL_OP_REPLACE, saved);
    gimp_image_remove_channel(image, saved);
}

static gboolean write_views(const LfDocument *document, const LfPatch *patch,
                            const LfProgress *progress)
{
    int count = lf_grid_count(&document->source.grid);
    LfRect picture = document->picture, area = {0};
    for (int view = 0; view < count; view++)
        area = lf_rect_union(area, lf_patch_bounds(patch, view));
    area = lf_rect_move(area, picture.x, picture.y);
    gimp_image_select_rectangle(document->image, GIMP_CHANNEL_OP_REPLACE, area.x, area.y,
                                area.width, area.height);
    for (int view = 0; view < count; view++) {
        lf_progress_step(progress, (double)view / count, NULL);
        if (!lf_rect_is_empty(lf_patch_bounds(patch, view)) &&
            !lf_tiles_patch(document->tiles[view], patch, view, picture, area))
            return FALSE;
    }
    return TRUE;
}

gboolean lf_document_apply(const LfDocument *document, const LfPatch *patch,
                           const LfProgress *progress, GError **error)
{
    if (!check_unchanged(document, error) || !lf_document_check_writable(document, error))
        return FALSE;
    gint32 image = document->image;
    gint32 layer = gimp_image_get_active_layer(image);
    gint32 channel = gimp_image_get_active_channel(image);
    gimp_context_push();
    gimp_context_set_feather(FALSE);
    gimp_image_undo_group_start(image);
    gint32 selection = set_selection_aside(image);
    gboolean written = write_views(document, patch, progress);
    restore_selection(image, selection);
    if (selection != -1 && channel != -1)
        gimp_image_set_active_channel(image, channel);
    else if (selection != -1 && layer != -1)
        gimp_image_set_active_layer(image, layer);
    gimp_image_undo_group_end(image);
    gimp_context_pop();
    return written ||
           lf_fail(error, LF_ERROR_INPUT,
                   _("GIMP refused to change a layer. Choose Edit > Undo once, and try again."));
}
