/* Where the views are added up, and the gaps between them filled. */
#pragma once

#include "core/render/lens.h"

/* Sums of weighted samples. After the picture's channels each has a plane of weights; `near` and
 * `far` have another, of weights times gaps. Both are NULL if no gap needs filling. */
typedef struct {
    int channels;
    LfOffset cell; /* the stretch of the aperture that one sample stands for */
    LfImage *sharp, *near, *far;
} LfFilm;

/* One row of one view, lined up on the focal plane. */
typedef struct {
    int y;
    const float *channels[LF_MAX_CHANNELS];
    float gains[LF_MAX_CHANNELS];
    const float *weights;
    const float *disparity; /* read only if the film is layered */
} LfFilmRow;

LfFilm *lf_film_new(const LfLens *lens, LfOffset cell) __attribute__((returns_nonnull));

/* Threads may add different rows at once. `scratch` has room for two rows. */
void lf_film_add(LfFilm *film, const LfLens *lens, const LfFilmRow *row, float *scratch);

/* The photograph, premultiplied. It uses the film up. */
LfImage *lf_film_resolve(LfFilm *film);
void lf_film_free(LfFilm *film);
G_DEFINE_AUTOPTR_CLEANUP_FUNC(LfFilm, lf_film_free)

static inline gboolean lf_film_is_layered(const LfFilm *film)
{
    return film->near != NULL;
}
