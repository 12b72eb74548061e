#include "tests/core/support-compare.h"

#include "core/base/simd.h"
#include "core/numeric/random.h"

double lf_test_psnr(const LfImage *a, const LfImage *b, const LfMask *mask)
{
    g_assert_true(a->width == b->width && a->height == b->height && a->channels == b->channels);
    double sum = 0, count = 0;
    for (int c = 0; c < a->channels; c++)
        for (size_t i = 0; i < lf_image_pixels(a); i++)
            if (!mask || mask->data[i]) {
                sum += lf_square(lf_image_plane(a, c)[i] - lf_image_plane(b, c)[i]);
                count++;
            }
    g_assert_cmpfloat(count, >, 0);
    return -10 * log10(sum / count + 1e-15);
}

LfImage *lf_test_noise(int width, int height, int channels, guint32 seed)
{
    LfImage *image = lf_image_new(width, height, channels);
    LfRandom random = lf_random_new(seed, 0);
    for (size_t i = 0; i < lf_image_pixels(image) * channels; i++)
        image->data[i] = lf_random_uniform(&random);
    return image;
}
