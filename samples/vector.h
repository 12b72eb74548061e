/* Three floats: a point, a direction or a colour. */
#pragma once

#include "core/base/simd.h"

typedef struct {
    float x, y, z;
} LfVector;

static inline LfVector lf_vector_scale(LfVector a, float factor)
{
    return (LfVector){a.x * factor, a.y * factor, a.z * factor};
}

/* a + factor b */
static inline LfVector lf_vector_add(LfVector a, float factor, LfVector b)
{
    return (LfVector){a.x + factor * b.x, a.y + factor * b.y, a.z + factor * b.z};
}

static inline LfVector lf_vector_times(LfVector a, LfVector b)
{
    return (LfVector){a.x * b.x, a.y * b.y, a.z * b.z};
}

static inline LfVector lf_vector_mix(LfVector from, LfVector to, float share)
{
    return lf_vector_add(lf_vector_scale(from, 1 - share), share, to);
}

static inline float lf_vector_dot(LfVector a, LfVector b)
{
    return a.x * b.x + a.y * b.y + a.z * b.z;
}

static inline LfVector lf_vector_unit(LfVector a)
{
    return lf_vector_scale(a, 1 / sqrtf(lf_vector_dot(a, a) + 1e-20f));
}
