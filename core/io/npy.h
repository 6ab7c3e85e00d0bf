/* NumPy's .npy files, for arrays of complex numbers. */
#pragma once

#include "io/atomic-file.h"

#include <stdint.h>

/* Two-dimensional arrays have n_rows = 0: they are channels × columns. */
typedef struct {
    int64_t n_channels, n_rows, n_columns;
} QvNpyShape;

/* For complex128 in C order, which the caller then writes. */
gboolean qv_npy_write_header(QvAtomicFile *file, QvNpyShape shape, GError **error);

typedef struct QvNpy QvNpy;

/* Takes real and complex floats of either width, byte order and memory order. Fails unless the
 * array has `shape`. */
QvNpy *qv_npy_open(const char *path, QvNpyShape shape, GError **error);
void qv_npy_free(QvNpy *npy);
G_DEFINE_AUTOPTR_CLEANUP_FUNC(QvNpy, qv_npy_free)

/* Fills values[rows][n_columns]. Fails on NaN and infinity. */
gboolean qv_npy_read_channel(const QvNpy *npy, int channel, double _Complex *values,
                             GError **error);
