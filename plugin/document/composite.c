#include "plugin/document/composite.h"

#include "plugin/document/pixels.h"
#include "plugin/document/profile.h"
#include "plugin/document/role.h"

gboolean lf_composite_leaves_out(const LfDocument *document, gint32 layer, gint32 left_out)
{
    LfRoleKind kind = lf_role_get(layer).kind;
    for (int view = 0; kind == LF_ROLE_VIEW && view < lf_grid_count(&document->source.grid); view++)
        if (document->views[view] == layer)
            return TRUE;
    return layer == left_out || kind == LF_ROLE_VIEWS || kind == LF_ROLE_DEPTH;
}

/* Hides, in the copy of a group, what is left out of the original. */
static void prune(const LfDocument *document, gint32 group, gint32 copy, gint32 left_out)
{
    if (!gimp_item_is_group(group))
        return;
    int count;
    g_autofree gint32 *children = gimp_item_get_children(group, &count);
    g_autofree gint32 *copies = gimp_item_get_children(copy, &count);
    for (int i = 0; i < count; i++)
        if (lf_composite_leaves_out(document, children[i], left_out))
            gimp_item_set_visible(copies[i], FALSE);
        else
            prune(document, children[i], copies[i], left_out);
}

/* Composites copies in a scratch image. They share their tiles with the originals, and neither
 * visible channels nor hidden colour components of the artist's image can get into the result. */
static LfImage *ask_gimp(const LfDocument *document, const GArray *layers, gint32 left_out)
{
    gint32 image = document->image;
    LfFormat format = document->source.format;
    gint32 scratch = lf_pixels_new_image(gimp_image_width(image), gimp_image_height(image), format);
    gimp_image_undo_disable(scratch);
    g_autoptr(GBytes) profile = lf_profile_get(image, format);
    lf_profile_set(scratch, profile);
    for (guint i = 0; i < layers->len; i++) {
        gint32 layer = g_array_index(layers, gint32, i);
        gint32 copy = gimp_layer_new_from_drawable(layer, scratch);
        gimp_image_insert_layer(scratch, copy, 0, 0);
        prune(document, layer, copy, left_out);
    }
    gint32 composite = gimp_layer_new_from_visible(scratch, scratch, "");
    gimp_image_insert_layer(scratch, composite, 0, 0);
    LfImage *visible =
        lf_pixels_read_placed(composite, document->picture, lf_colours(format.channels) + 1);
    gimp_image_delete(scratch);
    return visible;
}

static gboolean is_plain(gint32 layer)
{
    GimpLayerMode mode = gimp_layer_get_mode(layer);
    return (mode == GIMP_LAYER_MODE_NORMAL || mode == GIMP_LAYER_MODE_NORMAL_LEGACY) &&
           gimp_layer_get_composite_mode(layer) == GIMP_LAYER_COMPOSITE_AUTO &&
           gimp_layer_get_opacity(layer) == 100 && gimp_layer_get_mask(layer) == -1 &&
           !gimp_item_is_group(layer);
}

/* FALSE if a pixel would have to be mixed with the one below it. */
static gboolean cover(LfImage *below, const LfImage *above)
{
    int last = above->channels - 1;
    const float *alpha = lf_image_plane(above, last), *below_alpha = lf_image_plane(below, last);
    size_t pixels = lf_image_pixels(above), mixed = 0;
    for (size_t i = 0; i < pixels; i++)
        mixed += (alpha[i] != 0) & (alpha[i] != 1) & (below_alpha[i] != 0);
    for (int c = 0; c <= last && !mixed; c++) {
        float *to = lf_image_plane(below, c);
        const float *from = lf_image_plane(above, c);
        for (size_t i = 0; i < pixels; i++)
            to[i] = alpha[i] != 0 ? from[i] : to[i];
    }
    return !mixed;
}

/* NULL unless the layers merely cover each other, which is the usual case. It saves the 0.3 s that
 * GIMP takes to prepare for its first composite. */
static LfImage *stack_plain_layers(const LfDocument *document, const GArray *layers)
{
    for (guint i = 0; i < layers->len; i++)
        if (!is_plain(g_array_index(layers, gint32, i)))
            return NULL;
    LfRect picture = document->picture;
    int channels = lf_colours(document->source.format.channels) + 1;
    g_autoptr(LfImage) stack = lf_image_new(picture.width, picture.height, channels);
    for (guint i = 0; i < layers->len; i++) {
        g_autoptr(LfImage) layer =
            lf_pixels_read_placed(g_array_index(layers, gint32, i), picture, channels);
        if (!cover(stack, layer))
            return NULL;
    }
    return g_steal_pointer(&stack);
}

LfImage *lf_composite(const LfDocument *document, gint32 left_out)
{
    int count;
    g_autofree gint32 *all = gimp_image_get_layers(document->image, &count);
    g_autoptr(GArray) layers = g_array_new(FALSE, FALSE, sizeof(gint32));
    for (int i = count - 1; i >= 0; i--)
        if (gimp_item_get_visible(all[i]) && !lf_composite_leaves_out(document, all[i], left_out))
            g_array_append_val(layers, all[i]);
    LfImage *stack = stack_plain_layers(document, layers);
    return stack ? stack : ask_gimp(document, layers, left_out);
}
