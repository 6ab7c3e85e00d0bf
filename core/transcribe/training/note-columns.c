/* Writes a recording's QvColumns to standard output, so that training sees what finding sees. */
#include "transcribe/excerpt.h"

#include <stdio.h>

static gboolean write_columns(const char *path, GError **error)
{
    g_autoptr(QvSource) source = qv_source_open(path, error);
    if (!source)
        return FALSE;
    g_autofree QvExcerpt *excerpt = g_new(QvExcerpt, 1);
    int64_t n_columns = llround(qv_source_duration_s(source) * QV_COLUMNS_PER_S);
    for (int64_t first = 0; first < n_columns; first += QV_EXCERPT_COLUMNS) {
        if (!qv_excerpt_read(excerpt, source, first, error))
            return FALSE;
        size_t n = (size_t)MIN(QV_EXCERPT_COLUMNS, n_columns - first);
        if (fwrite(excerpt->columns + QV_CONTEXT_COLUMNS, sizeof(QvColumn), n, stdout) != n)
            return FALSE;
    }
    return TRUE;
}

int main(int argc, char **argv)
{
    g_autoptr(GError) error = NULL;
    if (argc == 2 && write_columns(argv[1], &error))
        return 0;
    g_printerr("%s\n", error ? error->message : "Usage: note-columns RECORDING > COLUMNS");
    return 1;
}
