#include "io/npy.h"

#include "base/error.h"

#include <complex.h>
#include <glib/gi18n-lib.h>
#include <inttypes.h>
#include <math.h>

#define MAGIC "\x93NUMPY"
#define HOST_ORDER (G_BYTE_ORDER == G_LITTLE_ENDIAN ? '<' : '>')

struct QvNpy {
    char *path;
    GMappedFile *file;
    const guint8 *data;
    QvNpyShape shape;
    gboolean fortran_order, swapped;
    size_t n_parts, part_size; /* of an element */
};

static char *shape_text(QvNpyShape shape)
{
    if (shape.n_rows == 0)
        return g_strdup_printf("(%" PRId64 ", %" PRId64 ")", shape.n_channels, shape.n_columns);
    return g_strdup_printf("(%" PRId64 ", %" PRId64 ", %" PRId64 ")", shape.n_channels,
                           shape.n_rows, shape.n_columns);
}

gboolean qv_npy_write_header(QvAtomicFile *file, QvNpyShape shape, GError **error)
{
    g_autofree char *sizes = shape_text(shape);
    g_autofree char *fields = g_strdup_printf(
        "{'descr': '%cc16', 'fortran_order': False, 'shape': %s, }", HOST_ORDER, sizes);
    g_autofree char *padded = g_strdup_printf("%-117s\n", fields); /* to 128 bytes in all */
    return qv_atomic_file_write(file, MAGIC "\x01\x00\x76\x00", 10, error) &&
           qv_atomic_file_write(file, padded, strlen(padded), error);
}

static char *field(const char *header, const char *pattern)
{
    g_autoptr(GRegex) regex = g_regex_new(pattern, G_REGEX_RAW, 0, NULL);
    g_autoptr(GMatchInfo) match = NULL;
    return g_regex_match(regex, header, 0, &match) ? g_match_info_fetch(match, 1) : NULL;
}

static gboolean parse(QvNpy *npy, GError **error)
{
    const guint8 *bytes = (guint8 *)g_mapped_file_get_contents(npy->file);
    size_t n_bytes = g_mapped_file_get_length(npy->file);
    if (n_bytes < 12 || memcmp(bytes, MAGIC, 6) != 0)
        return qv_error_set(error, QV_ERROR_FORMAT, npy->path, _("not a .npy file"));
    size_t start = bytes[6] == 1 ? 10 : 12;
    size_t end = MIN(n_bytes, start + (bytes[8] | bytes[9] << 8));
    g_autofree char *header = g_strndup((const char *)bytes + start, end - start);
    g_autofree char *type = field(header, "'descr': *'([<>](?:c8|c16|f4|f8))'");
    g_autofree char *shape = field(header, "'shape': *(\\([0-9, ]*\\))");
    g_autofree char *wanted = shape_text(npy->shape);
    if (!type)
        return qv_error_set(error, QV_ERROR_FORMAT, npy->path,
                            _("must hold complex128, complex64, float64 or float32"));
    if (g_strcmp0(shape, wanted) != 0)
        return qv_error_set(error, QV_ERROR_FORMAT, npy->path, _("its shape is %s, and must be %s"),
                            shape ? shape : "?", wanted);
    npy->data = bytes + end;
    npy->fortran_order = strstr(header, "True") != NULL;
    npy->swapped = type[0] != HOST_ORDER;
    npy->n_parts = type[1] == 'c' ? 2 : 1;
    npy->part_size = g_ascii_strtoull(type + 2, NULL, 10) / npy->n_parts;
    size_t n = npy->shape.n_channels * MAX(npy->shape.n_rows, 1) * npy->shape.n_columns;
    return n * npy->n_parts * npy->part_size <= n_bytes - end ||
           qv_error_set(error, QV_ERROR_FORMAT, npy->path, _("the file is cut off"));
}

QvNpy *qv_npy_open(const char *path, QvNpyShape shape, GError **error)
{
    g_autoptr(QvNpy) npy = g_new(QvNpy, 1);
    *npy = (QvNpy){
        .path = g_strdup(path), .file = g_mapped_file_new(path, FALSE, error), .shape = shape};
    return npy->file && parse(npy, error) ? g_steal_pointer(&npy) : NULL;
}

void qv_npy_free(QvNpy *npy)
{
    g_clear_pointer(&npy->file, g_mapped_file_unref);
    g_free(npy->path);
    g_free(npy);
}

static double part_at(const QvNpy *npy, size_t index)
{
    union {
        guint8 bytes[8];
        float narrow;
        double wide;
    } part = {0};
    size_t size = npy->part_size;
    for (size_t i = 0; i < size; i++)
        part.bytes[npy->swapped ? size - 1 - i : i] = npy->data[index * size + i];
    return size == 4 ? part.narrow : part.wide;
}

gboolean qv_npy_read_channel(const QvNpy *npy, int channel, double complex *values, GError **error)
{
    int64_t n_rows = MAX(npy->shape.n_rows, 1), n_columns = npy->shape.n_columns;
    for (int64_t k = 0; k < n_rows; k++) {
        for (int64_t n = 0; n < n_columns; n++) {
            size_t at = npy->n_parts * (npy->fortran_order
                                            ? (n * n_rows + k) * npy->shape.n_channels + channel
                                            : (channel * n_rows + k) * n_columns + n);
            double real = part_at(npy, at),
                   imaginary = npy->n_parts == 2 ? part_at(npy, at + 1) : 0;
            if (!isfinite(real + imaginary))
                return qv_error_set(error, QV_ERROR_FORMAT, npy->path, _("holds NaN or infinity"));
            *values++ = real + imaginary * I;
        }
    }
    return TRUE;
}
