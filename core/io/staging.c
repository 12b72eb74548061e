/* A file is written without a name where the file system can do that (O_TMPFILE), so that not even
 * the hidden folder holds a half-written one. The hidden folder is locked while in use, which is
 * how an abandoned one is known.
 *
 * Known failure: a process killed during the renames, which take milliseconds, leaves some files
 * new and some old, though each of them whole.
 */
#include "core/io/staging.h"

#include <errno.h>
#include <fcntl.h>
#include <sys/file.h>
#include <sys/stat.h>
#include <unistd.h>

#include "core/base/error.h"

#define PREFIX ".light-field-export-"

struct LfStaging {
    char *folder, *hidden;
    char *existing; /* the nearest folder that was there before */
    int lock;
    GPtrArray *names; /* in the hidden folder each is "new-" or "old-" and its index here */
    GMutex mutex;
};

static gboolean fail(const char *path, const char *cause, GError **error)
{
    g_autofree char *shown = g_filename_display_name(path);
    return lf_fail(error, LF_ERROR_FILE,
                   _("“%s” cannot be written: %s. Nothing has been replaced. Choose a place that "
                     "you may write to and that has room."),
                   shown, cause);
}

static char *hidden_path(const LfStaging *staging, const char *age, guint index)
{
    return g_strdup_printf("%s/%s-%u", staging->hidden, age, index);
}

static void remove_hidden(const char *hidden)
{
    g_autoptr(GDir) listing = g_dir_open(hidden, 0, NULL);
    for (const char *name; listing && (name = g_dir_read_name(listing));) {
        g_autofree char *path = g_build_filename(hidden, name, NULL);
        unlink(path);
    }
    rmdir(hidden);
}

static void remove_abandoned(const char *folder)
{
    g_autoptr(GDir) listing = g_dir_open(folder, 0, NULL);
    for (const char *name; listing && (name = g_dir_read_name(listing));) {
        if (!g_str_has_prefix(name, PREFIX))
            continue;
        g_autofree char *path = g_build_filename(folder, name, NULL);
        int lock = open(path, O_RDONLY | O_DIRECTORY | O_NOFOLLOW | O_CLOEXEC);
        if (lock < 0)
            continue;
        if (flock(lock, LOCK_EX | LOCK_NB) == 0)
            remove_hidden(path);
        close(lock);
    }
}

static void go_up(char **path)
{
    g_autofree char *child = *path;
    *path = g_path_get_dirname(child);
}

/* Until it is locked, another export may take the folder for abandoned; then a new one is made. */
static gboolean make_hidden(LfStaging *staging)
{
    for (;;) {
        g_autofree char *hidden = g_build_filename(staging->folder, PREFIX "XXXXXX", NULL);
        if (!g_mkdtemp(hidden))
            return FALSE;
        int lock = open(hidden, O_RDONLY | O_DIRECTORY | O_CLOEXEC);
        if (lock >= 0)
            flock(lock, LOCK_EX);
        if (g_file_test(hidden, G_FILE_TEST_IS_DIR)) {
            staging->hidden = g_steal_pointer(&hidden);
            staging->lock = lock;
            return TRUE;
        }
        if (lock >= 0)
            close(lock);
    }
}

LfStaging *lf_staging_new(const char *folder, GError **error)
{
    g_autoptr(LfStaging) staging = g_new0(LfStaging, 1);
    staging->folder = g_canonicalize_filename(folder, NULL);
    staging->existing = g_strdup(staging->folder);
    staging->names = g_ptr_array_new_with_free_func(g_free);
    staging->lock = -1;
    g_mutex_init(&staging->mutex);
    while (!g_file_test(staging->existing, G_FILE_TEST_EXISTS))
        go_up(&staging->existing);
    remove_abandoned(staging->folder);
    if (g_mkdir_with_parents(staging->folder, 0777) != 0 || !make_hidden(staging)) {
        fail(folder, g_strerror(errno), error);
        return NULL;
    }
    return g_steal_pointer(&staging);
}

/* `nameless` tells whether the file has yet to be linked to `path`. */
static FILE *create(const LfStaging *staging, const char *path, gboolean *nameless)
{
    int descriptor = g_file_test("/proc/self/fd", G_FILE_TEST_IS_DIR)
                         ? open(staging->hidden, O_TMPFILE | O_RDWR | O_CLOEXEC, 0666)
                         : -1;
    *nameless = descriptor >= 0;
    return *nameless ? fdopen(descriptor, "w+b") : fopen(path, "w+bxe");
}

static gboolean finish(FILE *file, const char *path, gboolean nameless, const char *destination)
{
    struct stat earlier;
    if (stat(destination, &earlier) == 0)
        fchmod(fileno(file), earlier.st_mode & 0777);
    g_autofree char *self = g_strdup_printf("/proc/self/fd/%d", fileno(file));
    return fflush(file) == 0 && fdatasync(fileno(file)) == 0 &&
           (!nameless || linkat(AT_FDCWD, self, AT_FDCWD, path, AT_SYMLINK_FOLLOW) == 0);
}

gboolean lf_staging_add(LfStaging *staging, const char *name, LfStagingWriter write,
                        gconstpointer data, GError **error)
{
    g_mutex_lock(&staging->mutex);
    g_autofree char *path = hidden_path(staging, "new", staging->names->len);
    g_ptr_array_add(staging->names, g_strdup(name));
    g_mutex_unlock(&staging->mutex);
    g_autofree char *destination = g_build_filename(staging->folder, name, NULL);
    if (g_file_test(destination, G_FILE_TEST_IS_DIR))
        return fail(destination, g_strerror(EISDIR), error);
    if (access(destination, W_OK) != 0 && errno != ENOENT)
        return fail(destination, g_strerror(errno), error);
    gboolean nameless;
    FILE *file = create(staging, path, &nameless);
    if (!file)
        return fail(destination, g_strerror(errno), error);
    g_autoptr(GError) problem = NULL;
    gboolean written = write(file, data, &problem);
    gboolean refused = ferror(file) || (written && !finish(file, path, nameless, destination));
    const char *cause = g_strerror(errno);
    fclose(file);
    if (refused)
        return fail(destination, cause, error);
    if (!written && problem->code == LF_ERROR_FILE)
        return fail(destination, problem->message, error);
    if (!written)
        g_propagate_error(error, g_steal_pointer(&problem));
    return written;
}

/* A second link keeps the earlier file, so that its name never stands empty. Where there are no
 * links, or nothing comes in its place, it is moved aside. */
static gboolean put_in_place(const LfStaging *staging, guint index, const char *destination,
                             gboolean has_successor)
{
    g_autofree char *old = hidden_path(staging, "old", index);
    g_autofree char *new = hidden_path(staging, "new", index);
    if (!(has_successor && link(destination, old) == 0) && rename(destination, old) != 0 &&
        errno != ENOENT)
        return FALSE;
    return !has_successor || rename(new, destination) == 0;
}

static void take_back(const LfStaging *staging, guint failed)
{
    for (guint i = 0; i <= failed; i++) {
        g_autofree char *old = hidden_path(staging, "old", i);
        g_autofree char *path = g_build_filename(staging->folder, staging->names->pdata[i], NULL);
        if (rename(old, path) != 0 && errno == ENOENT && i < failed)
            unlink(path);
    }
}

gboolean lf_staging_commit(LfStaging *staging, const GPtrArray *obsolete, GError **error)
{
    guint added = staging->names->len;
    for (guint i = 0; obsolete && i < obsolete->len; i++)
        g_ptr_array_add(staging->names, g_strdup(obsolete->pdata[i]));
    for (guint i = 0; i < staging->names->len; i++) {
        g_autofree char *path = g_build_filename(staging->folder, staging->names->pdata[i], NULL);
        if (!put_in_place(staging, i, path, i < added)) {
            fail(path, g_strerror(errno), error);
            take_back(staging, i);
            return FALSE;
        }
    }
    return TRUE;
}

void lf_staging_free(LfStaging *staging)
{
    if (!staging)
        return;
    if (staging->hidden)
        remove_hidden(staging->hidden);
    if (staging->lock >= 0)
        close(staging->lock);
    /* The folders that were made for nothing; rmdir leaves any that hold a file. */
    while (!g_str_equal(staging->folder, staging->existing) && rmdir(staging->folder) == 0)
        go_up(&staging->folder);
    g_mutex_clear(&staging->mutex);
    g_ptr_array_unref(staging->names);
    g_free(staging->folder);
    g_free(staging->hidden);
    g_free(staging->existing);
    g_free(staging);
}
