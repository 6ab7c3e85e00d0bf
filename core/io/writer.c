#include "io/writer.h"

#include "base/error.h"
#include "io/atomic-file.h"
#include "io/pcm.h"
#include "io/sound-file.h"
#include "io/wav-stream.h"

#include <glib/gi18n-lib.h>
#include <math.h>

#define WAV_MAX_BYTES 4.29e9

static const int SUBTYPES[] = {
    [QV_FORMAT_PCM8] = SF_FORMAT_PCM_U8,  [QV_FORMAT_PCM16] = SF_FORMAT_PCM_16,
    [QV_FORMAT_PCM24] = SF_FORMAT_PCM_24, [QV_FORMAT_PCM32] = SF_FORMAT_PCM_32,
    [QV_FORMAT_FLOAT] = SF_FORMAT_FLOAT,  [QV_FORMAT_DOUBLE] = SF_FORMAT_DOUBLE,
};

struct QvWriter {
    QvWriterParams params;
    QvAtomicFile *file;
    SNDFILE *sound;
    gboolean is_plain;
    GRand *random; /* seeded, so that equal audio gives equal files */
    double clipped_peak;
};

/* 0 for a name that promises a lossy format. */
static int container_for(const char *path, const QvWriterParams *params)
{
    static const struct {
        const char *suffix;
        int container;
    } NAMES[] = {{".flac", SF_FORMAT_FLAC},
                 {".aiff", SF_FORMAT_AIFF},
                 {".aif", SF_FORMAT_AIFF},
                 {".caf", SF_FORMAT_CAF},
                 {".w64", SF_FORMAT_W64},
                 {".mp3", 0},
                 {".ogg", 0},
                 {".opus", 0},
                 {".m4a", 0}};
    g_autofree char *lower = g_ascii_strdown(path, -1);
    for (size_t i = 0; i < G_N_ELEMENTS(NAMES); i++)
        if (g_str_has_suffix(lower, NAMES[i].suffix))
            return NAMES[i].container;
    double n_bytes = (double)params->n_frames * params->n_channels * qv_pcm_size(params->format);
    return n_bytes > WAV_MAX_BYTES ? SF_FORMAT_RF64 : SF_FORMAT_WAV;
}

static gboolean choose_format(const char *path, QvWriterParams *params, SF_INFO *info,
                              GError **error)
{
    int container = container_for(path, params);
    if (!container)
        return qv_error_set(error, QV_ERROR_FORMAT, path,
                            _("Qanvas writes WAV, FLAC, AIFF, CAF and W64, and no lossy format"));
    *info = (SF_INFO){.samplerate = params->rate_hz,
                      .channels = params->n_channels,
                      .format = container | SUBTYPES[params->format]};
    if (!sf_format_check(info) && params->format_is_wish) {
        params->format = params->format == QV_FORMAT_PCM8 ? QV_FORMAT_PCM16 : QV_FORMAT_PCM24;
        info->format = container | SUBTYPES[params->format];
    }
    return sf_format_check(info) ||
           qv_error_set(error, QV_ERROR_FORMAT, path,
                        _("this kind of file cannot hold that sample format or channel count"));
}

static sf_count_t stream_write(const void *bytes, sf_count_t n_bytes, void *file)
{
    return qv_atomic_file_write(file, bytes, n_bytes, NULL) ? n_bytes : 0;
}

static sf_count_t stream_position(G_GNUC_UNUSED void *file)
{
    return 0;
}

static sf_count_t stream_seek(G_GNUC_UNUSED sf_count_t offset, G_GNUC_UNUSED int whence,
                              G_GNUC_UNUSED void *file)
{
    return 0;
}

/* libsndfile cannot write a WAV header to a pipe, so it writes only the samples. */
static SNDFILE *open_stream(QvWriter *writer, SF_INFO *info)
{
    const QvWriterParams *params = &writer->params;
    guint8 header[QV_WAV_HEADER_BYTES];
    qv_wav_stream_header((QvWavShape){params->rate_hz, params->n_channels,
                                      8 * qv_pcm_size(params->format),
                                      qv_pcm_is_integer(params->format), params->n_frames},
                         header);
    stream_write(header, sizeof header, writer->file); /* a failure shows with the first samples */
    info->format = SF_FORMAT_RAW | SF_ENDIAN_LITTLE | SUBTYPES[params->format];
    SF_VIRTUAL_IO calls = {.get_filelen = stream_position,
                           .seek = stream_seek,
                           .write = stream_write,
                           .tell = stream_position};
    return sf_open_virtual(&calls, SFM_WRITE, info, writer->file);
}

QvWriter *qv_writer_new(const char *path, const QvWriterParams *params, GError **error)
{
    g_autoptr(QvWriter) writer = g_new0(QvWriter, 1);
    writer->params = *params;
    writer->random = g_rand_new_with_seed(1);
    SF_INFO info = {0};
    if (!choose_format(path, &writer->params, &info, error))
        return NULL;
    writer->file = qv_atomic_file_new(path, error);
    if (!writer->file)
        return NULL;
    writer->sound = g_str_equal(path, "-") ? open_stream(writer, &info)
                                           : sf_open_fd(writer->file->fd, SFM_WRITE, &info, FALSE);
    if (!writer->sound) {
        qv_error_set(error, QV_ERROR_IO, path, "%s", sf_strerror(NULL));
        return NULL;
    }
    writer->is_plain = qv_sound_file_is_plain(writer->sound, &info);
    /* The PEAK chunk holds a time stamp. RF64 has none until this call. */
    if ((info.format & SF_FORMAT_TYPEMASK) != SF_FORMAT_RF64)
        sf_command(writer->sound, SFC_SET_ADD_PEAK_CHUNK, NULL, SF_FALSE);
    else /* a stream may turn out to be short */
        sf_command(writer->sound, SFC_RF64_AUTO_DOWNGRADE, NULL, SF_TRUE);
    return g_steal_pointer(&writer);
}

void qv_writer_free(QvWriter *writer)
{
    g_clear_pointer(&writer->sound, sf_close);
    g_clear_pointer(&writer->file, qv_atomic_file_free);
    g_rand_free(writer->random);
    g_free(writer);
}

static gboolean fail_to_write(const QvWriter *writer, GError **error)
{
    return sf_error(writer->sound) ? qv_error_set(error, QV_ERROR_IO, writer->file->path, "%s",
                                                  sf_strerror(writer->sound))
                                   : qv_error_set_errno(error, writer->file->path);
}

gboolean qv_writer_takes_bytes(const QvWriter *writer, QvSampleFormat format)
{
    return writer->is_plain && writer->params.format == format && !writer->params.dither;
}

gboolean qv_writer_write_bytes(QvWriter *writer, const guint8 *bytes, int64_t n_frames,
                               GError **error)
{
    int64_t n_bytes = n_frames * writer->params.n_channels * qv_pcm_size(writer->params.format);
    return sf_write_raw(writer->sound, bytes, n_bytes) == n_bytes || fail_to_write(writer, error);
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
    double peak = is_integer ? qv_pcm_peak(frames, n_samples) : 0;
    if (peak > 1)
        writer->clipped_peak = MAX(writer->clipped_peak, peak);
    g_autofree double *dithered =
        is_integer && writer->params.dither ? add_dither(writer, frames, n_samples) : NULL;
    if (writer->is_plain) {
        g_autofree guint8 *bytes = g_malloc(n_samples * qv_pcm_size(format));
        qv_pcm_encode(format, dithered ? dithered : frames, n_samples, bytes);
        return qv_writer_write_bytes(writer, bytes, n_frames, error);
    }
    if (!is_integer)
        return sf_writef_double(writer->sound, frames, n_frames) == n_frames ||
               fail_to_write(writer, error);
    /* libsndfile's own conversion scales by one step less than it reads, and wraps. */
    g_autofree int *integers = g_new(int, n_samples);
    qv_pcm_quantize(format, dithered ? dithered : frames, n_samples, integers);
    return sf_writef_int(writer->sound, integers, n_frames) == n_frames ||
           fail_to_write(writer, error);
}

gboolean qv_writer_commit(QvWriter *writer, GError **error)
{
    int status = sf_close(g_steal_pointer(&writer->sound));
    if (status != 0)
        return qv_error_set(error, QV_ERROR_IO, writer->file->path, "%s", sf_error_number(status));
    return qv_atomic_file_commit(writer->file, error);
}

double qv_writer_clipped_peak(const QvWriter *writer)
{
    return writer->clipped_peak;
}
