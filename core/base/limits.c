#include "core/base/limits.h"

#include <sys/mman.h>
#include <unistd.h>

#include "core/base/error.h"

gboolean lf_limits_check_grid(gint64 rows, gint64 columns, GError **error)
{
    double views = (double)rows * (double)columns;
    if (rows < 1 || columns < 1 || views > LF_MAX_VIEWS)
        return lf_fail(error, LF_ERROR_LIMIT,
                       _("A grid of %.0f x %.0f views is not possible: a light field has 1 to %d "
                         "views. Use fewer views."),
                       (double)rows, (double)columns, LF_MAX_VIEWS);
    return TRUE;
}

gboolean lf_limits_check_picture(gint64 width, gint64 height, GError **error)
{
    if (MIN(width, height) < 1 || MAX(width, height) > LF_MAX_SIDE ||
        width * height > LF_MAX_PIXELS)
        return lf_fail(error, LF_ERROR_LIMIT,
                       _("A picture of %.0f x %.0f pixels is not possible: the limits are 1 to %d "
                         "pixels a side and %d megapixels. Scale it down."),
                       (double)width, (double)height, LF_MAX_SIDE, LF_MAX_PIXELS / 1000000);
    return TRUE;
}

double lf_limits_memory(void)
{
    const char *setting = g_getenv("LIGHT_FIELD_MEMORY");
    double megabytes = setting ? g_ascii_strtod(setting, NULL) : 0;
    if (megabytes > 0)
        return megabytes * 1e6;
    return 0.75 * (double)sysconf(_SC_PHYS_PAGES) * (double)sysconf(_SC_PAGESIZE);
}

gboolean lf_limits_check_memory(double bytes, GError **error)
{
    double limit = lf_limits_memory();
    if (bytes > limit)
        return lf_fail(error, LF_ERROR_LIMIT,
                       _("This needs about %.0f MB of memory, and the limit on this computer is "
                         "%.0f MB. Use fewer views, a smaller picture or a smaller area."),
                       bytes / 1e6, limit / 1e6);
    return TRUE;
}

gpointer lf_alloc(size_t count, size_t size)
{
    guint8 *block = g_malloc0_n(MAX(count, 1), size);
#ifdef MADV_HUGEPAGE
    const size_t huge_page = (size_t)2 << 20;
    if (count * size >= 2 * huge_page) {
        size_t skip = -(guintptr)block % huge_page;
        madvise(block + skip, count * size - skip, MADV_HUGEPAGE);
    }
#endif
    return block;
}
