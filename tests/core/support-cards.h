/* Light fields of flat, textured cards, with known answers at any disparity. */
#pragma once

#include "core/field/field.h"
#include "core/field/stack.h"

typedef struct {
    LfRect rect; /* in the reference view */
    float disparity;
    float colour[3];
    float texture; /* its contrast, 0..1 */
} LfTestCard;

/* Float RGB views of the cards, the last in front. The first is the backdrop, and has no edge. */
LfStack *lf_test_cards(LfGrid grid, int width, int height, const LfTestCard *cards, int count);

/* The whole of every view, in perceptual values. */
LfField *lf_test_field(const LfStack *stack);
