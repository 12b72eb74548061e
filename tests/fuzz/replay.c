/* Runs a fuzz target without libFuzzer: on each file named, on every beginning of it, and on
 * seeded damage to it. */
#include <stdio.h>

#include "tests/fuzz/target.h"

enum { DAMAGED_COPIES = 100, LONGEST_BEGINNING = 300 };

/* From a block of exactly this size, so that the sanitizer sees a read past its end. */
static void try_copy(const guint8 *data, size_t size, GRand *damage)
{
    g_autofree guint8 *copy = g_memdup2(data, size);
    for (int i = 0; damage && size > 0 && i < 2; i++)
        copy[g_rand_int_range(damage, 0, (gint32)size)] = g_rand_int(damage);
    LLVMFuzzerTestOneInput(copy ? copy : data, size);
}

int main(int count, char **arguments)
{
    g_autoptr(GRand) random = g_rand_new_with_seed(1);
    for (int i = 1; i < count; i++) {
        g_autofree guint8 *data = NULL;
        gsize size;
        if (!g_file_get_contents(arguments[i], (char **)&data, &size, NULL))
            g_error("Cannot read %s", arguments[i]);
        try_copy(data, size, NULL);
        for (size_t length = 0; length < MIN(size, LONGEST_BEGINNING); length++)
            try_copy(data, length, NULL);
        for (int copy = 0; copy < DAMAGED_COPIES; copy++)
            try_copy(data, size, random);
    }
    printf("%d inputs passed\n", count - 1);
    return 0;
}
