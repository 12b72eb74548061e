#include "core/base/error.h"

GQuark lf_error_quark(void)
{
    return g_quark_from_static_string("light-field-error");
}

gboolean lf_fail(GError **error, LfErrorCode code, const char *format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    g_propagate_error(error, g_error_new_valist(LF_ERROR, code, format, arguments));
    va_end(arguments);
    return FALSE;
}
