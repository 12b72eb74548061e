/* Option strings as people type them. */
#include <math.h>

#include "core/base/error.h"
#include "core/base/params.h"
#include "core/numeric/random.h"

typedef struct {
    gboolean flag;
    int count, method, layer;
    double amount;
    char text[LF_PARAM_TEXT_SIZE];
} Options;

#define AT(field) offsetof(Options, field)

static const LfParam params[] = {
    {"flag", LF_PARAM_BOOLEAN, AT(flag), "false", .help = ""},
    {"count", LF_PARAM_INTEGER, AT(count), "3", .minimum = 1, .maximum = 9},
    {"method", LF_PARAM_CHOICE, AT(method), "plain",
     .choices = (const LfChoice[]){{"plain", ""}, {"low-rank", ""}, {0}}},
    {"depth-layers", LF_PARAM_LAYER, AT(layer), "auto", .help = ""},
    {"amount", LF_PARAM_NUMBER, AT(amount), "auto", .minimum = -5, .maximum = 5,
     .flags = LF_PARAM_AUTO},
    {"text", LF_PARAM_TEXT, AT(text), "", .help = ""},
    {0}};

static Options parse(const char *text)
{
    Options options = {0};
    g_autoptr(GError) error = NULL;
    lf_params_parse(params, text, &options, &error);
    g_assert_no_error(error);
    return options;
}

static void test_defaults(void)
{
    const char *const empty[] = {NULL, "", " \t\r\n"};
    for (size_t i = 0; i < G_N_ELEMENTS(empty); i++) {
        Options options = parse(empty[i]);
        g_assert_true(!options.flag && options.count == 3 && options.layer == LF_AUTO);
        g_assert_true(isnan(options.amount) && !options.text[0]);
    }
}

static void test_as_typed(void)
{
    const char *const spellings[] = {
        "flag=true method=low-rank amount=-1.5 depth-layers=7 text='a b'",
        "  FLAG = Yes   Method =Low-Rank amount= -1,5\tDepth_Layers=7 text=\"a b\"\r\n",
        "flag=0 flag=on method=low_rank amount=-15e-1 depth-layers=7.0 text=a\\ b"};
    for (size_t i = 0; i < G_N_ELEMENTS(spellings); i++) {
        Options options = parse(spellings[i]);
        g_assert_true(options.flag && options.method == 1 && options.layer == 7);
        g_assert_cmpfloat(options.amount, ==, -1.5);
        g_assert_cmpstr(options.text, ==, "a b");
    }
}

static void test_mistakes_name_what_is_allowed(void)
{
    const char *const cases[][2] = {{"colour=red", "flag, count, method"},
                                    {"method=best", "plain|low-rank"},
                                    {"count=10", "1..9"},
                                    {"count=2.5", "whole number"},
                                    {"count=auto", "1..9"},
                                    {"amount=nan", "auto|-5..5"},
                                    {"amount=1px", "auto|-5..5"},
                                    {"amount= flag=true", "auto|-5..5"},
                                    {"flag", "key=value"},
                                    {"text='open", "quotation"}};
    for (size_t i = 0; i < G_N_ELEMENTS(cases); i++) {
        Options options;
        g_autoptr(GError) error = NULL;
        g_assert_false(lf_params_parse(params, cases[i][0], &options, &error));
        g_assert_error(error, LF_ERROR, LF_ERROR_OPTION);
        g_assert_nonnull(strstr(error->message, cases[i][1]));
    }
}

static void test_round_trip(void)
{
    LfRandom random = lf_random_new(1, 0);
    for (int trial = 0; trial < 200; trial++) {
        Options options = {.flag = lf_random_below(&random, 2),
                           .count = 1 + lf_random_below(&random, 9),
                           .layer = lf_random_below(&random, 5) - 1,
                           .amount = lf_random_below(&random, 1000) / 200.};
        for (int i = lf_random_below(&random, 8); i--;)
            options.text[i] = "a '\"\\#,="[lf_random_below(&random, 8)];
        g_autofree char *text = lf_params_format(params, &options);
        Options again = parse(text);
        g_assert_true(again.flag == options.flag && again.count == options.count &&
                      again.layer == options.layer && again.amount == options.amount);
        g_assert_cmpstr(again.text, ==, options.text);
    }
}

int main(int argc, char **argv)
{
    g_test_init(&argc, &argv, NULL);
    g_test_add_func("/options/defaults", test_defaults);
    g_test_add_func("/options/as-typed", test_as_typed);
    g_test_add_func("/options/mistakes-name-what-is-allowed", test_mistakes_name_what_is_allowed);
    g_test_add_func("/options/round-trip", test_round_trip);
    return g_test_run();
}
