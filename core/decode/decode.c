#include "decode/decode.h"

#include "base/error.h"

#include <fcntl.h>
#include <glib/gi18n-lib.h>
#include <stdio.h>

#define BLOCK_FRAMES 4096
#define OGG_MOST_PAGE_BYTES 65307
#define OGG_HEADER_BYTES 27
#define OGG_LAST_PAGE 4

static sf_count_t on_read(void *bytes, sf_count_t n_bytes, void *file)
{
    return (sf_count_t)fread(bytes, 1, n_bytes, file);
}

static sf_count_t on_seek(sf_count_t offset, int whence, void *file)
{
    return whence == SEEK_END || fseeko(file, offset, whence) != 0 ? -1 : ftello(file);
}

static sf_count_t on_tell(void *file)
{
    return ftello(file);
}

static sf_count_t on_length(G_GNUC_UNUSED void *file)
{
    return SF_COUNT_MAX;
}

/* Unless a header states it, libsndfile guesses an MP3's length from the size of the file and of
 * its first frame, and stops there, which may be a fraction of the way. So it is not told the size.
 */
static SNDFILE *open_without_size(FILE *bytes, SF_INFO *info)
{
    SF_VIRTUAL_IO calls = {
        .get_filelen = on_length, .seek = on_seek, .read = on_read, .tell = on_tell};
    return sf_open_virtual(&calls, SFM_READ, info, bytes);
}

/* Has it a whole page that says that it is the last? */
static gboolean ogg_has_end(FILE *file)
{
    g_autofree guint8 *tail = g_malloc(2L * OGG_MOST_PAGE_BYTES);
    if (fseeko(file, -2L * OGG_MOST_PAGE_BYTES, SEEK_END) != 0)
        fseeko(file, 0, SEEK_SET);
    size_t n_bytes = fread(tail, 1, 2L * OGG_MOST_PAGE_BYTES, file);
    for (size_t at = 0; at + OGG_HEADER_BYTES <= n_bytes; at++) {
        if (memcmp(tail + at, "OggS", 5) != 0 || !(tail[at + 5] & OGG_LAST_PAGE))
            continue;
        size_t sizes = at + OGG_HEADER_BYTES, body = sizes + tail[sizes - 1], end = body;
        for (size_t i = sizes; i < MIN(body, n_bytes); i++)
            end += tail[i];
        if (end <= n_bytes)
            return TRUE;
    }
    return FALSE;
}

static SNDFILE *open_cache(const QvSource *source, GError **error)
{
    /* The temporary folder is often in memory, so it is the second choice. */
    int fd = open(g_get_user_cache_dir(), O_TMPFILE | O_RDWR | O_CLOEXEC, 0600);
    if (fd < 0)
        fd = open(g_get_tmp_dir(), O_TMPFILE | O_RDWR | O_CLOEXEC, 0600);
    gboolean wide = source->format == QV_FORMAT_PCM32 || source->format == QV_FORMAT_DOUBLE;
    SF_INFO info = {.samplerate = source->rate_hz,
                    .channels = source->n_channels,
                    .format = SF_FORMAT_RAW | (wide ? SF_FORMAT_DOUBLE : SF_FORMAT_FLOAT)};
    SNDFILE *cache = fd < 0 ? NULL : sf_open_fd(fd, SFM_RDWR, &info, TRUE);
    if (!cache)
        qv_error_set_errno(error, g_get_tmp_dir());
    return cache;
}

static gboolean copy(QvSource *source, SNDFILE *file, SNDFILE *cache, GError **error)
{
    g_autofree double *block = g_new(double, (size_t)BLOCK_FRAMES * source->n_channels);
    source->n_frames = 0;
    for (sf_count_t n = 1; n > 0; source->n_frames += n) {
        n = sf_readf_double(file, block, BLOCK_FRAMES);
        n = MAX(n, 0);
        source->cut_off |= sf_error(file) != 0;
        if (sf_writef_double(cache, block, n) != n)
            return qv_error_set(error, QV_ERROR_IO, source->path, _("no room to decode it: %s"),
                                sf_strerror(cache));
    }
    return TRUE;
}

SNDFILE *qv_decode(QvSource *source, SNDFILE *file, const SF_INFO *info, GError **error)
{
    int container = info->format & SF_FORMAT_TYPEMASK;
    FILE *bytes = source->identity ? fopen(source->path, "rbe") : NULL;
    SF_INFO stated = {0};
    SNDFILE *unbounded =
        bytes && container == SF_FORMAT_MPEG ? open_without_size(bytes, &stated) : NULL;
    if (unbounded && stated.channels != info->channels)
        g_clear_pointer(&unbounded, sf_close);
    SNDFILE *cache = open_cache(source, error);
    if (cache && !copy(source, unbounded ? unbounded : file, cache, error))
        g_clear_pointer(&cache, sf_close);
    source->cut_off |= unbounded && stated.frames < QV_ENDLESS && source->n_frames < stated.frames;
    g_clear_pointer(&unbounded, sf_close);
    sf_close(file);
    source->cut_off |= bytes && container == SF_FORMAT_OGG && !ogg_has_end(bytes);
    if (bytes)
        fclose(bytes);
    return cache;
}
