#include "io/atomic-file.h"

#include "base/error.h"

#include <errno.h>
#include <fcntl.h>
#include <glib/gstdio.h>
#include <stdlib.h>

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
        g_autofree char *folder = g_path_get_dirname(file->target);
        file->temporary = g_build_filename(folder, ".qanvas-XXXXXX", NULL);
        file->fd = g_mkstemp_full(file->temporary, O_RDWR | O_CLOEXEC, 0666);
    }
    if (file->fd < 0) {
        qv_error_set_errno(error, path);
        g_clear_pointer(&file->temporary, g_free);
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
    if (file->temporary)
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
    if ((replaces && fsync(file->fd) != 0) || g_rename(file->temporary, file->target) != 0)
        return qv_error_set_errno(error, file->path);
    g_clear_pointer(&file->temporary, g_free);
    return TRUE;
}

gboolean qv_atomic_file_save(const char *path, const void *bytes, size_t n_bytes, GError **error)
{
    g_autoptr(QvAtomicFile) file = qv_atomic_file_new(path, error);
    return file && qv_atomic_file_write(file, bytes, n_bytes, error) &&
           qv_atomic_file_commit(file, error);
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
