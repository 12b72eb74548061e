#include "plugin/document/axes.h"

#include <libgimp/gimp.h>

#include "core/base/error.h"
#include "plugin/document/role.h"

enum { LENGTH = 16 };

static gint32 find_path(gint32 image)
{
    int count = 0;
    g_autofree gint32 *paths = gimp_image_get_vectors(image, &count);
    for (int i = count - 1; i >= 0; i--)
        if (lf_role_get(paths[i]).kind == LF_ROLE_AXES)
            return paths[i];
    return -1;
}

void lf_axes_reset(gint32 image)
{
    for (gint32 old; (old = find_path(image)) != -1;)
        gimp_image_remove_vectors(image, old);
    gint32 active = gimp_image_get_active_vectors(image);
    gint32 path = gimp_vectors_new(image, _("Light field axes"));
    /* Two open strokes also make XCF use the form of path that keeps its parasites. */
    for (int axis = 0; axis < 2; axis++) {
        int stroke = gimp_vectors_bezier_stroke_new_moveto(path, 0, 0);
        gimp_vectors_bezier_stroke_lineto(path, stroke, axis ? 0 : LENGTH, axis ? LENGTH : 0);
    }
    lf_role_set(path, (LfRole){.kind = LF_ROLE_AXES});
    gimp_item_set_lock_content(path, TRUE);
    gimp_item_set_lock_position(path, TRUE);
    gimp_image_insert_vectors(image, path, 0, 0);
    if (active != -1)
        gimp_image_set_active_vectors(image, active);
}

/* From the first anchor to the second; each comes between its two handles. */
static LfOffset direction(gint32 path, int stroke)
{
    int count = 0;
    gboolean closed;
    g_autofree double *points = NULL;
    gimp_vectors_stroke_get_points(path, stroke, &count, &points, &closed);
    if (count != 12)
        return (LfOffset){0};
    return (LfOffset){(float)(points[8] - points[2]), (float)(points[9] - points[3])};
}

void lf_axes_follow(gint32 image, LfGrid *grid)
{
    gint32 path = find_path(image);
    int count = 0;
    g_autofree int *strokes = path == -1 ? NULL : gimp_vectors_get_strokes(path, &count);
    if (count != 2)
        return;
    LfOffset x = direction(path, strokes[0]), y = direction(path, strokes[1]);
    if (!(fabsf(x.u * y.v - x.v * y.u) > 1e-4f))
        return;
    LfOffset *steps[] = {&grid->column_step, &grid->row_step};
    float longest = 0;
    for (int i = 0; i < 2; i++) {
        LfOffset step = *steps[i];
        *steps[i] = (LfOffset){step.u * x.u + step.v * y.u, step.u * x.v + step.v * y.v};
        longest = fmaxf(longest, hypotf(steps[i]->u, steps[i]->v));
    }
    for (int i = 0; i < 2; i++)
        *steps[i] = (LfOffset){steps[i]->u / longest, steps[i]->v / longest};
}
