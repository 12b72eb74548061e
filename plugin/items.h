/* The images and layers that a dialog's choosers offer. */
#pragma once

#include "ui/control.h"

/* The open light fields other than `image`, and the layers of `image` that are not views. */
LfItems lf_items_list(gint32 image);
void lf_items_clear(LfItems *items);
G_DEFINE_AUTO_CLEANUP_CLEAR_FUNC(LfItems, lf_items_clear)
