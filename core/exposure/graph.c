/* The graph-signal smoothness prior of Hu, Seifi and Reinhard, "Over- and Under-Exposure
 * Reconstruction of a Single Plenoptic Capture", with their constants. The system (I + beta L) x =
 * b is solved by conjugate gradients.
 *
 * Known failure: texture that is fainter than the block's strongest edge is smoothed away.
 */
#include "core/exposure/graph.h"

#include "core/base/simd.h"

enum { DIRECTIONS = 4, MOST_STEPS = 40 };

#define BETA 5.f
#define SENSITIVITY 0.1f /* of the largest difference between neighbours */
#define SETTLED 1e-6f    /* the squared residual over its first value */

/* Each link is held by its earlier pixel. */
static const int steps[DIRECTIONS][2] = {{1, 0}, {-1, 1}, {0, 1}, {1, 1}};

/* Beta times the weight of each link; one channel for each direction. */
LF_VECTORISED static LfImage *find_links(const LfImage *guide)
{
    LfImage *links = lf_image_new(guide->width, guide->height, DIRECTIONS);
    lf_image_fill(links, G_MAXFLOAT);
    float largest = 1e-20f;
    for (int k = 0; k < DIRECTIONS; k++)
        for (int y = 0; y < guide->height - steps[k][1]; y++)
            for (int x = steps[k][0] < 0; x < guide->width - (steps[k][0] > 0); x++) {
                float square = lf_square(lf_image_row(guide, 0, y)[x] -
                                         lf_image_row(guide, 0, y + steps[k][1])[x + steps[k][0]]);
                lf_image_row(links, k, y)[x] = square;
                largest = MAX(largest, square);
            }
    float scale = -0.5f / (SENSITIVITY * SENSITIVITY * largest), *link = links->data;
    for (size_t i = 0, count = lf_image_pixels(links) * DIRECTIONS; i < count; i++)
        link[i] = link[i] <= largest ? BETA * lf_exp(MIN(link[i], largest) * scale) + 1e-9f : 0;
    return links;
}

/* `to` = (I + beta L) `from`. */
LF_INLINE void multiply(const LfImage *links, const float *restrict from, float *restrict to,
                        float *restrict flow)
{
    int count = (int)lf_image_pixels(links);
    memcpy(to, from, count * sizeof(float));
    for (int k = 0; k < DIRECTIONS; k++) {
        const float *link = lf_image_plane(links, k);
        int apart = steps[k][1] * links->width + steps[k][0];
        for (int i = 0; i < count - apart; i++)
            to[i] += flow[i] = link[i] * (from[i] - from[i + apart]);
        for (int i = 0; i < count - apart; i++)
            to[i + apart] -= flow[i];
    }
}

LF_INLINE float dot(const float *a, const float *b, int count)
{
    float sum = 0;
#pragma omp simd reduction(+ : sum)
    for (int i = 0; i < count; i++)
        sum += a[i] * b[i];
    return sum;
}

/* `solution` starts as b. `space` has room for four blocks. */
LF_VECTORISED static void solve(const LfImage *links, float *restrict solution, float *space)
{
    int count = (int)lf_image_pixels(links);
    float *restrict residual = space, *restrict direction = space + count;
    float *restrict product = direction + count, *restrict flow = product + count;
    multiply(links, solution, product, flow);
    for (int i = 0; i < count; i++)
        direction[i] = residual[i] = solution[i] - product[i];
    float energy = dot(residual, residual, count), enough = MAX(SETTLED * energy, 1e-20f);
    for (int step = 0; step < MOST_STEPS && energy > enough; step++) {
        multiply(links, direction, product, flow);
        float length = energy / dot(direction, product, count), before = energy;
        for (int i = 0; i < count; i++) {
            solution[i] += length * direction[i];
            residual[i] -= length * product[i];
        }
        energy = dot(residual, residual, count);
        for (int i = 0; i < count; i++)
            direction[i] = residual[i] + energy / before * direction[i];
    }
}

void lf_graph_smooth(LfImage *block, const LfImage *guide)
{
    g_autoptr(LfImage) links = find_links(guide);
    g_autofree float *space = g_new(float, 4 * lf_image_pixels(block));
    for (int c = 0; c < lf_colours(block->channels); c++)
        solve(links, lf_image_plane(block, c), space);
}
