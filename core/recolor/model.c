/* Locally weighted linear regression of the change on the colour. A pixel of the reference view
 * counts by how near it is in place, colour and depth. The model is linear so that a pixel which
 * mixes two surfaces, or a surface and a highlight, gets the same mix of their changes.
 */
#include "core/recolor/model.h"

#include "core/base/simd.h"

/* Two windows: one of every pixel, and a wider one of every third. */
enum { WINDOWS = 2, SIDE = 16, CENTRE = SIDE / 2, SPARSE = 3 };

/* A pixel's weight falls to a quarter at this distance, and at this difference of colour. */
#define NEARBY 6.f
#define ALIKE 0.04f

/* What is left of the weight on another surface: the disparity is not always right. */
#define OTHER_SURFACE 0.015f

/* The model has no slope in a direction where the colours spread less than this; the
 * square of that grows by a share of the squared distance to the colour asked for. */
#define RIDGE 0.01f
#define FAR_RIDGE 0.002

/* The planes of a window's samples; the change has as many as the picture has channels. */
enum { COLOUR = 0, DISPARITY = 3, CHANGE = 4 };

struct LfColourModel {
    int width, height, channels;
    float gap;
    LfImage *samples[WINDOWS]; /* with a margin of CENTRE */
    float nearness[WINDOWS][SIDE][SIDE];
    float lowest[LF_MAX_CHANNELS], highest[LF_MAX_CHANNELS]; /* of the change */
};

static int stride_of(int window)
{
    return window ? SPARSE : 1;
}

static void take_samples(const LfImage *from, int channel, int stride, LfImage *to, int plane)
{
    for (int y = 0; y < to->height; y++) {
        const float *row =
            lf_image_row(from, channel, CLAMP((y - CENTRE) * stride, 0, from->height - 1));
        for (int x = 0; x < to->width; x++)
            lf_image_row(to, plane, y)[x] = row[CLAMP((x - CENTRE) * stride, 0, from->width - 1)];
    }
}

LfColourModel *lf_colour_model_new(const LfImage *original, const LfImage *change,
                                   const LfImage *disparity, float gap)
{
    LfColourModel *model = g_new(LfColourModel, 1);
    *model = (LfColourModel){change->width, change->height, change->channels, .gap = gap};
    for (int window = 0; window < WINDOWS; window++) {
        int stride = stride_of(window);
        LfImage *samples = model->samples[window] = lf_image_new(
            model->width / stride + SIDE, model->height / stride + SIDE, CHANGE + model->channels);
        for (int c = 0; c < 3; c++)
            take_samples(original, c % lf_colours(model->channels), stride, samples, COLOUR + c);
        take_samples(disparity, 0, stride, samples, DISPARITY);
        for (int c = 0; c < model->channels; c++)
            take_samples(change, c, stride, samples, CHANGE + c);
        for (int j = 0; j < SIDE; j++)
            for (int i = 0; i < SIDE; i++) {
                float distance = stride * hypotf(i - CENTRE, j - CENTRE);
                /* The wide window leaves the middle to the other. */
                float area = window == 0 ? 1 : distance > CENTRE ? stride * stride : 0;
                model->nearness[window][j][i] = area / lf_square(1 + lf_square(distance / NEARBY));
            }
    }
    for (int c = 0; c < model->channels; c++)
        for (size_t i = 0; i < lf_image_pixels(change); i++) {
            model->lowest[c] = MIN(model->lowest[c], lf_image_plane(change, c)[i]);
            model->highest[c] = MAX(model->highest[c], lf_image_plane(change, c)[i]);
        }
    return model;
}

typedef float Row __attribute__((vector_size(SIDE * sizeof(float)), aligned(4), may_alias));

/* Weighted sums, for each column of the windows; r, g and b are differences from the colour asked
 * for. */
typedef struct {
    Row one, r, g, b, rr, rg, rb, gg, gb, bb;
    Row change[LF_MAX_CHANNELS][4]; /* times 1, r, g and b */
} Sums;

LF_INLINE void add_window(const LfColourModel *model, int window, int x, int y, float disparity,
                          const float colour[3], int channels, Sums *sums)
{
    const LfImage *samples = model->samples[window];
    size_t plane = lf_image_pixels(samples);
    float per_gap = 1 / model->gap, alike = 3 * ALIKE * ALIKE, other = OTHER_SURFACE;
    for (int j = 1; j < SIDE; j++) {
        const float *at = lf_image_row(samples, 0, y + j) + x;
        Row r = *(const Row *)at - colour[0], g = *(const Row *)(at + plane) - colour[1];
        Row b = *(const Row *)(at + 2 * plane) - colour[2];
        Row depth = (*(const Row *)(at + DISPARITY * plane) - disparity) * per_gap;
        Row unlike = alike + r * r + g * g + b * b, apart = depth * depth * depth * depth;
        Row weight = *(const Row *)model->nearness[window][j] * (1 + other * apart) /
                     (unlike * unlike * (1 + apart));
        Row wr = weight * r, wg = weight * g, wb = weight * b;
        sums->one += weight;
        sums->r += wr;
        sums->g += wg;
        sums->b += wb;
        sums->rr += wr * r;
        sums->rg += wr * g;
        sums->rb += wr * b;
        sums->gg += wg * g;
        sums->gb += wg * b;
        sums->bb += wb * b;
#pragma GCC unroll 4
        for (int c = 0; c < channels; c++) {
            Row change = *(const Row *)(at + (CHANGE + c) * plane);
            sums->change[c][0] += weight * change;
            sums->change[c][1] += wr * change;
            sums->change[c][2] += wg * change;
            sums->change[c][3] += wb * change;
        }
    }
}

LF_INLINE float total(const Row *row)
{
    typedef float Quarter __attribute__((vector_size(sizeof(Row) / 4), aligned(4), may_alias));
    const Quarter *parts = (const Quarter *)row;
    Quarter sum = (parts[0] + parts[1]) + (parts[2] + parts[3]);
    return (sum[0] + sum[2]) + (sum[1] + sum[3]);
}

/* The fitted change at a difference of 0 is a sum of the four moments of the change, with weights
 * that the colours alone decide. */
LF_INLINE void solve(const LfColourModel *model, const Sums *sums, float *change)
{
    double scale = 1 / (total(&sums->one) + 1e-30), ridge = RIDGE * RIDGE;
    double r = total(&sums->r) * scale, g = total(&sums->g) * scale, b = total(&sums->b) * scale;
    ridge += FAR_RIDGE * (r * r + g * g + b * b);
    double rr = total(&sums->rr) * scale - r * r + ridge, rg = total(&sums->rg) * scale - r * g;
    double gg = total(&sums->gg) * scale - g * g + ridge, rb = total(&sums->rb) * scale - r * b;
    double bb = total(&sums->bb) * scale - b * b + ridge, gb = total(&sums->gb) * scale - g * b;
    double c0 = gg * bb - gb * gb, c1 = rb * gb - rg * bb, c2 = rg * gb - rb * gg;
    double c3 = rr * bb - rb * rb, c4 = rg * rb - rr * gb, c5 = rr * gg - rg * rg;
    double inverse = -1 / (rr * c0 + rg * c1 + rb * c2);
    double weights[4] = {0, inverse * (c0 * r + c1 * g + c2 * b),
                         inverse * (c1 * r + c3 * g + c4 * b),
                         inverse * (c2 * r + c4 * g + c5 * b)};
    weights[0] = 1 - weights[1] * r - weights[2] * g - weights[3] * b;
    for (int c = 0; c < model->channels; c++) {
        double sum = 0;
        for (int k = 0; k < 4; k++)
            sum += weights[k] * total(&sums->change[c][k]);
        change[c] = lf_clamp((float)(sum * scale), model->lowest[c], model->highest[c]);
    }
}

LF_VECTORISED float lf_colour_model_predict(const LfColourModel *model, int x, int y,
                                            float disparity, const float *colour, float *change)
{
    int colours = lf_colours(model->channels);
    float rgb[3] = {colour[0], colour[1 % colours], colour[2 % colours]};
    x = CLAMP(x, 0, model->width - 1);
    y = CLAMP(y, 0, model->height - 1);
    Sums sums = {0};
    for (int window = 0; window < WINDOWS; window++) {
        int stride = stride_of(window), i = (x + stride / 2) / stride,
            j = (y + stride / 2) / stride;
        /* With a constant count, the sums stay in registers. */
        if (model->channels == 3)
            add_window(model, window, i, j, disparity, rgb, 3, &sums);
        else
            add_window(model, window, i, j, disparity, rgb, model->channels, &sums);
    }
    solve(model, &sums, change);
    return total(&sums.one);
}

void lf_colour_model_free(LfColourModel *model)
{
    for (int window = 0; model && window < WINDOWS; window++)
        lf_image_free(model->samples[window]);
    g_free(model);
}
