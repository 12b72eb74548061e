#include "core/base/colour.h"

LF_VECTORISED void lf_colour_convert(float *samples, size_t count, LfEncoding from, LfEncoding to)
{
    if (from == to)
        return;
    if (to == LF_LINEAR)
        for (size_t i = 0; i < count; i++)
            samples[i] = lf_to_linear(samples[i]);
    else
        for (size_t i = 0; i < count; i++)
            samples[i] = lf_to_perceptual(samples[i]);
}
