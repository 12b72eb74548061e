#include "core/exposure/working.h"

#include "core/base/limits.h"

enum { SAMPLED_ROWS = 16 };

/* Bytes for each sample: the float, its variance code, and the buffers of the tiles. */
#define WORKING_BYTES 6.

static float mean_level(const LfRaster *raster)
{
    int rows = MIN(SAMPLED_ROWS, raster->height), colours = lf_colours(raster->format.channels);
    double sum = 0;
    for (int i = 0; i < rows; i++) {
        int y = (2 * i + 1) * raster->height / (2 * rows);
        const LfRaster line = {raster->width, 1, raster->format, lf_raster_at(raster, 0, y)};
        g_autoptr(LfImage) image = lf_raster_to_image(&line, LF_PERCEPTUAL);
        const float *alpha = lf_has_alpha(image->channels) ? lf_image_plane(image, colours) : NULL;
        for (int c = 0; c < colours; c++)
            for (int x = 0; x < image->width; x++)
                sum += lf_image_plane(image, c)[x] * (alpha ? alpha[x] : 1);
    }
    return (float)(sum / ((double)rows * colours * raster->width));
}

gboolean *lf_stack_usable_views(const LfStack *stack)
{
    int count = lf_grid_count(&stack->grid), reference = lf_grid_reference(&stack->grid);
    float reference_level = mean_level(stack->views[reference]);
    gboolean *usable = g_new(gboolean, count);
    for (int view = 0; view < count; view++)
        usable[view] = view == reference ||
                       (stack->views[view] && !lf_view_is_black(mean_level(stack->views[view]),
                                                                reference_level, LF_PERCEPTUAL));
    return usable;
}

int lf_nearest_usable_view(const LfGrid *grid, const gboolean *usable, int view)
{
    int nearest = view, least = G_MAXINT;
    for (int other = 0; other < lf_grid_count(grid); other++) {
        int down = other / grid->columns - view / grid->columns;
        int right = other % grid->columns - view % grid->columns;
        if (usable[other] && down * down + right * right < least) {
            least = down * down + right * right;
            nearest = other;
        }
    }
    return nearest;
}

LfField *lf_working_field_new(const LfStack *stack, GError **error)
{
    int count = lf_grid_count(&stack->grid), channels = stack->format.channels;
    if (!lf_limits_check_memory(WORKING_BYTES * stack->width * stack->height * channels * count,
                                error))
        return NULL;
    LfField *field = g_new(LfField, 1);
    *field = (LfField){.grid = stack->grid,
                       .rect = {0, 0, stack->width, stack->height},
                       .channels = channels,
                       .encoding = LF_LINEAR,
                       .count = count,
                       .reference = lf_grid_reference(&stack->grid),
                       .views = g_new(LfView, count)};
    for (int view = 0; view < count; view++)
        field->views[view] = (LfView){NULL, lf_grid_offset(&stack->grid, view), 1};
    return field;
}

LfStack *lf_working_result_new(const LfStack *stack)
{
    LfFormat format = {LF_FLOAT, stack->format.channels, LF_LINEAR};
    LfStack *result = lf_stack_new(stack->grid, stack->width, stack->height, format);
    for (int view = 0; view < lf_grid_count(&stack->grid); view++)
        result->names[view] = g_strdup(stack->names[view]);
    return result;
}

gboolean lf_each_view(int count, LfViewJob job, gpointer data, const LfProgress *progress,
                      GError **error)
{
#pragma omp parallel for schedule(dynamic)
    for (int view = 0; view < count; view++)
        if (lf_progress_step(progress, (double)view / count, NULL))
            job(data, view);
    return lf_progress_step(progress, 1, error);
}
