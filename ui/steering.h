/* The mouse and the keyboard on a viewer's canvas. Zooming and panning go straight to the canvas.
 */
#pragma once

#include "ui/canvas.h"

typedef enum {
    LF_STEER_POINT,    /* the pointer is over the pixel (x, y) */
    LF_STEER_PICK,     /* a click on the pixel (x, y) */
    LF_STEER_MOVE,     /* the viewpoint, by (x, y) of the way from the centre to the rim */
    LF_STEER_CENTRE,   /* the viewpoint */
    LF_STEER_FOCUS,    /* nearer, by x of the scene's depth */
    LF_STEER_APERTURE, /* wider by x */
    LF_STEER_WIGGLE,   /* on or off; likewise the next two */
    LF_STEER_DEPTH,
    LF_STEER_SLICES
} LfSteer;

/* FALSE if it does not apply; LF_STEER_MOVE then pans instead. */
typedef gboolean (*LfSteered)(LfSteer what, double x, double y, gpointer data);

/* The factor of one step of zoom. */
#define LF_ZOOM_STEP G_SQRT2

void lf_steering_attach(LfCanvas *canvas, LfSteered steered, gpointer data);

/* The keys, translated, for a tooltip. */
const char *lf_steering_help(void);
