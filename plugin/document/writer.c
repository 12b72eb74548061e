#include "plugin/document/writer.h"

#include <libgimp/gimp.h>

#include "core/base/error.h"
#include "plugin/document/pixels.h"

gboolean lf_document_check_writable(const LfDocument *document, GError **error)
{
    gint32 checked_parent = -1;
    for (int view = 0; view < lf_grid_count(&document->source.grid); view++)
        for (gint32 item = document->views[view]; item != -1 && item != checked_parent;) {
            if (gimp_item_get_lock_content(item)) {
                g_autofree char *name = gimp_item_get_name(item);
                return lf_fail(error, LF_ERROR_INPUT,
                               _("The pixels of the layer “%s” are locked. Unlock them in the "
                                 "Layers dialog."),
                               name);
            }
            gint32 parent = gimp_item_get_parent(item);
            if (parent == -1 && item != document->views[view])
                checked_parent = item;
            item = parent;
        }
    return TRUE;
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
    gimp_image_select_rectangle(document->image, GIMP_CHANNEL_OP_REPLACE, picture.x + area.x,
                                picture.y + area.y, area.width, area.height);
    for (int view = 0; view < count; view++) {
        lf_progress_step(progress, (double)view / count, NULL);
        if (!lf_rect_is_empty(lf_patch_bounds(patch, view)) &&
            !lf_pixels_patch(document->views[view], patch, view, picture.x - document->bounds.x,
                             picture.y - document->bounds.y))
            return FALSE;
    }
    return TRUE;
}

gboolean lf_document_apply(const LfDocument *document, const LfPatch *patch,
                           const LfProgress *progress, GError **error)
{
    if (!lf_document_check_writable(document, error))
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
