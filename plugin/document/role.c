#include "plugin/document/role.h"

#include <libgimp/gimp.h>

#define PARASITE "light-field-role"

static const char *const words[] = {"", "views", "view", "central", "depth", "axes"};

static LfRole parse(const char *text)
{
    g_auto(GStrv) parts = g_strsplit(text, " ", 4);
    gint64 row = 0, column = 0;
    for (LfRoleKind kind = LF_ROLE_VIEWS; parts[0] && kind <= LF_ROLE_AXES; kind++)
        if (g_str_equal(parts[0], words[kind]) &&
            (kind != LF_ROLE_VIEW ||
             (g_strv_length(parts) >= 3 &&
              g_ascii_string_to_signed(parts[1], 10, 0, G_MAXINT16, &row, NULL) &&
              g_ascii_string_to_signed(parts[2], 10, 0, G_MAXINT16, &column, NULL))))
            return (LfRole){kind, (int)row, (int)column};
    return (LfRole){0};
}

LfRole lf_role_get(gint32 item)
{
    GimpParasite *parasite = gimp_item_get_parasite(item, PARASITE);
    if (!parasite)
        return (LfRole){0};
    g_autofree char *text =
        g_strndup(gimp_parasite_data(parasite), gimp_parasite_data_size(parasite));
    gimp_parasite_free(parasite);
    return parse(text ? text : "");
}

void lf_role_set(gint32 item, LfRole role)
{
    g_autofree char *text = role.kind == LF_ROLE_VIEW
                                ? g_strdup_printf("view %d %d", role.row, role.column)
                                : g_strdup(words[role.kind]);
    GimpParasite *parasite = gimp_parasite_new(
        PARASITE, GIMP_PARASITE_PERSISTENT | GIMP_PARASITE_UNDOABLE, strlen(text) + 1, text);
    gimp_item_attach_parasite(item, parasite);
    gimp_parasite_free(parasite);
}

static void list_into(GArray *list, const gint32 *layers, int count, gboolean in_views)
{
    for (int i = 0; i < count; i++) {
        LfLayer entry = {layers[i], lf_role_get(layers[i]), in_views};
        g_array_append_val(list, entry);
        if (entry.role.kind == LF_ROLE_VIEW || !gimp_item_is_group(entry.layer))
            continue;
        int child_count;
        g_autofree gint32 *children = gimp_item_get_children(entry.layer, &child_count);
        list_into(list, children, child_count, in_views || entry.role.kind == LF_ROLE_VIEWS);
    }
}

GArray *lf_role_list(gint32 image)
{
    GArray *list = g_array_new(FALSE, FALSE, sizeof(LfLayer));
    int count = 0;
    g_autofree gint32 *layers = gimp_image_get_layers(image, &count);
    list_into(list, layers, count, FALSE);
    return list;
}

gint32 lf_role_find(const GArray *layers, LfRoleKind kind)
{
    for (guint i = 0; i < layers->len; i++)
        if (g_array_index(layers, LfLayer, i).role.kind == kind)
            return g_array_index(layers, LfLayer, i).layer;
    return -1;
}
