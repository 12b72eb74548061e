/* The idea is from Hu, Seifi and Reinhard, "Over- and Under-Exposure Reconstruction of a Single
 * Plenoptic Capture": the outer views of a lenslet camera are shorter exposures of the same scene.
 * Their method is in blocks.c. The default rebuilds highlights along the disparity (highlights.c),
 * and cleans shadows by a low-rank fit in which the bright views weigh most (denoise.c).
 */
#include "core/exposure/recover.h"

#include "core/base/error.h"
#include "core/base/limits.h"
#include "core/exposure/blocks.h"
#include "core/exposure/denoise.h"
#include "core/exposure/highlights.h"
#include "core/exposure/vignetting.h"
#include "core/exposure/working.h"

/* In linear light: shadows are cleaned fully below the first level, and not above the second. */
#define SHADOW 0.05f
#define LIT 0.15f

/* The share of the read noise whose lift is undone. What noise is left hides the rest. */
#define UNLIFTED 0.35f

/* The share by which views differ anyway. As noise, it keeps bright samples from setting the rank.
 */
#define VIEW_ERROR 0.06f

#define ROUNDING                                                                                   \
    1e-5f /* relative: all that dividing by a gain and multiplying again can change                \
           */

/* With less than this, the views are as even as a decoder leaves them. */
#define LEAST_STOPS 0.5

typedef struct {
    LfCapture *capture;
    const LfRecoverOptions *options;
    gboolean cleaned;
    guint8 **codes;
    LfStack *result;
} Recovery;

/* The brightest colour of each pixel as the camera saw it. */
LF_VECTORISED static LfImage *brightness(const LfImage *image, const LfImage *gains)
{
    LfImage *highest = lf_image_new(image->width, image->height, 1);
    float *restrict out = highest->data;
    for (int c = 0; c < gains->channels; c++) {
        const float *values = lf_image_plane(image, c), *gain = lf_image_plane(gains, c);
        for (size_t i = 0, count = lf_image_pixels(image); i < count; i++)
            out[i] = MAX(out[i], values[i] * gain[i]);
    }
    return highest;
}

LF_VECTORISED static void encode_variances(gpointer data, int view)
{
    const Recovery *recovery = data;
    const LfImage *image = recovery->capture->field->views[view].image;
    if (!image)
        return;
    g_autoptr(LfImage) gains =
        lf_vignetting_expand(recovery->capture->views[view].gains, image->width, image->height);
    g_autoptr(LfImage) highest = brightness(image, gains);
    size_t pixels = lf_image_pixels(image);
    recovery->codes[view] = lf_alloc(pixels, gains->channels);
    LfNoise noise = recovery->capture->noise;
    for (int c = 0; c < gains->channels; c++) {
        const float *values = lf_image_plane(image, c), *gain = lf_image_plane(gains, c);
        const float *level = highest->data;
        guint8 *restrict codes = recovery->codes[view] + c * pixels;
        for (size_t i = 0; i < pixels; i++) {
            float seen = values[i] * gain[i];
            float variance = lf_noise_variance(noise, seen) + lf_square(VIEW_ERROR * seen);
            codes[i] = lf_variance_code(variance / lf_square(gain[i]), level[i] < LIT);
        }
    }
}

static gboolean clean_shadows(Recovery *recovery, const LfProgress *progress, GError **error)
{
    LfField *field = recovery->capture->field;
    g_autoptr(GPtrArray) codes = g_ptr_array_new_with_free_func(g_free);
    g_ptr_array_set_size(codes, field->count);
    recovery->codes = (guint8 **)codes->pdata;
    recovery->cleaned = TRUE;
    LfProgress first = lf_progress_part(progress, 0, 0.05),
               rest = lf_progress_part(progress, 0.05, 1);
    return lf_each_view(field->count, encode_variances, recovery, &first, error) &&
           lf_denoise(field, recovery->codes, recovery->capture->disparity,
                      &(LfTileOptions){LF_PENALTY_RANK, 0}, &rest, error);
}

static gboolean rebuild(Recovery *recovery, const LfProgress *progress, GError **error)
{
    const LfRecoverOptions *options = recovery->options;
    if (options->method != LF_RECOVER_AUTO) {
        lf_progress_stage(progress, "blocks");
        LfBlockOptions blocks = {options->highlights, options->shadows,
                                 options->method == LF_RECOVER_GRAPH};
        return lf_blocks_rebuild(recovery->capture, blocks, progress, error);
    }
    lf_progress_stage(progress, "highlights");
    LfProgress first = lf_progress_part(progress, 0, 0.3),
               rest = lf_progress_part(progress, 0.3, 1);
    if (options->highlights && !lf_highlights_rebuild(recovery->capture, &first, error))
        return FALSE;
    lf_progress_stage(progress, "shadows");
    return !options->shadows || clean_shadows(recovery, &rest, error);
}

/* Gives `worked` its vignetting back, and its own samples wherever they were good. */
LF_VECTORISED static void restore(const Recovery *recovery, int view, LfImage *worked)
{
    const LfCapture *capture = recovery->capture;
    g_autoptr(LfImage) own = lf_raster_to_image(capture->stack->views[view], LF_LINEAR);
    g_autoptr(LfImage) gains =
        lf_vignetting_expand(capture->views[view].gains, own->width, own->height);
    g_autoptr(LfImage) highest = brightness(worked, gains);
    LfNoise noise = {UNLIFTED * capture->noise.read, 0};
    int cleaned = recovery->cleaned;
    for (int c = 0; c < gains->channels; c++) {
        const float *before = lf_image_plane(own, c), *gain = lf_image_plane(gains, c);
        const float *level = highest->data;
        float *restrict values = lf_image_plane(worked, c);
        float onset = recovery->options->highlights
                          ? LF_SATURATION_ONSET * capture->views[view].ceiling.level[c]
                          : G_MAXFLOAT;
        for (size_t i = 0, count = lf_image_pixels(own); i < count; i++) {
            float value = values[i] * gain[i];

            float shadow =
                lf_mix(before[i], lf_noise_unlift(noise, MAX(value, MIN(before[i], 0.f))),
                       1 - lf_smoothstep(SHADOW, LIT, level[i]));
            float rebuilt = fabsf(value - before[i]) > ROUNDING * fabsf(value) ? value : before[i];
            values[i] = cleaned & (before[i] <= onset) ? shadow : rebuilt;
        }
    }
}

LF_VECTORISED static void devignette(const LfCaptureView *view, LfImage *image)
{
    g_autoptr(LfImage) gains =
        lf_vignetting_expand(view->white ? view->white : view->gains, image->width, image->height);
    float *restrict values = image->data;
    const float *gain = gains->data;
    for (size_t i = 0, count = lf_image_pixels(gains) * gains->channels; i < count; i++)
        values[i] /= gain[i];
}

/* Frees the working copy as it goes, so that the field is never held twice. */
static void finish(gpointer data, int view)
{
    const Recovery *recovery = data;
    const LfRaster *input = recovery->capture->stack->views[view];
    LfStack *result = recovery->result;
    g_autoptr(LfImage) worked = g_steal_pointer(&recovery->capture->field->views[view].image);
    if (worked) {
        restore(recovery, view, worked);
        if (recovery->options->devignette)
            devignette(&recovery->capture->views[view], worked);
        result->views[view] = lf_raster_from_image(worked, LF_LINEAR, result->format);
    } else if (input) {
        result->views[view] = lf_raster_convert(input, result->format);
    }
}

static LfRecoverReport make_report(const LfCapture *capture)
{
    int reference = capture->field->reference;
    g_autoptr(LfImage) colours = lf_capture_levels(capture, reference);
    g_autoptr(LfImage) levels = lf_clipping_levels(colours, (LfCeiling){{1, 1, 1}});
    g_autoptr(LfMask) clipped = lf_mask_above(levels, 0, LF_SATURATED);
    const LfCaptureView *darkest = &capture->views[capture->darkest];
    const LfCaptureView *centre = &capture->views[reference];
    /* A view without a ceiling has endless headroom, but only its gain counts as a gain. */
    float ratio =
        darkest->ceiling.level[0] < LF_NO_CEILING
            ? darkest->headroom / centre->headroom
            : lf_vignetting_mean(centre->gains, -1) / lf_vignetting_mean(darkest->gains, -1);
    return (LfRecoverReport){fmaxf(log2f(ratio), 0),
                             (double)lf_mask_count(clipped) / (double)lf_mask_pixels(clipped)};
}

LfStack *lf_recover(const LfStack *stack, const LfStack *white, const LfRecoverOptions *options,
                    LfRecoverReport *report, const LfProgress *progress, GError **error)
{
    LfProgress part = lf_progress_part(progress, 0, 0.35);
    g_autoptr(LfCapture) capture =
        lf_capture_measure(stack, white, options->clip_level, &part, error);
    if (!capture)
        return NULL;
    if (lf_field_present(capture->field) < 2) {
        lf_fail(error, LF_ERROR_INPUT,
                _("There is only one view, and so no darker one to recover from. Open more views "
                  "of the light field."));
        return NULL;
    }
    *report = make_report(capture);
    g_autoptr(LfStack) result = lf_working_result_new(stack);
    Recovery recovery = {.capture = capture, .options = options, .result = result};
    part = lf_progress_part(progress, 0.35, 0.95);
    if (!rebuild(&recovery, &part, error))
        return NULL;
    lf_progress_stage(progress, "blend");
    part = lf_progress_part(progress, 0.95, 1);
    if (!lf_each_view(capture->field->count, finish, &recovery, &part, error))
        return NULL;
    return g_steal_pointer(&result);
}

char *lf_recover_describe(const LfRecoverReport *report)
{
    if (report->stops < LEAST_STOPS)
        return g_strdup_printf(
            _("There is little to recover, only %.1f stops: the views are almost equally bright. "
              "The decoder has already removed the vignetting, or the camera has none. Decode the "
              "raw file again without devignetting."),
            report->stops);
    if (report->clipped == 0)
        return g_strdup_printf(_("The vignetting offers %.1f stops. Nothing is clipped in the "
                                 "central view, so only the shadows gain."),
                               report->stops);
    return g_strdup_printf(_("There are %.1f stops to gain from the vignetting. %.1f%% of the "
                             "central view was clipped."),
                           report->stops, 100 * report->clipped);
}
