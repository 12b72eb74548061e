#include "core/numeric/sample.h"

LF_INLINE float cubic_at(const float *plane, int width, int height, float x, float y)
{
    x = lf_clamp(x, 0, (float)(width - 1));
    y = lf_clamp(y, 0, (float)(height - 1));
    int left = (int)x, top = (int)y;
    float across[4], down[4], sum = 0;
    lf_cubic_weights(x - (float)left, across);
    lf_cubic_weights(y - (float)top, down);
    if (left >= 1 && top >= 1 && left + 2 < width && top + 2 < height) {
        typedef float Four __attribute__((vector_size(16), aligned(4), may_alias));
        const float *at = plane + (size_t)(top - 1) * width + left - 1;
        Four column = {0};
        for (int j = 0; j < 4; j++)
            column += down[j] * *(const Four *)(at + (size_t)j * width);
        column *= *(const Four *)across;
        return (column[0] + column[2]) + (column[1] + column[3]);
    }
    for (int j = 0; j < 4; j++) {
        const float *row = plane + (size_t)CLAMP(top + j - 1, 0, height - 1) * width;
        for (int i = 0; i < 4; i++)
            sum += down[j] * across[i] * row[CLAMP(left + i - 1, 0, width - 1)];
    }
    return sum;
}

LF_INLINE void sample_channels(const LfImage *image, int channels, const float *x, const float *y,
                               size_t count, float *restrict out, size_t stride)
{
    const float *data = image->data;
    int width = image->width, height = image->height;
    for (size_t i = 0; i < count; i++)
#pragma GCC unroll 4
        for (int c = 0; c < channels; c++)
            out[c * stride + i] =
                cubic_at(data + (size_t)c * width * height, width, height, x[i], y[i]);
}

LF_VECTORISED void lf_sample_cubic(const LfImage *image, const float *x, const float *y,
                                   size_t count, float *out, size_t stride)
{
    /* With a constant count, the channels share the weights. */
    if (image->channels == 3)
        sample_channels(image, 3, x, y, count, out, stride);
    else
        sample_channels(image, image->channels, x, y, count, out, stride);
}
