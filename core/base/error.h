/* Making the errors that qanvas.h lists. */
#pragma once

#include "qanvas.h"

/* Sets "path: cause", and returns FALSE. */
gboolean qv_error_set(GError **error, QvError code, const char *path, const char *format, ...)
    G_GNUC_PRINTF(4, 5);
/* The same, with errno as the cause. */
gboolean qv_error_set_errno(GError **error, const char *path);

/* Fails with QV_ERROR_LIMIT, giving the size, if a job would take over half the memory. */
gboolean qv_check_memory(double n_bytes, GError **error);
