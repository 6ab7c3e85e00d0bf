#include "io/atomic-file.h"

#include "base/error.h"

#include <errno.h>
#include <fcntl.h>
#include <glib/gstdio.h>
#include <stdlib.h>

static void open_temporary(QvAtomicFile *file)
{
    g_autofree char *folder = g_path_get_dirname(file->target);
    g_autofree char *name = g_strdup_printf(".qanvas-%08x%08x", g_random_int(), g_random_int());
    file->temporary = g_build_filename(folder, name, NULL);
    /* Naming it later needs /proc, and not every file system has such files. */
    file->fd = g_access("/proc/self/fd", X_OK) == 0
                   ? g_open(folder, O_TMPFILE | O_RDWR | O_CLOEXEC, 0666)
                   : -1;
    if (file->fd >= 0)
        return;
    file->fd = g_open(file->temporary, O_CREAT | O_EXCL | O_RDWR | O_CLOEXEC, 0666);
    file->is_named = file->fd >= 0;
}

QvAtomicFile *qv_atomic_file_new(const char *path, GError **error)
{
    g_autoptr(QvAtomicFile) file = g_new0(QvAtomicFile, 1);
    file->path = g_strdup(path);
    GStatBuf earlier;
    gboolean exists = g_stat(path, &earlier) == 0;
    if (g_str_equal(path, "-")) {
        file->fd = dup(STDOUT_FILENO);
    } else if (exists && (!S_ISREG(earlier.st_mode) || g_access(path, W_OK) != 0)) {
        /* For a folder or a write-protected file this fails, with the right cause. */
        file->fd = g_open(path, O_WRONLY | O_CLOEXEC, 0);
    } else {
        file->target = exists ? realpath(path, NULL) : NULL;
        if (!file->target)
            file->target = g_strdup(path);
        open_temporary(file);
    }
    if (file->fd < 0) {
        qv_error_set_errno(error, path);
        return NULL;
    }
    if (exists && file->temporary)
        fchmod(file->fd, earlier.st_mode & 0777);
    return g_steal_pointer(&file);
}

void qv_atomic_file_free(QvAtomicFile *file)
{
    if (file->fd >= 0)
        close(file->fd);
    if (file->is_named)
        g_unlink(file->temporary);
    g_free(file->path);
    g_free(file->target);
    g_free(file->temporary);
    g_free(file);
}

gboolean qv_atomic_file_write(QvAtomicFile *file, const void *bytes, size_t n_bytes, GError **error)
{
    for (size_t done = 0; done < n_bytes;) {
        ssize_t n = write(file->fd, (const char *)bytes + done, n_bytes - done);
        if (n < 0 && errno != EINTR)
            return qv_error_set_errno(error, file->path);
        done += MAX(n, 0);
    }
    return TRUE;
}

gboolean qv_atomic_file_commit(QvAtomicFile *file, GError **error)
{
    if (!file->temporary)
        return TRUE;
    /* Only an earlier file is worth the wait for the disk. */
    gboolean replaces = g_file_test(file->target, G_FILE_TEST_EXISTS);
    if (replaces && fsync(file->fd) != 0)
        return qv_error_set_errno(error, file->path);
    g_autofree char *link = g_strdup_printf("/proc/self/fd/%d", file->fd);
    file->is_named =
        file->is_named || linkat(AT_FDCWD, link, AT_FDCWD, file->temporary, AT_SYMLINK_FOLLOW) == 0;
    if (!file->is_named || g_rename(file->temporary, file->target) != 0)
        return qv_error_set_errno(error, file->path);
    file->is_named = FALSE;
    g_clear_pointer(&file->temporary, g_free);
    return TRUE;
}

gboolean qv_atomic_file_save(const char *path, const void *bytes, size_t n_bytes, GError **error)
{
    g_autoptr(QvAtomicFile) file = qv_atomic_file_new(path, error);
    return file && qv_atomic_file_write(file, bytes, n_bytes, error) &&
           qv_atomic_file_commit(file, error);
}

QvNewFolder *qv_new_folder_make(const char *path, GError **error)
{
    g_autoptr(QvNewFolder) made = g_ptr_array_new_with_free_func(g_free);
    char *folder = g_canonicalize_filename(path, NULL);
    for (; !g_file_test(folder, G_FILE_TEST_EXISTS); folder = g_path_get_dirname(folder))
        g_ptr_array_add(made, folder);
    g_free(folder);
    return g_mkdir_with_parents(path, 0777) == 0 || qv_error_set_errno(error, path)
               ? g_steal_pointer(&made)
               : NULL;
}

void qv_new_folder_free(QvNewFolder *folder)
{
    for (guint i = 0; i < folder->len; i++)
        g_rmdir(folder->pdata[i]);
    g_ptr_array_unref(folder);
}

gboolean qv_same_file(const char *a, const char *b)
{
    GStatBuf first, second;
    if (!a || !b)
        return FALSE;
    if (g_stat(a, &first) == 0 && g_stat(b, &second) == 0)
        return first.st_dev == second.st_dev && first.st_ino == second.st_ino;
    g_autofree char *whole_a = g_canonicalize_filename(a, NULL),
                    *whole_b = g_canonicalize_filename(b, NULL);
    return g_str_equal(whole_a, whole_b);
}
