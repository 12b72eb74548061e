/* What stands in the sample scene, and the light that leaves it. */
#pragma once

#include "samples/scene.h"
#include "samples/shape.h"

enum { LF_WORLD_SHAPES = 20 };

typedef struct {
    LfScene scene;
    LfCamera camera; /* of the reference view */
    int count;
    LfShape shapes[LF_WORLD_SHAPES];
    int margin;                       /* how far any view sees beyond the reference, in pixels */
    LfImage *charts[LF_WORLD_SHAPES]; /* each shape's scattered light, once lit */
} LfWorld;

/* The shapes alone. */
LfWorld *lf_world_new(const LfScene *scene) __attribute__((returns_nonnull));

/* Works out the light that is the same from every viewpoint, for lf_world_colour. */
void lf_world_light(LfWorld *world);

/* The linear light that comes back along `ray` from its hit on a shape. */
LfVector lf_world_colour(const LfWorld *world, int shape, const LfRay *ray, float depth);
void lf_world_free(LfWorld *world);
G_DEFINE_AUTOPTR_CLEANUP_FUNC(LfWorld, lf_world_free)
