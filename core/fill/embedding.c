/* Non-local means; locally linear embedding (LLE); and LLE with a low-dimensional neighbourhood
 * representation (LDNR), after Goldberg and Ritov. */
#include "core/fill/embedding.h"

#include "core/base/simd.h"
#include "core/numeric/linalg.h"

static const float TINY = 1e-9f;      /* a squared distance that counts as none */
static const double LLE_RIDGE = 1e-2; /* times the mean squared distance */

/* The length by which LDNR weights may differ from uniform ones. When the neighbours all miss the
 * patch in the same way, the vector of ones is nearly the first singular vector, and dividing by
 * what is left of it gives huge weights. */
static const float LDNR_SPREAD = 0.3f;

static void normalise(float *weights, int count)
{
    float sum = 0;
    for (int i = 0; i < count; i++)
        sum += weights[i];
    for (int i = 0; i < count; i++)
        weights[i] = sum > TINY ? weights[i] / sum : 1.f / count;
}

/* The decay is the nearest neighbour's distance, so that it suits any contrast. */
static void means(const float *gram, int count, float *weights)
{
    for (int i = 0; i < count; i++)
        weights[i] = lf_exp(-gram[i * count + i] / (gram[0] + TINY));
}

static void lle(const float *gram, int count, float *weights)
{
    double matrix[LF_MAX_NEIGHBOURS * LF_MAX_NEIGHBOURS], solution[LF_MAX_NEIGHBOURS], mean = TINY;
    for (int i = 0; i < count; i++)
        mean += gram[i * count + i] / count;
    for (int i = 0; i < count * count; i++)
        matrix[i] = gram[i] / mean + (i / count == i % count ? LLE_RIDGE : 0);
    for (int i = 0; i < count; i++)
        solution[i] = 1;
    gboolean solved = lf_solve_symmetric(matrix, count, solution, 1);
    for (int i = 0; i < count; i++)
        weights[i] = solved ? (float)solution[i] : 1;
}

/* The vector of ones, less its part along the count / 2 strongest right singular vectors. */
static void ldnr(const float *gram, int count, float *weights)
{
    float vectors[LF_MAX_NEIGHBOURS * LF_MAX_NEIGHBOURS], values[LF_MAX_NEIGHBOURS];
    memcpy(vectors, gram, sizeof *gram * count * count);
    int weak = lf_eigen_symmetric(vectors, count, values) ? count - count / 2 : 0;
    for (const float *vector = vectors; vector < vectors + weak * count; vector += count) {
        float sum = 0;
        for (int i = 0; i < count; i++)
            sum += vector[i];
        for (int i = 0; i < count; i++)
            weights[i] += sum * vector[i];
    }
    normalise(weights, count);
    float uniform = 1.f / count, spread = TINY;
    for (int i = 0; i < count; i++)
        spread += lf_square(weights[i] - uniform);
    for (int i = 0; i < count; i++)
        weights[i] = lf_mix(uniform, weights[i], MIN(LDNR_SPREAD / sqrtf(spread), 1));
}

void lf_embedding_weights(LfEmbedding embedding, const float *gram, int count, float *weights)
{
    memset(weights, 0, sizeof *weights * count);
    if (embedding == LF_EMBED_MEANS)
        means(gram, count, weights);
    else if (embedding == LF_EMBED_LLE)
        lle(gram, count, weights);
    else if (embedding == LF_EMBED_LDNR)
        ldnr(gram, count, weights);
    else
        weights[0] = 1;
    normalise(weights, count);
}
