/* A change of colour that sticks to the surfaces of the reference view. */
#pragma once

#include "core/base/mask.h"
#include "core/field/grid.h"
#include "core/recolor/model.h"

/* In pixels from the edit: how far visible pixels may change, and how far the painted surface may
 * go on behind a nearer one. */
#define LF_VISIBLE_REACH 2.5f
#define LF_COVERED_REACH 16.f

/* Two 8-bit levels. */
#define LF_FAINT 0.008f

enum { LF_SPILL = 2 }; /* pixels by which a selection or a brush may overshoot an outline */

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
