#include "io/writer.h"

#include "base/error.h"
#include "io/lossy.h"
#include "io/metadata-export.h"
#include "io/pcm.h"
#include "io/sink.h"
#include "io/sound-file.h"
#include "io/wav-stream.h"

#include <errno.h>
#include <glib/gi18n-lib.h>
#include <math.h>
#include <unistd.h>

#define MOST_BYTES (G_MAXUINT32 - 4096.0) /* of sound and chunks in a WAV or AIFF file */

static const int SUBTYPES[] = {
    [QV_FORMAT_PCM8] = SF_FORMAT_PCM_U8,  [QV_FORMAT_PCM16] = SF_FORMAT_PCM_16,
    [QV_FORMAT_PCM24] = SF_FORMAT_PCM_24, [QV_FORMAT_PCM32] = SF_FORMAT_PCM_32,
    [QV_FORMAT_FLOAT] = SF_FORMAT_FLOAT,  [QV_FORMAT_DOUBLE] = SF_FORMAT_DOUBLE,
};

struct QvWriter {
    QvWriterParams params;
    QvSink sink;
    SNDFILE *sound;    /* NULL once it is finished */
    QvLossy *lossy;    /* NULL for a lossless file */
    int64_t n_written; /* frames */
    gboolean is_plain;
    GRand *random; /* seeded, so that equal audio gives equal files */
    double clipped_peak;
    GPtrArray *losses;
};

/* With the codec, if it is lossy. 0 for a name that promises what cannot be written, and −1 for one
 * that says nothing. */
static int container_named(const char *path)
{
    static const struct {
        const char *suffix;
        int container;
    } NAMES[] = {{".wav", SF_FORMAT_WAV},
                 {".bwf", SF_FORMAT_WAV},
                 {".rf64", SF_FORMAT_RF64},
                 {".flac", SF_FORMAT_FLAC},
                 {".aiff", SF_FORMAT_AIFF},
                 {".aif", SF_FORMAT_AIFF},
                 {".aifc", SF_FORMAT_AIFF},
                 {".caf", SF_FORMAT_CAF},
                 {".w64", SF_FORMAT_W64},
                 {".mp3", SF_FORMAT_MPEG | SF_FORMAT_MPEG_LAYER_III},
                 {".ogg", SF_FORMAT_OGG | SF_FORMAT_VORBIS},
                 {".oga", SF_FORMAT_OGG | SF_FORMAT_VORBIS},
                 {".opus", SF_FORMAT_OGG | SF_FORMAT_OPUS},
                 {".m4a", 0},
                 {".aac", 0},
                 {".mp4", 0}};
    g_autofree char *lower = g_ascii_strdown(path, -1);
    for (size_t i = 0; i < G_N_ELEMENTS(NAMES); i++)
        if (g_str_has_suffix(lower, NAMES[i].suffix))
            return NAMES[i].container;
    return -1;
}

gboolean qv_writer_knows_name(const char *path)
{
    return container_named(path) > 0;
}

gboolean qv_writer_is_lossy(const char *path)
{
    int container = container_named(path);
    return container > 0 && (container & SF_FORMAT_SUBMASK);
}

static double n_bytes_of(const QvWriterParams *params)
{
    double n_bytes = (double)params->n_frames * params->n_channels * qv_pcm_size(params->format);
    const QvTags *tags = params->metadata ? params->metadata->tags : NULL;
    for (guint i = 0; tags && i < tags->pictures->len; i++)
        n_bytes += (double)g_bytes_get_size(tags->pictures->pdata[i]);
    for (guint i = 0; params->metadata && i < params->metadata->chunks.list->len; i++)
        n_bytes += 2.0 * (double)g_bytes_get_size(
                             g_array_index(params->metadata->chunks.list, QvChunk, i).bytes) +
                   16;
    return n_bytes;
}

static int container_for(const char *path, const QvWriterParams *params)
{
    int container = container_named(path);
    if (container >= 0 && container != SF_FORMAT_WAV)
        return container;
    if (n_bytes_of(params) > MOST_BYTES)
        return SF_FORMAT_RF64;
    return params->metadata && (params->metadata->layout || params->metadata->is_ambisonic)
               ? SF_FORMAT_WAVEX
               : SF_FORMAT_WAV;
}

static gboolean choose_format(QvWriter *writer, const char *path, SF_INFO *info, GError **error)
{
    QvWriterParams *params = &writer->params;
    int container = container_for(path, params);
    if (!container)
        return qv_error_set(
            error, QV_ERROR_FORMAT, path,
            _("Qanvas writes WAV, FLAC, AIFF, CAF, W64, MP3, Ogg Vorbis and Opus, but no AAC"));
    if (qv_writer_is_lossy(path)) {
        *info = (SF_INFO){.format = container};
        writer->lossy = qv_lossy_new(params, info, writer->losses);
        return writer->lossy ||
               qv_error_set(error, QV_ERROR_FORMAT, path,
                            _("the sound cannot be resampled for this kind of file"));
    }
    if (container == SF_FORMAT_AIFF && params->n_frames < QV_ENDLESS &&
        n_bytes_of(params) > MOST_BYTES)
        return qv_error_set(error, QV_ERROR_LIMIT, path,
                            _("AIFF cannot hold over 4 GiB; write WAV"));
    *info = (SF_INFO){.samplerate = params->rate_hz,
                      .channels = params->n_channels,
                      .format = container | SUBTYPES[params->format]};
    if (params->format == QV_FORMAT_PCM8 && qv_family_of(container) != QV_FAMILY_RIFF &&
        container != SF_FORMAT_W64)
        info->format = container | SF_FORMAT_PCM_S8;
    if (!sf_format_check(info) && params->format_is_wish) {
        params->format = QV_FORMAT_PCM24;
        info->format = container | SF_FORMAT_PCM_24;
        g_ptr_array_add(writer->losses, g_strdup(_("the sample format, which becomes 24-bit")));
    }
    return sf_format_check(info) ||
           qv_error_set(error, QV_ERROR_FORMAT, path,
                        _("this kind of file cannot hold that sample format or channel count"));
}

/* libsndfile cannot write a WAV header to a pipe, so it writes only the samples. */
static gboolean start_stream(QvWriter *writer, SF_INFO *info, GError **error)
{
    if (qv_family_of(info->format & SF_FORMAT_TYPEMASK) != QV_FAMILY_RIFF)
        return qv_error_set(error, QV_ERROR_FORMAT, writer->sink.file->path,
                            _("only WAV can be written to a pipe"));
    const QvWriterParams *params = &writer->params;
    guint8 header[QV_WAV_HEADER_BYTES];
    qv_wav_stream_header((QvWavShape){params->rate_hz, params->n_channels,
                                      8 * qv_pcm_size(params->format),
                                      qv_pcm_is_integer(params->format), params->n_frames},
                         header);
    info->format = SF_FORMAT_RAW | SF_ENDIAN_LITTLE | SUBTYPES[params->format];
    return qv_atomic_file_write(writer->sink.file, header, sizeof header, error);
}

static gboolean check(const QvWriter *writer, gboolean went_well, GError **error)
{
    errno = writer->sink.failure;
    if (errno)
        return qv_error_set_errno(error, writer->sink.file->path);
    return went_well || qv_error_set(error, QV_ERROR_IO, writer->sink.file->path, "%s",
                                     sf_strerror(writer->sound));
}

static void set_up(QvWriter *writer, const SF_INFO *info)
{
    const QvWriterParams *params = &writer->params;
    int container = info->format & SF_FORMAT_TYPEMASK;
    writer->is_plain = qv_sound_file_is_plain(writer->sound, info);
    writer->sink.family = qv_family_of(container);
    /* The PEAK chunk holds a time stamp. RF64 has none until this call. */
    if (container != SF_FORMAT_RF64)
        sf_command(writer->sound, SFC_SET_ADD_PEAK_CHUNK, NULL, SF_FALSE);
    else if (params->n_frames >= QV_ENDLESS) /* a stream may turn out to be short */
        sf_command(writer->sound, SFC_RF64_AUTO_DOWNGRADE, NULL, SF_TRUE);
    if (writer->lossy)
        qv_lossy_set_up(writer->lossy, writer->sound);
    if (!params->metadata)
        return;
    QvMetadataExport job = {params->metadata,
                            {params->start, params->start + params->n_frames},
                            container,
                            params->n_channels,
                            writer->losses};
    qv_metadata_export_set_up(&job, writer->sound);
    writer->sink.chunks = qv_metadata_export_chunks(&job);
}

QvWriter *qv_writer_new(const char *path, const QvWriterParams *params, GError **error)
{
    g_autoptr(QvWriter) writer = g_new0(QvWriter, 1);
    writer->params = *params;
    writer->random = g_rand_new_with_seed(1);
    writer->losses = g_ptr_array_new_null_terminated(0, g_free, TRUE);
    SF_INFO info = {0};
    if (!choose_format(writer, path, &info, error))
        return NULL;
    writer->sink.file = qv_atomic_file_new(path, error);
    if (!writer->sink.file)
        return NULL;
    writer->sink.is_stream =
        g_str_equal(path, "-") || lseek(writer->sink.file->fd, 0, SEEK_CUR) < 0;
    if (writer->sink.is_stream && !start_stream(writer, &info, error))
        return NULL;
    writer->sound = qv_sink_open(&writer->sink, &info);
    if (!check(writer, writer->sound != NULL, error))
        return NULL;
    set_up(writer, &info);
    return g_steal_pointer(&writer);
}

void qv_writer_free(QvWriter *writer)
{
    g_clear_pointer(&writer->sound, sf_close);
    g_clear_pointer(&writer->lossy, qv_lossy_free);
    qv_sink_clear(&writer->sink);
    g_ptr_array_unref(writer->losses);
    g_rand_free(writer->random);
    g_free(writer);
}

gboolean qv_writer_takes_bytes(const QvWriter *writer, QvSampleFormat format)
{
    return writer->is_plain && writer->params.format == format && !writer->params.dither;
}

gboolean qv_writer_write_bytes(QvWriter *writer, const guint8 *bytes, int64_t n_frames,
                               GError **error)
{
    int64_t n_bytes = n_frames * writer->params.n_channels * qv_pcm_size(writer->params.format);
    writer->n_written += n_frames;
    return check(writer, sf_write_raw(writer->sound, bytes, n_bytes) == n_bytes, error);
}

static double *add_dither(QvWriter *writer, const double *samples, int64_t n_samples)
{
    double step = ldexp(2, -8 * qv_pcm_size(writer->params.format)),
           *dithered = g_new(double, n_samples);
    for (int64_t i = 0; i < n_samples; i++)
        dithered[i] =
            samples[i] + step * (g_rand_double(writer->random) - g_rand_double(writer->random));
    return dithered;
}

gboolean qv_writer_write(QvWriter *writer, const double *frames, int64_t n_frames, GError **error)
{
    QvSampleFormat format = writer->params.format;
    int64_t n_samples = n_frames * writer->params.n_channels;
    gboolean is_integer = qv_pcm_is_integer(format);
    double peak = is_integer || writer->lossy ? qv_pcm_peak(frames, n_samples) : 0;
    if (peak > 1)
        writer->clipped_peak = MAX(writer->clipped_peak, peak);
    if (writer->lossy)
        return check(writer, qv_lossy_write(writer->lossy, writer->sound, frames, n_frames), error);
    g_autofree double *dithered =
        is_integer && writer->params.dither ? add_dither(writer, frames, n_samples) : NULL;
    if (writer->is_plain) {
        g_autofree guint8 *bytes = g_malloc(n_samples * qv_pcm_size(format));
        qv_pcm_encode(format, dithered ? dithered : frames, n_samples, bytes);
        return qv_writer_write_bytes(writer, bytes, n_frames, error);
    }
    writer->n_written += n_frames;
    if (!is_integer)
        return check(writer, sf_writef_double(writer->sound, frames, n_frames) == n_frames, error);
    /* libsndfile's own conversion scales by one step less than it reads, and wraps. */
    g_autofree int *integers = g_new(int, n_samples);
    qv_pcm_quantize(format, dithered ? dithered : frames, n_samples, integers);
    return check(writer, sf_writef_int(writer->sound, integers, n_frames) == n_frames, error);
}

gboolean qv_writer_finish(QvWriter *writer, GError **error)
{
    if (!writer->sound)
        return check(writer, TRUE, error);
    if (writer->lossy && !check(writer, qv_lossy_finish(writer->lossy, writer->sound), error))
        return FALSE;
    int status = sf_close(g_steal_pointer(&writer->sound));
    qv_sink_finish(&writer->sink, writer->n_written,
                   writer->params.n_channels * qv_pcm_size(writer->params.format));
    return check(writer, TRUE, error) &&
           (status == 0 || qv_error_set(error, QV_ERROR_IO, writer->sink.file->path, "%s",
                                        sf_error_number(status)));
}

gboolean qv_writer_commit(QvWriter *writer, GError **error)
{
    return qv_writer_finish(writer, error) && qv_atomic_file_commit(writer->sink.file, error);
}

double qv_writer_clipped_peak(const QvWriter *writer)
{
    return writer->clipped_peak;
}

char *qv_writer_warning(const QvWriter *writer)
{
    if (writer->losses->len == 0)
        return NULL;
    g_autofree char *name = g_filename_display_basename(writer->sink.file->path);
    g_autofree char *list = g_strjoinv(_("; "), (char **)writer->losses->pdata);
    return g_strdup_printf(_("%s cannot keep: %s"), writer->sink.is_stream ? _("A stream") : name,
                           list);
}
