/* What each fuzz-*.c defines, for libFuzzer and for replay.c. It aborts if a promise is broken. */
#pragma once

#include <glib.h>

int LLVMFuzzerTestOneInput(const guint8 *data, size_t size);
