/* One inpainted area with its surroundings: what each method of propagation is given.
 *
 * Every picture here covers `field->rect`, in perceptual values. A method overwrites the footprint
 * in each view that has an image, other than the reference view.
 */
#pragma once

#include "core/field/field.h"
#include "core/inpaint/object.h"

typedef struct {
    LfField *field;      /* the views before the edit */
    LfImage *edited;     /* the reference view after it */
    LfMask *mask;        /* the hole in the reference view */
    LfImage *layers;     /* the depth layer of each pixel, 0..1 and lighter is nearer; or NULL */
    LfImage *disparity;  /* of the reference view before the edit: the removed object's in `mask` */
    LfImage *confidence; /* of `disparity`, 0..1 */
    LfObject *object;    /* what is removed */
    LfImage *background; /* the disparity of the reference view after the edit */
    LfImage *behind;     /* `edited` with the occluders in `invented` filled in; or NULL */
    LfMask *invented;
    LfImage *frame;      /* of frame.h, if it has been lifted off `edited`; or NULL */
    LfMask **footprints; /* for each view that has an image: where the removed object shows */
    float reach;         /* that of the grid, and at least 1 */
    int channels;        /* those to propagate: alpha counts only if the edit changed it */
    int picture_width, picture_height;
} LfHole;

/* From `field`, `edited`, `mask` and `layers`, finds `disparity`, `confidence`, `object`,
 * `footprints` and `background`. The views that lf_disparity_views names for a quick estimate are
 * enough. */
gboolean lf_hole_survey(LfHole *hole, const LfProgress *progress, GError **error);

/* Takes over other views of the same region, and finds their footprints. */
void lf_hole_set_field(LfHole *hole, LfField *field);

/* The pixels of the depth layer of this grey; all of them if there are no layers. */
LfMask *lf_hole_layer(const LfHole *hole, float grey);

/* Where the inpainted area shows in a view with these lf_warp_sources. */
LfMask *lf_hole_landing(const LfHole *hole, const int *sources);

/* Adds to each footprint where the inpainted area shows in that view. */
void lf_hole_add_landings(LfHole *hole);
void lf_hole_clear(LfHole *hole);
G_DEFINE_AUTO_CLEANUP_CLEAR_FUNC(LfHole, lf_hole_clear)
