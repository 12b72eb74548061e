/* A change of colour that sticks to the surfaces of the reference view, and its way into a view. */
#pragma once

#include "core/base/mask.h"
#include "core/edit/recolor-model.h"
#include "core/field/grid.h"

/* Every picture covers the same region, in perceptual values. */
typedef struct {
    LfImage *original, *change; /* the reference view, and what the edit adds to it */
    LfImage *disparity;
    float gap;          /* the jump in disparity that parts two surfaces */
    LfImage *distance;  /* from the nearest changed pixel */
    LfMask *covered;    /* where the painted surface may go on, behind something nearer */
    LfImage *continued; /* its disparity there */
    float strength;     /* the mean size of the change */
    LfColourModel *model;
    LfImage *detail; /* the part of the change that the model does not predict, such as lettering */
    LfImage *trust;  /* 0..1: how little detail there is around each pixel */
} LfPaint;

/* Takes over `original` and `disparity`. `reach` is that of the grid. */
LfPaint *lf_paint_new(LfImage *original, const LfImage *edited, const LfMask *changed,
                      LfImage *disparity, float reach);
void lf_paint_free(LfPaint *paint);
G_DEFINE_AUTOPTR_CLEANUP_FUNC(LfPaint, lf_paint_free)

/* Where the paint lands in one view. */
typedef struct {
    LfOffset offset;
    LfImage *disparity; /* as the view sees it */
    LfMask *hidden;     /* what the reference view does not see */
    LfImage *continued; /* the disparity of what may come out from cover, or LF_NO_SURFACE */
    LfMask *zone;       /* what may change */
    LfImage *change;    /* within `zone`, carried along the disparity alone */
} LfCoat;

LfCoat lf_paint_carry(const LfPaint *paint, LfOffset offset);
void lf_coat_clear(LfCoat *coat);

/* Changes `view` within `rect`, correcting the coat where the view's colours are not those of the
 * reference view. Returns the pixels that changed. */
LfMask *lf_paint_apply(const LfPaint *paint, const LfCoat *coat, LfRect rect, LfImage *view);
