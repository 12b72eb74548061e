#include "tests/core/support-exposure.h"

enum { BORDER = 6 };

LfStack *lf_test_radiance(int rows, int columns, int width, int height, float parallax)
{
    LfScene scene = lf_scene_default();
    scene.rows = rows;
    scene.columns = columns;
    scene.width = width;
    scene.height = height;
    scene.parallax = parallax;
    return lf_scene_render(&scene, (LfFormat){LF_FLOAT, 3, LF_LINEAR});
}

double lf_test_relative_error(const LfStack *answer, const LfStack *truth, int view, float low,
                              float high)
{
    g_autoptr(LfImage) got = lf_raster_to_image(answer->views[view], LF_LINEAR);
    g_autoptr(LfImage) wanted = lf_raster_to_image(truth->views[view], LF_LINEAR);
    double sum = 0, count = 0;
    for (int c = 0; c < lf_colours(got->channels); c++)
        for (int y = BORDER; y < got->height - BORDER; y++)
            for (int x = BORDER; x < got->width - BORDER; x++) {
                float value = lf_image_row(wanted, c, y)[x];
                if (value >= low && value <= high) {
                    sum += lf_square(lf_image_row(got, c, y)[x] / value - 1);
                    count++;
                }
            }
    g_assert_cmpfloat(count, >, 0);
    return sqrt(sum / count);
}

gboolean lf_test_is_finite(const LfStack *stack)
{
    size_t count = (size_t)stack->width * stack->height * stack->format.channels;
    for (int view = 0; view < lf_grid_count(&stack->grid); view++)
        for (size_t i = 0; stack->views[view] && i < count; i++)
            if (!(fabsf(((const float *)stack->views[view]->data)[i]) < 1e6f))
                return FALSE;
    return TRUE;
}
