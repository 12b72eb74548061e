#include "tests/core/support-cards.h"

#include "core/numeric/filter.h"
#include "core/numeric/sample.h"
#include "tests/core/support-compare.h"

enum { MARGIN = 48 }; /* of the texture around the picture */

static float coverage(float position, int start, int length)
{
    return lf_clamp(MIN(position - start + 1, start + length - position), 0, 1);
}

static void draw_card(LfImage *view, LfOffset offset, const LfTestCard *card, gboolean backdrop,
                      const LfImage *texture)
{
    for (int y = 0; y < view->height; y++)
        for (int x = 0; x < view->width; x++) {
            float u = x + card->disparity * offset.u, v = y + card->disparity * offset.v;
            float alpha = backdrop ? 1
                                   : coverage(u, card->rect.x, card->rect.width) *
                                         coverage(v, card->rect.y, card->rect.height);
            if (alpha == 0)
                continue;
            float grain = lf_sample_linear(texture, 0, u + MARGIN, v + MARGIN) - 0.5f;
            for (int c = 0; c < 3; c++) {
                float *value = lf_image_row(view, c, y) + x;
                *value = lf_mix(*value, card->colour[c] * (1 + 3 * card->texture * grain), alpha);
            }
        }
}

LfStack *lf_test_cards(LfGrid grid, int width, int height, const LfTestCard *cards, int count)
{
    LfFormat format = {LF_FLOAT, 3, LF_PERCEPTUAL};
    LfStack *stack = lf_stack_new(grid, width, height, format);
    g_autoptr(GPtrArray) textures = g_ptr_array_new_with_free_func((GDestroyNotify)lf_image_free);
    for (int i = 0; i < count; i++) {
        g_ptr_array_add(textures, lf_test_noise(width + 2 * MARGIN, height + 2 * MARGIN, 1, i));
        lf_blur_gaussian(textures->pdata[i], 1);
    }
    for (int view = 0; view < lf_grid_count(&grid); view++) {
        g_autoptr(LfImage) image = lf_image_new(width, height, 3);
        for (int i = 0; i < count; i++)
            draw_card(image, lf_grid_offset(&grid, view), &cards[i], i == 0, textures->pdata[i]);
        stack->views[view] = lf_raster_from_image(image, LF_PERCEPTUAL, format);
    }
    return stack;
}

LfField *lf_test_field(const LfStack *stack)
{
    LfSource source = lf_stack_source(stack);
    return lf_field_load(&source, lf_source_rect(&source), LF_PERCEPTUAL, NULL, NULL, NULL);
}
