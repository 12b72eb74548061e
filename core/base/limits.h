/* What the product takes on. Check before allocating: GLib aborts when memory runs out. */
#pragma once

#include <glib.h>

enum {
    LF_MAX_VIEWS = 4096,
    LF_MAX_SIDE = 65535,           /* of one picture, packed files included */
    LF_MAX_PIXELS = 400 * 1000000, /* of one picture; four channels of it still fit an int */
};

gboolean lf_limits_check_grid(gint64 rows, gint64 columns, GError **error);
gboolean lf_limits_check_picture(gint64 width, gint64 height, GError **error);

/* Bytes that one operation may hold: three quarters of the machine's memory, or the megabytes in
 * the environment variable LIGHT_FIELD_MEMORY. */
double lf_limits_memory(void);
gboolean lf_limits_check_memory(double bytes, GError **error);

/* Zeroed memory for pixels, freed with g_free. Large blocks ask the kernel for huge pages, since
 * faulting them in 4 KiB at a time costs more than most passes over them. */
gpointer lf_alloc(size_t count, size_t size) G_GNUC_MALLOC __attribute__((returns_nonnull));
