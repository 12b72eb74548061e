/* Seeded random numbers. Give each view or tile a stream of its own, so that results do not depend
 * on the thread count. The generator is Steele, Lea and Flood's SplitMix64. */
#pragma once

#include <glib.h>
#include <math.h>

typedef struct {
    guint64 state;
} LfRandom;

static inline guint64 lf_random_bits(LfRandom *random)
{
    guint64 z = random->state += 0x9e3779b97f4a7c15u;
    z = (z ^ (z >> 30)) * 0xbf58476d1ce4e5b9u;
    z = (z ^ (z >> 27)) * 0x94d049bb133111ebu;
    return z ^ (z >> 31);
}

static inline LfRandom lf_random_new(guint32 seed, guint32 stream)
{
    LfRandom random = {(guint64)seed << 32 | stream};
    return (LfRandom){lf_random_bits(&random)};
}

/* Strictly between 0 and 1. */
static inline float lf_random_uniform(LfRandom *random)
{
    return ((float)(lf_random_bits(random) >> 41) + 0.5f) / (1 << 23);
}

/* From 0 to `count` - 1. */
static inline int lf_random_below(LfRandom *random, int count)
{
    return (int)((lf_random_bits(random) >> 32) * (guint64)count >> 32);
}

static inline float lf_random_normal(LfRandom *random)
{
    float radius = sqrtf(-2 * logf(lf_random_uniform(random)));
    return radius * cosf(2 * (float)G_PI * lf_random_uniform(random));
}
