#include "samples/shape.h"

static const float EYE_HEIGHT = 1.25f, PITCH = 0.21f; /* radians below the horizon */
static const float FOCAL = 1.25f;                     /* in widths of a 4:3 picture */
static const float FOCUS = 4.17f;                     /* the depth of disparity 0 */
static const float BASELINE = 8;                      /* times the focal length in pixels */

LfCamera lf_camera_new(int width, int height, float parallax, LfOffset offset)
{
    float focal = FOCAL * MAX(width, height * 4.f / 3), step = parallax * BASELINE;
    LfVector right = {1, 0, 0}, down = {0, -cosf(PITCH), -sinf(PITCH)};
    LfVector eye = lf_vector_add((LfVector){0, EYE_HEIGHT, 0}, offset.u * step / focal, right);
    return (LfCamera){
        .eye = lf_vector_add(eye, offset.v * step / focal, down),
        .right = right,
        .down = down,
        .forward = {0, -sinf(PITCH), cosf(PITCH)},
        .focal = focal,
        .centre_x = (width - 1) / 2.f + offset.u * step / FOCUS,
        .centre_y = (height - 1) / 2.f + offset.v * step / FOCUS,
    };
}

float lf_camera_disparity(float parallax, float depth)
{
    return parallax * BASELINE * (1 / depth - 1 / FOCUS);
}

void lf_camera_project(const LfCamera *camera, LfVector point, float *x, float *y)
{
    LfVector from_eye = lf_vector_add(point, -1, camera->eye);
    float scale = camera->focal / lf_vector_dot(from_eye, camera->forward);
    *x = camera->centre_x + scale * lf_vector_dot(from_eye, camera->right);
    *y = camera->centre_y + scale * lf_vector_dot(from_eye, camera->down);
}

/* The squared radius at `level` is x + y level + z level². */
static LfVector profile(const LfShape *shape)
{
    float low = lf_square(shape->radii[0]), middle = lf_square(shape->radii[1]);
    float high = lf_square(shape->radii[2]);
    return (LfVector){middle, (high - low) / 2, (high + low) / 2 - middle};
}

static float hit_turned(const LfShape *shape, const LfRay *ray)
{
    /* Starting beside the shape keeps the quadratic accurate in single precision. */
    float start = (shape->z - ray->origin.z) / ray->direction.z;
    LfVector from = lf_vector_add(ray->origin, start, ray->direction), along = ray->direction;
    LfVector p = profile(shape);
    float x = from.x - shape->x, level = lf_shape_level(shape, from.y);
    float rise = along.y / lf_shape_half_height(shape);
    float a = lf_square(along.x) + lf_square(along.z) - p.z * lf_square(rise);
    float b = x * along.x - rise * (p.y / 2 + p.z * level);
    float c = x * x - (p.x + level * (p.y + level * p.z)), discriminant = b * b - a * c;
    if (discriminant < 0 || a <= 0)
        return INFINITY;
    for (int side = -1; side <= 1; side += 2) {
        float t = (side * sqrtf(discriminant) - b) / a;
        if (fabsf(level + t * rise) <= 1)
            return start + t;
    }
    return INFINITY;
}

float lf_shape_hit(const LfShape *shape, const LfRay *ray)
{
    if (shape->kind == LF_SHAPE_TURNED)
        return hit_turned(shape, ray);
    float depth = (shape->z - ray->origin.z) / ray->direction.z;
    if (shape->kind == LF_SHAPE_FLOOR) {
        float down = -ray->origin.y / ray->direction.y;
        return down > 0 && down <= depth ? down : INFINITY;
    }
    return ray->origin.y + depth * ray->direction.y <= shape->top ? depth : INFINITY;
}

LfVector lf_shape_normal(const LfShape *shape, LfVector point)
{
    if (shape->kind != LF_SHAPE_TURNED)
        return shape->kind == LF_SHAPE_FLOOR ? (LfVector){0, 1, 0} : (LfVector){0, 0, -1};
    LfVector p = profile(shape);
    float slope = (p.y / 2 + p.z * lf_shape_level(shape, point.y)) / lf_shape_half_height(shape);
    return lf_vector_unit((LfVector){point.x - shape->x, -slope, point.z - shape->z});
}

LfVector lf_shape_point(const LfShape *shape, float angle, float level)
{
    LfVector p = profile(shape);
    float radius = sqrtf(MAX(p.x + level * (p.y + level * p.z), 0));
    return (LfVector){shape->x + radius * sinf(angle),
                      shape->bottom + (level + 1) * lf_shape_half_height(shape),
                      shape->z - radius * cosf(angle)};
}
