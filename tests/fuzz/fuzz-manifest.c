/* The image's parasite. What is accepted is a usable grid, and can be written and read back. */
#include <math.h>

#include "core/field/manifest.h"
#include "tests/fuzz/target.h"

int LLVMFuzzerTestOneInput(const guint8 *data, size_t size)
{
    g_autoptr(GError) error = NULL;
    g_autoptr(LfManifest) manifest = lf_manifest_parse((const char *)data, size, &error);
    g_assert_true(!manifest != !error);
    if (!manifest)
        return 0;
    g_assert_cmpint(lf_grid_reference(&manifest->grid), <, lf_grid_count(&manifest->grid));
    g_assert_true(isfinite(lf_grid_reach(&manifest->grid)));
    g_autofree char *text = lf_manifest_format(&manifest->grid, manifest->names);
    g_autoptr(LfManifest) again = lf_manifest_parse(text, strlen(text), NULL);
    g_assert_nonnull(again);
    g_assert_cmpint(lf_grid_reference(&again->grid), ==, lf_grid_reference(&manifest->grid));
    return 0;
}
