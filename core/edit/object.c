/* A hole holds the object and usually a rim of background, so it has no one disparity: each of its
 * pixels is carried into the view by its own, and again by the nearest of its neighbours', since an
 * estimate may put the object's outline a few pixels off. */
#include "core/edit/object.h"

#include "core/base/simd.h"
#include "core/geometry/warp.h"
#include "core/numeric/filter.h"
#include "core/numeric/linalg.h"
#include "core/numeric/morphology.h"

enum { OUTLINE_ERROR = 4 /* pixels */ };

/* Confidence from which an estimate is taken as it is. */
#define TRUSTED 0.3f

/* The share of the hole's estimates, at either end, that is taken for outliers. */
#define OUTLIERS 0.005f

/* An occluder moves at least this many pixels against the object, in the outermost view. */
#define OCCLUDER_PARALLAX 1.5f

/* Pixels added around a footprint: for soft edges, and for each view step, since outer views are
 * blurrier and multiply the error of the disparity. */
#define MARGIN 1.5f
#define MARGIN_PER_STEP 0.25f

static LfImage *object_disparity(const LfMask *mask, const LfImage *disparity,
                                 const LfImage *confidence)
{
    size_t pixels = lf_mask_pixels(mask), count = 0;
    g_autoptr(LfImage) weight = lf_image_new(mask->width, mask->height, 1);
    g_autofree float *trusted = g_new(float, pixels);
    for (size_t i = 0; i < pixels; i++) {
        /* The small share keeps a hole without any texture at the estimator's own guess. */
        weight->data[i] =
            mask->data[i] * MAX(lf_smoothstep(0, TRUSTED, confidence->data[i]), 1e-3f);
        if (weight->data[i] > 0.5f)
            trusted[count++] = disparity->data[i];
    }
    LfImage *object = lf_image_copy(disparity);
    if (count > 0) {
        float low = lf_quantile(trusted, count, OUTLIERS);
        float high = lf_quantile(trusted, count, 1 - OUTLIERS);
        for (size_t i = 0; i < pixels; i++)
            object->data[i] = lf_clamp(object->data[i], low, high);
    }
    lf_fill_smoothly(object, weight);
    return object;
}

/* Behind an occluder at the hole's edge the object may go on, as far as any view can look. */
static void find_occluders(LfObject *object, const LfMask *mask, const LfImage *confidence,
                           float reach)
{
    g_autoptr(LfImage) distance = lf_mask_distance(mask);
    /* An occluder's depth bleeds into the hole, so the object's is read further in. */
    g_autoptr(LfMask) core = lf_mask_shrink(mask, 2);
    g_autoptr(LfImage) weight = lf_mask_to_image(lf_mask_count(core) > 0 ? core : mask);
    g_autoptr(LfImage) level = lf_image_copy(object->disparity);
    lf_fill_smoothly(level, weight);
    lf_blur_box(level, OUTLINE_ERROR);
    for (size_t i = 0; i < lf_mask_pixels(mask); i++) {
        float parallax = (object->scene->data[i] - level->data[i]) * reach;
        gboolean occludes =
            !mask->data[i] && parallax > OCCLUDER_PARALLAX && confidence->data[i] > TRUSTED / 2;
        object->occluders->data[i] = occludes;
        object->extent->data[i] = mask->data[i] || (occludes && distance->data[i] <= parallax);
        if (occludes)
            object->disparity->data[i] = level->data[i];
    }
}

LfObject *lf_object_new(const LfMask *mask, const LfImage *disparity, const LfImage *confidence,
                        float reach)
{
    LfObject *object = g_new0(LfObject, 1);
    object->extent = lf_mask_new(mask->width, mask->height);
    object->occluders = lf_mask_new(mask->width, mask->height);
    object->scene = lf_image_copy(disparity);
    object->disparity = object_disparity(mask, disparity, confidence);
    find_occluders(object, mask, confidence, reach);
    object->nearest = lf_image_copy(object->disparity);
    lf_filter_max(object->nearest, OUTLINE_ERROR);
    return object;
}

static LfMask *carry(const LfMask *mask, const LfImage *disparity, LfOffset offset)
{
    g_autoptr(LfImage) carried = lf_warp_disparity(disparity, mask, offset);
    return lf_mask_above(carried, 0, LF_NO_SURFACE);
}

LfMask *lf_object_footprint(const LfObject *object, LfOffset offset)
{
    g_autoptr(LfMask) shown = carry(object->extent, object->disparity, offset);
    g_autoptr(LfMask) nearer = carry(object->extent, object->nearest, offset);
    lf_mask_add(shown, nearer);
    LfMask *footprint = lf_mask_grow(shown, MARGIN + MARGIN_PER_STEP * hypotf(offset.u, offset.v));
    /* An occluder's outline is mixed with the object's colour, and has to go with it. */
    g_autoptr(LfMask) hidden = carry(object->occluders, object->scene, offset);
    g_autoptr(LfMask) kept = lf_mask_shrink(hidden, OUTLINE_ERROR - 1);
    lf_mask_subtract(footprint, kept);
    return footprint;
}

void lf_object_free(LfObject *object)
{
    if (!object)
        return;
    lf_mask_free(object->extent);
    lf_image_free(object->disparity);
    lf_image_free(object->nearest);
    lf_mask_free(object->occluders);
    lf_image_free(object->scene);
    g_free(object);
}
