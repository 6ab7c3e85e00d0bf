/* Sources that libsndfile reads. */
#include "base/error.h"
#include "io/pcm.h"
#include "io/sound-file.h"
#include "io/source-private.h"

#include <fcntl.h>
#include <glib/gi18n-lib.h>
#include <glib/gstdio.h>
#include <sndfile.h>

#define BLOCK_FRAMES 4096

static void close_file(gpointer file)
{
    sf_close(file);
}

static gboolean fail_to_read(const QvSource *source, int64_t frame, GError **error)
{
    return qv_error_set(error, QV_ERROR_IO, source->path,
                        _("cannot be read at %.1f s; it is damaged, or has changed"),
                        (double)frame / source->rate_hz);
}

static gboolean read_bytes(QvSource *source, QvFrames frames, guint8 *bytes, GError **error)
{
    int64_t n_bytes =
        (frames.end - frames.start) * source->n_channels * qv_pcm_size(source->format);
    return (sf_seek(source->data, frames.start, SEEK_SET) == frames.start &&
            sf_read_raw(source->data, bytes, n_bytes) == n_bytes) ||
           fail_to_read(source, frames.start, error);
}

static gboolean read_file(QvSource *source, int64_t start, int64_t n_frames, double *frames,
                          GError **error)
{
    if (!source->read_bytes)
        return (sf_seek(source->data, start, SEEK_SET) == start &&
                sf_readf_double(source->data, frames, n_frames) == n_frames) ||
               fail_to_read(source, start, error);
    g_autofree guint8 *bytes =
        g_malloc(n_frames * source->n_channels * qv_pcm_size(source->format));
    if (!read_bytes(source, (QvFrames){start, start + n_frames}, bytes, error))
        return FALSE;
    qv_pcm_decode(source->format, bytes, n_frames * source->n_channels, frames);
    return TRUE;
}

static QvSampleFormat format_of(int subtype)
{
    switch (subtype) {
    case SF_FORMAT_PCM_S8:
    case SF_FORMAT_PCM_U8:
        return QV_FORMAT_PCM8;
    case SF_FORMAT_PCM_24:
    case SF_FORMAT_ALAC_20:
    case SF_FORMAT_ALAC_24:
    case SF_FORMAT_DWVW_24:
        return QV_FORMAT_PCM24;
    case SF_FORMAT_PCM_32:
    case SF_FORMAT_ALAC_32:
        return QV_FORMAT_PCM32;
    case SF_FORMAT_DOUBLE:
        return QV_FORMAT_DOUBLE;
    case SF_FORMAT_FLOAT:
    case SF_FORMAT_VORBIS:
    case SF_FORMAT_OPUS:
    case SF_FORMAT_MPEG_LAYER_I:
    case SF_FORMAT_MPEG_LAYER_II:
    case SF_FORMAT_MPEG_LAYER_III:
        return QV_FORMAT_FLOAT;
    default:
        return QV_FORMAT_PCM16;
    }
}

/* Compressed files may misstate their length, and seek inexactly. */
static gboolean seeks_exactly(SNDFILE *file, const SF_INFO *info)
{
    double last[QV_MAX_CHANNELS];
    if (!info->seekable || (info->format & SF_FORMAT_SUBMASK) > SF_FORMAT_ALAW)
        return FALSE;
    return (info->format & SF_FORMAT_TYPEMASK) != SF_FORMAT_FLAC ||
           (sf_seek(file, info->frames - 1, SEEK_SET) >= 0 && sf_readf_double(file, last, 1) == 1);
}

/* libsndfile tells only its log. A writer on a pipe leaves the size at its greatest. */
static gboolean is_cut_off(SNDFILE *file)
{
    char log[4096] = "";
    sf_command(file, SFC_GET_LOG_INFO, log, sizeof log);
    return g_regex_match_simple("(data|SSND) *: (?!4294967295|21474)[0-9]+ \\(should be", log,
                                G_REGEX_RAW, 0);
}

/* Decodes the whole source into a nameless file, and reads from that from then on. */
static gboolean decode_to_cache(QvSource *source, GError **error)
{
    /* The temporary folder is often in memory, so it is the second choice. */
    int fd = open(g_get_user_cache_dir(), O_TMPFILE | O_RDWR | O_CLOEXEC, 0600);
    if (fd < 0)
        fd = open(g_get_tmp_dir(), O_TMPFILE | O_RDWR | O_CLOEXEC, 0600);
    if (fd < 0)
        return qv_error_set_errno(error, g_get_tmp_dir());
    gboolean wide = source->format == QV_FORMAT_PCM32 || source->format == QV_FORMAT_DOUBLE;
    SF_INFO info = {.samplerate = source->rate_hz,
                    .channels = source->n_channels,
                    .format = SF_FORMAT_RAW | (wide ? SF_FORMAT_DOUBLE : SF_FORMAT_FLOAT)};
    SNDFILE *cache = sf_open_fd(fd, SFM_RDWR, &info, TRUE);
    g_autofree double *block = g_new(double, (size_t)BLOCK_FRAMES * source->n_channels);
    gboolean ok = cache != NULL;
    source->n_frames = 0;
    for (sf_count_t n; ok && (n = sf_readf_double(source->data, block, BLOCK_FRAMES)) > 0;) {
        ok = sf_writef_double(cache, block, n) == n;
        source->n_frames += n;
        source->cut_off |= sf_error(source->data) != 0;
    }
    source->cut_off |= sf_error(source->data) != 0;
    sf_close(source->data);
    source->data = cache;
    return ok || qv_error_set(error, QV_ERROR_IO, source->path, _("no room to decode it: %s"),
                              sf_strerror(cache));
}

static SNDFILE *open_file(const char *path, SF_INFO *info, GError **error)
{
    GStatBuf status;
    if (g_stat(path, &status) != 0 || g_access(path, R_OK) != 0) {
        qv_error_set_errno(error, path);
        return NULL;
    }
    if (S_ISDIR(status.st_mode) || (S_ISREG(status.st_mode) && status.st_size == 0)) {
        qv_error_set(error, QV_ERROR_FORMAT, path,
                     S_ISDIR(status.st_mode) ? _("this is a folder") : _("the file is empty"));
        return NULL;
    }
    SNDFILE *file = sf_open(path, SFM_READ, info);
    if (!file)
        qv_error_set(error, QV_ERROR_FORMAT, path, _("not audio that Qanvas can read. %s"),
                     sf_strerror(NULL));
    return file;
}

static char *identity_of(const char *path)
{
    struct stat file;
    if (stat(path, &file) != 0 || !S_ISREG(file.st_mode))
        return NULL;
    return g_strdup_printf("%ju %ju %jd %jd.%ld %jd.%ld", (uintmax_t)file.st_dev,
                           (uintmax_t)file.st_ino, (intmax_t)file.st_size,
                           (intmax_t)file.st_mtim.tv_sec, file.st_mtim.tv_nsec,
                           (intmax_t)file.st_ctim.tv_sec, file.st_ctim.tv_nsec);
}

QvSource *qv_source_open(const char *path, GError **error)
{
    SF_INFO info = {0};
    SNDFILE *file = open_file(path, &info, error);
    if (!file)
        return NULL;
    SF_FORMAT_INFO subtype = {.format = info.format & SF_FORMAT_SUBMASK, .name = ""};
    sf_command(NULL, SFC_GET_FORMAT_INFO, &subtype, sizeof subtype);
    g_autoptr(QvSource) source = qv_source_new((QvSource){
        .path = g_canonicalize_filename(path, NULL),
        .identity = identity_of(path),
        .rate_hz = info.samplerate,
        .n_channels = info.channels,
        .n_frames = info.frames,
        .format = format_of(info.format & SF_FORMAT_SUBMASK),
        .encoding = subtype.name ? subtype.name : "",
        .cut_off = is_cut_off(file),
        .read = read_file,
        .data = file,
        .free_data = close_file,
    });
    if (!qv_source_check_limits(source, path, error))
        return NULL;
    if (!seeks_exactly(file, &info)) {
        if (info.seekable) { /* a failed seek leaves a decoder unusable */
            sf_close(file);
            source->data = open_file(path, &(SF_INFO){0}, error);
        }
        if (!source->data || !decode_to_cache(source, error))
            return NULL;
    } else if (qv_sound_file_is_plain(file, &info)) {
        source->read_bytes = read_bytes;
    }
    if (source->n_frames == 0) {
        qv_error_set(error, QV_ERROR_FORMAT, path, _("the recording is empty"));
        return NULL;
    }
    return g_steal_pointer(&source);
}
