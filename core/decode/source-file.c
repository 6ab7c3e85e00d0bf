/* Opens a file: to be read in place where libsndfile seeks exactly in it, or else decoded. */
#include "base/error.h"
#include "decode/decoding.h"
#include "decode/file-kind.h"
#include "decode/salvage.h"
#include "io/layout.h"
#include "io/pcm.h"
#include "io/sound-file.h"
#include "io/source-private.h"

#include <fcntl.h>
#include <glib/gi18n-lib.h>
#include <glib/gstdio.h>
#include <sndfile.h>

/* Programs that write to a pipe state a size from here up. */
#define UNKNOWN_SIZE 0x7fff0000

typedef struct {
    const char *path;
    const QvOpenProgress *progress;
    QvSource *source; /* whose `data` is what libsndfile has opened, or NULL */
    QvExtent extent;  /* all of the file; fd is −1 for a pipe, which cannot be read twice */
    QvFileKind kind;
    SF_INFO info;
    GError *refusal; /* libsndfile's */
} Opening;

static void opening_clear(Opening *self)
{
    if (self->extent.fd >= 0)
        close(self->extent.fd);
    g_clear_pointer(&self->source, qv_source_unref);
    g_clear_error(&self->refusal);
}
G_DEFINE_AUTO_CLEANUP_CLEAR_FUNC(Opening, opening_clear)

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

/* Refuses what is plainly not sound that can be read. */
static gboolean inspect(Opening *self, GError **error)
{
    GStatBuf status;
    if (g_stat(self->path, &status) != 0 || g_access(self->path, R_OK) != 0)
        return qv_error_set_errno(error, self->path);
    if (S_ISDIR(status.st_mode) || (S_ISREG(status.st_mode) && status.st_size == 0))
        return qv_error_set(error, QV_ERROR_FORMAT, self->path,
                            S_ISDIR(status.st_mode) ? _("this is a folder")
                                                    : _("the file is empty"));
    if (S_ISREG(status.st_mode))
        self->extent =
            (QvExtent){.fd = open(self->path, O_RDONLY | O_CLOEXEC), .end = status.st_size};
    return TRUE;
}

static SNDFILE *open_salvaged(Opening *self, const QvChunks *chunks)
{
    g_clear_error(&self->refusal);
    SF_INFO raw = self->info;
    SNDFILE *file = qv_sndfile_open(self->path, &raw, &self->refusal);
    if (file)
        sf_command(file, SFC_SET_RAW_START_OFFSET, &(sf_count_t){chunks->sound_start},
                   sizeof(sf_count_t));
    self->info.seekable = raw.seekable;
    return file;
}

/* Makes the source, with its metadata and with what libsndfile makes of it. */
static void read_header(Opening *self)
{
    QvChunks chunks = qv_chunks_read(self->extent.fd);
    self->kind = qv_file_kind(self->extent.fd, &chunks);
    gboolean is_mp3 = self->kind == QV_KIND_MP3 || self->kind == QV_KIND_MP3_IN_WAV;
    SNDFILE *file = is_mp3 ? NULL : qv_sndfile_open(self->path, &self->info, &self->refusal);
    QvMetadata *metadata = qv_metadata_new(self->path, chunks, file, &self->info);
    if (self->kind == QV_KIND_MP3_IN_WAV) {
        self->extent.start = chunks.sound_start;
        if (chunks.sound_size > 0)
            self->extent.end = MIN(self->extent.end, chunks.sound_start + chunks.sound_size);
    } else if (qv_salvage(&chunks, file, &self->info)) {
        g_clear_pointer(&file, sf_close);
        file = open_salvaged(self, &chunks);
    }
    QvShape shape = qv_sndfile_shape(&self->info);
    self->source = qv_source_new((QvSource){
        .path = g_canonicalize_filename(self->path, NULL),
        .identity = identity_of(self->path),
        .rate_hz = shape.rate_hz,
        .n_channels = shape.n_channels,
        .n_frames = self->info.frames,
        .format = shape.format,
        .encoding = shape.encoding,
        .flaws = {.is_cut_off = (file || chunks.sound_start > 0) && is_cut_off(file, &chunks),
                  .is_unfinished = chunks.ends_with_sound && chunks.sound_size == 0},
        .metadata = metadata,
        .read = read_file,
        .data = file,
        .free_data = close_file,
    });
}

static void set_speakers(QvSource *source, guint64 speakers)
{
    g_free(source->metadata->layout);
    source->metadata->layout = qv_layout_from_mask(speakers, source->n_channels);
}

static gboolean open_in_place(Opening *self)
{
    QvSource *source = self->source;
    if (!source->data || !self->info.seekable || self->kind == QV_KIND_OGG ||
        (self->info.format & SF_FORMAT_SUBMASK) > SF_FORMAT_ALAW)
        return FALSE;
    if (self->kind == QV_KIND_FLAC) {
        guint64 speakers = 0;
        if (!qv_flac_is_regular(self->extent, &speakers))
            return FALSE;
        set_speakers(source, speakers);
    }
    if (qv_sound_file_is_plain(source->data, &self->info))
        source->read_bytes = read_bytes;
    return TRUE;
}

/* As a decoder, for the sake of its progress. */
static gboolean decode_other(QvDecoding *decoding, QvExtent *extent)
{
    SF_INFO info = {0};
    SNDFILE *file = qv_sndfile_open_extent(extent, &info);
    if (!file)
        return FALSE;
    qv_decode_sndfile(decoding, extent, file, qv_sndfile_shape(&info), FALSE);
    sf_close(file);
    return TRUE;
}

/* Returns FALSE if no library knows the file. */
static gboolean run_decoder(Opening *self, QvDecoding *decoding)
{
    switch (self->kind) {
    case QV_KIND_FLAC:
        return qv_decoding_run(decoding, qv_decode_flac, self->extent);
    case QV_KIND_OGG:
        return qv_decoding_run(decoding, qv_decode_ogg, self->extent);
    case QV_KIND_MP3:
    case QV_KIND_MP3_IN_WAV:
        return qv_decoding_run(decoding, qv_decode_mp3, self->extent);
    default:
        break;
    }
    if (self->source->data) {
        /* A pipe, or a file without a header that is known by its name, cannot be opened again. */
        if (self->extent.fd < 0 || !qv_decoding_run(decoding, decode_other, self->extent))
            qv_decode_sndfile(decoding, NULL, self->source->data, qv_sndfile_shape(&self->info),
                              (self->info.format & SF_FORMAT_TYPEMASK) == SF_FORMAT_OGG);
        return TRUE;
    }
    return self->kind == QV_KIND_UNKNOWN && self->extent.fd >= 0 &&
           (qv_decoding_run(decoding, qv_decode_ffmpeg, self->extent) ||
            (qv_is_named_mp3(self->path) &&
             qv_decoding_run(decoding, qv_decode_mp3, self->extent)));
}

static gboolean refuse(Opening *self, GError **error)
{
    if (!self->refusal)
        return qv_error_set(error, QV_ERROR_FORMAT, self->path,
                            _("not audio that Qanvas can read. It is damaged"));
    g_propagate_error(error, g_steal_pointer(&self->refusal));
    return FALSE;
}

static gboolean open_decoded(Opening *self, GError **error)
{
    QvSource *source = self->source;
    g_autoptr(QvDecoding) decoding = qv_decoding_new(source, self->path, self->progress);
    if (!run_decoder(self, decoding))
        return refuse(self, error);
    guint64 speakers = 0;
    g_clear_pointer(&source->data, close_file);
    source->data = qv_decoding_finish(decoding, &speakers, error);
    if (source->data && (speakers || self->kind == QV_KIND_OGG || self->kind == QV_KIND_FLAC))
        set_speakers(source, speakers);
    return source->data != NULL;
}

QvSource *qv_source_open_with_progress(const char *path, const QvOpenProgress *progress,
                                       GError **error)
{
    g_auto(Opening) self = {.path = path, .progress = progress, .extent.fd = -1};
    if (!inspect(&self, error))
        return NULL;
    read_header(&self);
    if ((self.source->data && !qv_source_check_limits(self.source, path, error)) ||
        !(open_in_place(&self) || open_decoded(&self, error)))
        return NULL;
    if (self.source->n_frames == 0) {
        qv_error_set(error, QV_ERROR_FORMAT, path, _("the recording is empty"));
        return NULL;
    }
    return g_steal_pointer(&self.source);
}

QvSource *qv_source_open(const char *path, GError **error)
{
    return qv_source_open_with_progress(path, NULL, error);
}
