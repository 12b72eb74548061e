/* One inpainted area with its surroundings: what each method of propagation is given.
 *
 * Every picture here covers `field->rect`, in perceptual values. A method overwrites the footprint
 * in each view that has an image, other than the reference view.
 */
#pragma once

#include "core/base/mask.h"
#include "core/field/field.h"

typedef struct {
    LfField *field;      /* the views before the edit */
    LfImage *edited;     /* the reference view after it */
    LfMask *mask;        /* the hole in the reference view */
    LfImage *layers;     /* the depth layer of each pixel, 0..1 and lighter is nearer; or NULL */
    LfImage *disparity;  /* of the reference view before the edit: the removed object's in `mask` */
    LfImage *confidence; /* of `disparity`, 0..1 */
    LfMask **footprints; /* for each view that has an image: where the removed object shows */
    int picture_width, picture_height;
} LfHole;
