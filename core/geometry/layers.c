/* The layers are the greys that fill an area or draw a line; the greys of a soft brush edge do
 * neither. Every other pixel joins the layer that reaches it most cheaply, where a path pays for
 * crossing an edge and for colours that are typical of another layer's strokes. That is close to
 * Bai and Sapiro, "A Geodesic Framework for Fast Interactive Image and Video Segmentation and
 * Matting".
 *
 * Known failure: a layer leaks where two surfaces of one colour meet without an edge.
 */
#include "core/geometry/layers.h"

#include "core/base/simd.h"
#include "core/numeric/filter.h"

enum {
    GREYS = 256,
    SEPARATION = 8, /* greys closer than this are one layer */
    CLEAR = -1,
    UNSET = LF_NO_LABEL,
    TEXTURE_RADIUS = 8,
    SHADES = 12, /* of each colour, in the strokes' histograms */
    COLOUR_BINS = SHADES * SHADES * SHADES,
    /* The price of a step: its length, an alien colour, and at most this for an edge. */
    STEP_PRICE = 1,
    ALIEN_PRICE = 24,
    EDGE_PRICE = 900,
    BUCKETS = 1024, /* above the dearest step */
};

/* A squared step of this many times the mean around it costs the whole EDGE_PRICE. Even a plain
 * area counts as having steps of PLAIN. */
#define FULL_EDGE 5.f
#define PLAIN 0.012f

/* A step of this length in colour costs it in any texture. */
#define SURE_EDGE 0.35f

typedef struct {
    int width, height;
    gint16 *greys;  /* of each pixel, or CLEAR */
    guint8 *labels; /* of each pixel, or UNSET */
    int count;
    int levels[LF_MAX_LAYERS];
} Canvas;

/* Half the strongest opacity counts as paint, so that a faint brush works too. */
static gboolean read_strokes(const LfImage *strokes, gint16 *greys)
{
    size_t pixels = lf_image_pixels(strokes);
    const float *alpha = lf_image_plane(strokes, 1);
    float strongest = 0;
    for (size_t i = 0; i < pixels; i++)
        strongest = MAX(strongest, alpha[i]);
    for (size_t i = 0; i < pixels; i++)
        greys[i] = alpha[i] > 0.5f * strongest
                       ? (gint16)rintf(lf_clamp(strokes->data[i], 0, 1) * (GREYS - 1))
                       : CLEAR;
    return strongest > 0;
}

typedef enum { FLAT, RIDGE, SLOPE } Shape;

/* Whether the painted neighbours have the pixel's grey, lie on one side of it, or on both. */
static Shape shape_at(const Canvas *canvas, int x, int y)
{
    const gint16 *at = canvas->greys + (size_t)y * canvas->width + x;
    int around[4] = {at[-(x > 0)], at[x < canvas->width - 1], at[y > 0 ? -canvas->width : 0],
                     at[y < canvas->height - 1 ? canvas->width : 0]};
    gboolean darker = FALSE, lighter = FALSE;
    for (int i = 0; i < 4; i++) {
        darker |= around[i] != CLEAR && around[i] < *at;
        lighter |= around[i] > *at;
    }
    return darker + lighter;
}

/* Whether a grey stands out of the histogram, unlike those of a gradient. */
static gboolean is_peak(const size_t *counts, int grey)
{
    enum { FEWEST_PIXELS = 5, PROMINENCE = 6 };
    size_t around = 0;
    for (int other = MAX(grey - SEPARATION, 0); other <= MIN(grey + SEPARATION, GREYS - 1); other++)
        around += ABS(other - grey) > 1 ? counts[other] : 0;
    return counts[grey] >= FEWEST_PIXELS && counts[grey] * 2 * SEPARATION > PROMINENCE * around;
}

/* Takes the commonest greys that are `separation` apart. */
static void take_levels(Canvas *canvas, const size_t *counts, int separation, gboolean peaks_only)
{
    while (canvas->count < LF_MAX_LAYERS) {
        int best = -1;
        for (int grey = 0; grey < GREYS; grey++) {
            gboolean free = counts[grey] > 0 && (!peaks_only || is_peak(counts, grey));
            for (int i = 0; i < canvas->count; i++)
                free &= ABS(grey - canvas->levels[i]) >= separation;
            if (free && (best < 0 || counts[grey] > counts[best]))
                best = grey;
        }
        if (best < 0)
            return;
        canvas->levels[canvas->count++] = best;
    }
}

/* Finds the layers, and labels the pixels that plainly have a layer's grey. */
static void settle(Canvas *canvas)
{
    enum { RIDGE_DISCOUNT = 8 }; /* the rim of a brush has ridges too, so a line needs more */
    size_t flat[GREYS] = {0}, ridge[GREYS] = {0}, all[GREYS] = {0}, i = 0;
    guint8 *shapes = canvas->labels;
    for (int y = 0; y < canvas->height; y++)
        for (int x = 0; x < canvas->width; x++, i++)
            if (canvas->greys[i] != CLEAR) {
                shapes[i] = shape_at(canvas, x, y);
                flat[canvas->greys[i]] += shapes[i] == FLAT;
                ridge[canvas->greys[i]] += shapes[i] == RIDGE;
                all[canvas->greys[i]]++;
            }
    for (int grey = 0; grey < GREYS; grey++)
        flat[grey] += ridge[grey] / RIDGE_DISCOUNT;
    take_levels(canvas, flat, SEPARATION, TRUE);
    gboolean continuous = canvas->count == 0; /* a gradient or a depth map: cut it into steps */
    if (continuous)
        take_levels(canvas, all, GREYS / LF_MAX_LAYERS, FALSE);
    guint8 label_of[GREYS];
    for (int grey = 0; grey < GREYS; grey++) {
        int nearest = continuous ? GREYS : SEPARATION / 2;
        label_of[grey] = UNSET;
        for (int label = 0; label < canvas->count; label++)
            if (ABS(grey - canvas->levels[label]) < nearest) {
                nearest = ABS(grey - canvas->levels[label]);
                label_of[grey] = label;
            }
    }
    while (i--)
        canvas->labels[i] = canvas->greys[i] != CLEAR && (continuous || shapes[i] != SLOPE)
                                ? label_of[canvas->greys[i]]
                                : UNSET;
}

static guint16 *colour_bins(const LfImage *guide)
{
    size_t pixels = lf_image_pixels(guide);
    guint16 *bins = g_new0(guint16, pixels);
    for (int c = 0; c < lf_colours(guide->channels); c++) {
        const float *plane = lf_image_plane(guide, c);
        for (size_t i = 0; i < pixels; i++)
            bins[i] = bins[i] * SHADES + (int)lf_clamp(plane[i] * SHADES, 0, SHADES - 1);
    }
    return bins;
}

/* For each layer and colour bin: how much more that colour belongs to the other layers. */
static guint8 *alien_prices(const Canvas *canvas, const guint16 *bins)
{
    const float spill = 0.15f,
                unknown = 0.002f; /* into neighbouring bins; a share too small to tell */
    g_autofree float *shares = g_new0(float, canvas->count *COLOUR_BINS);
    float totals[LF_MAX_LAYERS] = {0};
    for (size_t i = 0; i < (size_t)canvas->width * canvas->height; i++)
        if (canvas->labels[i] != UNSET) {
            shares[canvas->labels[i] * COLOUR_BINS + bins[i]]++;
            totals[canvas->labels[i]]++;
        }
    for (int stride = 1; stride < COLOUR_BINS; stride *= SHADES) {
        g_autofree float *before = g_memdup2(shares, canvas->count * sizeof(float) * COLOUR_BINS);
        for (int i = 0; i < canvas->count * COLOUR_BINS; i++) {
            int shade = i / stride % SHADES;
            shares[i] += spill * ((shade > 0 ? before[i - stride] : 0) +
                                  (shade < SHADES - 1 ? before[i + stride] : 0));
        }
    }
    guint8 *prices = g_new(guint8, canvas->count * COLOUR_BINS);
    for (int bin = 0; bin < COLOUR_BINS; bin++) {
        float share[LF_MAX_LAYERS], most = 0;
        for (int label = 0; label < canvas->count; label++) {
            share[label] = unknown + shares[label * COLOUR_BINS + bin] / MAX(totals[label], 1);
            most = MAX(most, share[label]);
        }
        for (int label = 0; label < canvas->count; label++)
            prices[label * COLOUR_BINS + bin] = ALIEN_PRICE * lf_square(1 - share[label] / most);
    }
    return prices;
}

/* Two channels: the price of the step to the right and down from each pixel. An edge is measured
 * against the texture around it, or else a plain surface would outrun a rough one. */
LF_VECTORISED static LfImage *edge_prices(const LfImage *guide)
{
    size_t pixels = lf_image_pixels(guide), width = guide->width;
    LfImage *prices = lf_image_new(guide->width, guide->height, 2);
    float *right = prices->data, *down = right + pixels;
    for (int c = 0; c < lf_colours(guide->channels); c++)
        for (int y = 0; y < guide->height; y++) {
            const float *row = lf_image_row(guide, c, y);
            const float *below = lf_image_row(guide, c, MIN(y + 1, guide->height - 1));
            for (size_t x = 0; x + 1 < width; x++)
                right[y * width + x] += lf_square(row[x + 1] - row[x]);
            for (size_t x = 0; x < width; x++)
                down[y * width + x] += lf_square(below[x] - row[x]);
        }
    g_autoptr(LfImage) texture = lf_image_new(guide->width, guide->height, 1);
    for (size_t i = 0; i < pixels; i++)
        texture->data[i] = right[i] + down[i];
    lf_blur_box(texture, TEXTURE_RADIUS);
    for (float *price = right; price <= down; price += pixels)
        for (size_t i = 0; i < pixels; i++) {
            float contrast = price[i] / (FULL_EDGE * (texture->data[i] + lf_square(PLAIN)));
            price[i] = EDGE_PRICE * MIN(lf_square(contrast) + price[i] / lf_square(SURE_EDGE), 1.f);
        }
    return prices;
}

/* Dijkstra's search, with a ring of buckets for a queue. */
typedef struct {
    Canvas *canvas;
    const LfImage *edges; /* NULL if every pixel is painted */
    const guint16 *bins;
    const guint8 *aliens;
    guint32 *distances;
    GArray *buckets[BUCKETS];
    size_t waiting;
} Search;

static void relax(Search *search, guint32 from, guint32 to)
{
    Canvas *canvas = search->canvas;
    if (search->distances[to] <= search->distances[from])
        return;
    int label = canvas->labels[from];
    gboolean vertical = MAX(from, to) - MIN(from, to) == (guint32)canvas->width;
    int price = canvas->greys[to] != CLEAR
                    ? ABS(canvas->greys[to] - canvas->levels[label])
                    : (int)lf_image_plane(search->edges, vertical)[MIN(from, to)] +
                          search->aliens[label * COLOUR_BINS + search->bins[to]];
    guint32 distance = search->distances[from] + STEP_PRICE + price;
    if (distance >= search->distances[to])
        return;
    search->distances[to] = distance;
    canvas->labels[to] = label;
    g_array_append_val(search->buckets[distance % BUCKETS], to);
    search->waiting++;
}

static void visit(Search *search, guint32 at)
{
    guint32 width = search->canvas->width, x = at % width, y = at / width;
    if (x > 0)
        relax(search, at, at - 1);
    if (x + 1 < width)
        relax(search, at, at + 1);
    if (y > 0)
        relax(search, at, at - width);
    if (y + 1 < (guint32)search->canvas->height)
        relax(search, at, at + width);
}

static void spread(Canvas *canvas, const LfImage *guide)
{
    size_t pixels = lf_image_pixels(guide), clear = 0;
    g_autofree guint32 *distances = g_new(guint32, pixels);
    for (size_t i = 0; i < pixels; i++) {
        distances[i] = canvas->labels[i] == UNSET ? G_MAXUINT32 : 0;
        clear += canvas->greys[i] == CLEAR;
    }
    g_autoptr(LfImage) smooth = clear ? lf_image_copy(guide) : NULL;
    if (smooth)
        lf_blur_gaussian(smooth, 0.8f);
    g_autofree guint16 *bins = smooth ? colour_bins(smooth) : NULL;
    g_autofree guint8 *aliens = smooth ? alien_prices(canvas, bins) : NULL;
    g_autoptr(LfImage) edges = smooth ? edge_prices(smooth) : NULL;
    Search search = {canvas, edges, bins, aliens, distances, {0}, 0};
    for (int i = 0; i < BUCKETS; i++)
        search.buckets[i] = g_array_new(FALSE, FALSE, sizeof(guint32));
    for (size_t i = 0; i < pixels; i++)
        if (distances[i] == 0)
            visit(&search, i);
    for (guint32 distance = 1; search.waiting; distance++) {
        GArray *bucket = search.buckets[distance % BUCKETS];
        for (guint i = 0; i < bucket->len; i++)
            if (distances[g_array_index(bucket, guint32, i)] == distance)
                visit(&search, g_array_index(bucket, guint32, i));
        search.waiting -= bucket->len;
        g_array_set_size(bucket, 0);
    }
    for (int i = 0; i < BUCKETS; i++)
        g_array_unref(search.buckets[i]);
}

void lf_labels_spread(guint8 *labels, int count, const LfImage *guide)
{
    g_autofree gint16 *greys = g_new(gint16, lf_image_pixels(guide));
    for (size_t i = 0; i < lf_image_pixels(guide); i++)
        greys[i] = CLEAR;
    spread(&(Canvas){guide->width, guide->height, greys, labels, count, {0}}, guide);
}

LfImage *lf_layers_spread(const LfImage *strokes, const LfImage *guide)
{
    size_t pixels = lf_image_pixels(strokes);
    g_autofree gint16 *greys = g_new(gint16, pixels);
    if (!read_strokes(strokes, greys))
        return NULL;
    g_autofree guint8 *labels = g_new(guint8, pixels);
    Canvas canvas = {strokes->width, strokes->height, greys, labels, 0, {0}};
    settle(&canvas);
    if (canvas.count > 1)
        spread(&canvas, guide);
    LfImage *layers = lf_image_new(strokes->width, strokes->height, 1);
    for (size_t i = 0; i < pixels; i++)
        layers->data[i] = (float)canvas.levels[canvas.count > 1 ? labels[i] : 0] / (GREYS - 1);
    return layers;
}

int lf_layers_list(const LfImage *layers, float values[LF_MAX_LAYERS])
{
    int count = 0;
    for (size_t i = 0; i < lf_image_pixels(layers) && count < LF_MAX_LAYERS; i++) {
        float value = layers->data[i];
        int place = 0;
        while (place < count && values[place] < value)
            place++;
        if (place < count && values[place] == value)
            continue;
        memmove(values + place + 1, values + place, (count++ - place) * sizeof(float));
        values[place] = value;
    }
    return count;
}
