/* Sources that libsndfile reads. */
#include "base/error.h"
#include "decode/decode.h"
#include "decode/foreign.h"
#include "decode/salvage.h"
#include "io/pcm.h"
#include "io/sound-file.h"
#include "io/source-private.h"

#include <fcntl.h>
#include <glib/gi18n-lib.h>
#include <glib/gstdio.h>
#include <sndfile.h>

/* Programs that write to a pipe state a size from here up. */
#define UNKNOWN_SIZE 0x7fff0000

/* A failed sf_open() leaves its cause in a global. */
G_LOCK_DEFINE_STATIC(opening);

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

static gboolean seeks_exactly(SNDFILE *file, const SF_INFO *info)
{
    double last[QV_MAX_CHANNELS];
    if (!info->seekable || (info->format & SF_FORMAT_SUBMASK) > SF_FORMAT_ALAW)
        return FALSE;
    return (info->format & SF_FORMAT_TYPEMASK) != SF_FORMAT_FLAC ||
           (sf_seek(file, info->frames - 1, SEEK_SET) >= 0 && sf_readf_double(file, last, 1) == 1);
}

/* Of other kinds of file libsndfile tells only its log, of which it keeps the first 2 kB. */
static gboolean is_cut_off(SNDFILE *file, const QvChunks *chunks)
{
    if (chunks->sound_start > 0)
        return chunks->sound_start + chunks->sound_size > chunks->file_size &&
               (chunks->sound_size < UNKNOWN_SIZE || chunks->file_size > UNKNOWN_SIZE ||
                chunks->sound_size > G_MAXUINT32);
    char log[4096] = "";
    sf_command(file, SFC_GET_LOG_INFO, log, sizeof log);
    g_autoptr(GRegex) sizes = g_regex_new(
        "(?:data|riff|Data Size) *: ([0-9]+) \\(should be ([0-9]+)", G_REGEX_RAW, 0, NULL);
    g_autoptr(GMatchInfo) match = NULL;
    if (!g_regex_match(sizes, log, 0, &match))
        return FALSE;
    g_autofree char *stated = g_match_info_fetch(match, 1), *found = g_match_info_fetch(match, 2);
    return g_ascii_strtod(stated, NULL) > g_ascii_strtod(found, NULL) &&
           g_ascii_strtod(stated, NULL) < UNKNOWN_SIZE;
}

static SNDFILE *open_sound(const char *path, SF_INFO *info, GError **error)
{
    /* To libsndfile, "-" is standard input. */
    g_autofree char *whole = g_canonicalize_filename(path, NULL);
    G_LOCK(opening);
    SNDFILE *file = sf_open(g_str_equal(path, "-") ? whole : path, SFM_READ, info);
    gboolean is_unknown = !file && sf_error(NULL) == SF_ERR_UNRECOGNISED_FORMAT;
    g_autofree char *cause = file ? NULL : g_strdup(sf_strerror(NULL));
    G_UNLOCK(opening);
    g_autofree char *advice = is_unknown || file ? NULL : qv_foreign_advice(path);
    if (!file)
        qv_error_set(error, QV_ERROR_FORMAT, path, _("not audio that Qanvas can read. %s%s%s"),
                     cause, advice ? " " : "", advice ? advice : "");
    return file;
}

/* Refuses what is plainly not sound that can be read. A pipe has no chunks, since it cannot be read
 * twice. */
static gboolean inspect(const char *path, QvChunks *chunks, GError **error)
{
    GStatBuf status;
    if (g_stat(path, &status) != 0 || g_access(path, R_OK) != 0)
        return qv_error_set_errno(error, path);
    if (S_ISDIR(status.st_mode) || (S_ISREG(status.st_mode) && status.st_size == 0))
        return qv_error_set(error, QV_ERROR_FORMAT, path,
                            S_ISDIR(status.st_mode) ? _("this is a folder")
                                                    : _("the file is empty"));
    int fd = S_ISREG(status.st_mode) ? open(path, O_RDONLY | O_CLOEXEC) : -1;
    char head[QV_FOREIGN_HEAD_BYTES] = "";
    gboolean is_foreign =
        pread(fd, head, sizeof head, 0) > 0 && qv_foreign_refuse(path, head, error);
    if (!is_foreign)
        *chunks = qv_chunks_read(fd);
    if (fd >= 0)
        close(fd);
    return !is_foreign;
}

/* Sets `metadata`, whether or not it fails. */
static SNDFILE *open_or_salvage(const char *path, QvChunks chunks, SF_INFO *info,
                                QvMetadata **metadata, GError **error)
{
    SNDFILE *file = open_sound(path, info, error);
    *metadata = qv_metadata_new(path, chunks, file, info);
    if (!qv_salvage(&chunks, file, info))
        return file;
    g_clear_pointer(&file, sf_close);
    g_clear_error(error);
    SF_INFO raw = *info;
    file = open_sound(path, &raw, error);
    if (file)
        sf_command(file, SFC_SET_RAW_START_OFFSET, &(sf_count_t){chunks.sound_start},
                   sizeof(sf_count_t));
    info->seekable = raw.seekable;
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
    QvChunks chunks = {0};
    g_autoptr(QvMetadata) metadata = NULL;
    SNDFILE *file = inspect(path, &chunks, error)
                        ? open_or_salvage(path, chunks, &info, &metadata, error)
                        : NULL;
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
        .cut_off = is_cut_off(file, &chunks),
        .unfinished = chunks.ends_with_sound && chunks.sound_size == 0,
        .metadata = g_steal_pointer(&metadata),
        .read = read_file,
        .data = file,
        .free_data = close_file,
    });
    if (!qv_source_check_limits(source, path, error))
        return NULL;
    if (!seeks_exactly(file, &info)) {
        if (info.seekable) { /* a failed seek leaves a decoder unusable */
            sf_close(file);
            source->data = open_sound(path, &(SF_INFO){0}, error);
        }
        source->data = source->data ? qv_decode(source, source->data, &info, error) : NULL;
        if (!source->data)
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
