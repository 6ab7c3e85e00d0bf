/* The errors of libqanvas. A message is a sentence for the user that names the file or key. */
#pragma once

#include <glib.h>

#define QV_ERROR (qv_error_quark())

typedef enum {
    QV_ERROR_IO,     /* a file could not be read or written */
    QV_ERROR_FORMAT, /* a file is not what it should be */
    QV_ERROR_RANGE,  /* a value is outside its range */
    QV_ERROR_LIMIT,  /* the job is past a stated limit, or would not fit in memory */
    QV_ERROR_CLIPS,  /* the sound is too loud for its format */
} QvError;

GQuark qv_error_quark(void);

/* Sets "path: cause", and returns FALSE. */
gboolean qv_error_set(GError **error, QvError code, const char *path, const char *format, ...)
    G_GNUC_PRINTF(4, 5);
/* The same, with errno as the cause. */
gboolean qv_error_set_errno(GError **error, const char *path);

/* Fails with QV_ERROR_LIMIT, giving the size, if a job would take over half the memory. */
gboolean qv_check_memory(double n_bytes, GError **error);
