/* The pictures in a folder. */
#pragma once

#include <glib.h>

typedef struct {
    GPtrArray *paths; /* sorted; in the file system's encoding */
    GPtrArray *names; /* the same without the folder, in UTF-8, followed by NULL */
    char *raw;        /* the name of a Lytro raw file, if there is one */
} LfFolder;

/* Leaves out hidden files, folders, and files without the extension of a known format. */
LfFolder *lf_folder_list(const char *path, GError **error);

/* The index of the file with the same last component as `path`, or LF_AUTO. */
int lf_folder_find(const LfFolder *folder, const char *path);
void lf_folder_free(LfFolder *folder);
G_DEFINE_AUTOPTR_CLEANUP_FUNC(LfFolder, lf_folder_free)

gboolean lf_name_is_raw(const char *name);
