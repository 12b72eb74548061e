/* The one way to fail. A message names the cause and the remedy, and is translated. */
#pragma once

#include <glib/gi18n-lib.h>

#define LF_ERROR (lf_error_quark())

typedef enum {
    LF_ERROR_OPTION,   /* the caller's mistake: an unknown key or a bad value */
    LF_ERROR_INPUT,    /* the picture or light field does not allow the operation */
    LF_ERROR_FILE,     /* a file cannot be read or written */
    LF_ERROR_LIMIT,    /* too many views, pixels or bytes */
    LF_ERROR_CANCELLED /* the user stopped the work */
} LfErrorCode;

GQuark lf_error_quark(void);

/* Sets `error` and returns FALSE. */
gboolean lf_fail(GError **error, LfErrorCode code, const char *format, ...) G_GNUC_PRINTF(3, 4);
