/* A file that takes its name only when it is complete, so a failure leaves an earlier one as it
 * was. It keeps that file's permissions, and a symbolic link stays a link. "-" is standard output.
 */
#pragma once

#include <glib.h>

typedef struct {
    char *path; /* as the caller gave it */
    int fd;
    char *target, *temporary; /* NULL for a device or a pipe, which is written in place */
    gboolean is_named; /* the temporary exists. Until then not even a crash can leave it behind */
} QvAtomicFile;

QvAtomicFile *qv_atomic_file_new(const char *path, GError **error);
/* Discards the file unless it was committed. */
void qv_atomic_file_free(QvAtomicFile *file);
G_DEFINE_AUTOPTR_CLEANUP_FUNC(QvAtomicFile, qv_atomic_file_free)

gboolean qv_atomic_file_write(QvAtomicFile *file, const void *bytes, size_t n_bytes,
                              GError **error);
gboolean qv_atomic_file_commit(QvAtomicFile *file, GError **error);

/* All three steps at once. */
gboolean qv_atomic_file_save(const char *path, const void *bytes, size_t n_bytes, GError **error);

/* Makes a folder and its parents. Freeing removes those that it made, if they are still empty. */
typedef GPtrArray QvNewFolder;
QvNewFolder *qv_new_folder_make(const char *path, GError **error);
void qv_new_folder_free(QvNewFolder *folder);
G_DEFINE_AUTOPTR_CLEANUP_FUNC(QvNewFolder, qv_new_folder_free)

/* Do the two name one file, by any path or link? Either may be NULL. */
gboolean qv_same_file(const char *a, const char *b);
