#include "picture/store.h"

#include "io/atomic-file.h"

#include <glib/gstdio.h>
#include <stdio.h>
#include <utime.h>

#define VERSION 2 /* of what the codes mean */
#define LEAST_S 120
#define MOST_BYTES (1L << 30)

char *qv_picture_store_path(const QvTiling *tiling, const QvSource *source)
{
    if (!qv_source_identity(source) || qv_source_duration_s(source) < LEAST_S)
        return NULL;
    const QvTransformSettings *settings = &qv_bank_params(tiling->bank)->settings;
    g_autofree char *facts = g_strdup_printf(
        "%d %d %s %d %a %a %a %d %d %a", VERSION, G_BYTE_ORDER, qv_source_identity(source),
        settings->bins_per_octave, settings->min_hz, settings->max_hz, settings->overlap,
        settings->window, settings->scale, settings->offset_hz);
    g_autofree char *name = g_compute_checksum_for_string(G_CHECKSUM_SHA256, facts, -1);
    return g_build_filename(g_get_user_cache_dir(), "qanvas", "pictures", name, NULL);
}

static size_t tile_bytes(const QvTiling *tiling)
{
    return sizeof(guint16) * tiling->offsets[QV_OVERVIEW_LEVEL][tiling->n_bands];
}

gboolean qv_picture_store_load(const char *path, const QvTiling *tiling, QvTile *tiles,
                               int64_t n_tiles)
{
    GStatBuf status;
    size_t size = tile_bytes(tiling);
    FILE *file = g_stat(path, &status) == 0 && (size_t)status.st_size == size * n_tiles
                     ? fopen(path, "rbe")
                     : NULL;
    if (!file)
        return FALSE;
    gboolean ok = TRUE;
    for (int64_t j = 0; ok && j < n_tiles; j++) {
        tiles[j].codes[QV_OVERVIEW_LEVEL] = g_malloc0(size);
        ok = fread(tiles[j].codes[QV_OVERVIEW_LEVEL], size, 1, file) == 1;
        qv_tile_coarsen(tiling, &tiles[j], QV_OVERVIEW_LEVEL);
    }
    fclose(file);
    for (int64_t j = 0; !ok && j < n_tiles; j++)
        qv_tile_drop(&tiles[j], QV_TILE_LEVELS);
    g_utime(path, NULL);
    return ok;
}

/* Returns FALSE once the folder holds `room` bytes or fewer. */
static gboolean remove_oldest(const char *folder, int64_t room)
{
    g_autoptr(GDir) files = g_dir_open(folder, 0, NULL);
    g_autofree char *oldest = NULL;
    time_t oldest_time = 0;
    for (const char *name; files && (name = g_dir_read_name(files));) {
        g_autofree char *path = g_build_filename(folder, name, NULL);
        GStatBuf status;
        if (g_stat(path, &status) != 0)
            continue;
        room -= status.st_size;
        if (!oldest || status.st_mtime < oldest_time) {
            g_free(oldest);
            oldest = g_steal_pointer(&path);
            oldest_time = status.st_mtime;
        }
    }
    return room < 0 && oldest && g_unlink(oldest) == 0;
}

void qv_picture_store_save(const char *path, const QvTiling *tiling, const QvTile *tiles,
                           int64_t n_tiles)
{
    g_autofree char *folder = g_path_get_dirname(path);
    int64_t room = MOST_BYTES - (int64_t)tile_bytes(tiling) * n_tiles;
    if (room < 0 || g_mkdir_with_parents(folder, 0700) != 0)
        return;
    while (remove_oldest(folder, room))
        continue;
    g_autoptr(QvAtomicFile) file = qv_atomic_file_new(path, NULL);
    gboolean ok = file != NULL;
    for (int64_t j = 0; ok && j < n_tiles; j++)
        ok =
            qv_atomic_file_write(file, tiles[j].codes[QV_OVERVIEW_LEVEL], tile_bytes(tiling), NULL);
    if (ok)
        qv_atomic_file_commit(file, NULL);
}
