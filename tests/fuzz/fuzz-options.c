/* An options string, against a table of every type. What is accepted can be written and read back.
 */
#include "core/base/params.h"
#include "tests/fuzz/target.h"

typedef struct {
    gboolean flag;
    int count, method, layer;
    double amount;
    char text[LF_PARAM_TEXT_SIZE];
} Options;

static const LfChoice methods[] = {{"auto", ""}, {"low-rank", ""}, {0}};
static const LfParam params[] = {
    {"flag", LF_PARAM_BOOLEAN, offsetof(Options, flag), "auto", .flags = LF_PARAM_AUTO},
    {"count", LF_PARAM_INTEGER, offsetof(Options, count), "1", .minimum = -5, .maximum = 100},
    {"method", LF_PARAM_CHOICE, offsetof(Options, method), "auto", .choices = methods},
    {"depth-layers", LF_PARAM_LAYER, offsetof(Options, layer), .initial = "auto"},
    {"amount", LF_PARAM_NUMBER, offsetof(Options, amount), "auto", .minimum = -8, .maximum = 8,
     .flags = LF_PARAM_AUTO},
    {"text", LF_PARAM_TEXT, offsetof(Options, text), .initial = ""},
    {0},
};

int LLVMFuzzerTestOneInput(const guint8 *data, size_t size)
{
    g_autofree char *text = g_strndup((const char *)data, size);
    g_autoptr(GError) error = NULL;
    Options options, again;
    if (!lf_params_parse(params, text, &options, &error)) {
        g_assert_true(g_utf8_validate(error->message, -1, NULL));
        return 0;
    }
    g_autofree char *written = lf_params_format(params, &options);
    g_assert_true(lf_params_parse(params, written, &again, NULL));
    g_autofree char *rewritten = lf_params_format(params, &again);
    g_assert_cmpstr(written, ==, rewritten);
    return 0;
}
