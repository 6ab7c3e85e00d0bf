#include "io/writer.h"

#include "base/error.h"
#include "io/atomic-file.h"
#include "io/wav-stream.h"

#include <glib/gi18n-lib.h>
#include <math.h>
#include <sndfile.h>

#define WAV_MAX_BYTES 4.29e9

static const struct {
    int subtype, n_bits;
    gboolean is_integer;
} FORMATS[] = {
    [QV_FORMAT_PCM8] = {SF_FORMAT_PCM_U8, 8, TRUE},
    [QV_FORMAT_PCM16] = {SF_FORMAT_PCM_16, 16, TRUE},
    [QV_FORMAT_PCM24] = {SF_FORMAT_PCM_24, 24, TRUE},
    [QV_FORMAT_PCM32] = {SF_FORMAT_PCM_32, 32, TRUE},
    [QV_FORMAT_FLOAT] = {SF_FORMAT_FLOAT, 32, FALSE},
    [QV_FORMAT_DOUBLE] = {SF_FORMAT_DOUBLE, 64, FALSE},
};

struct QvWriter {
    QvWriterParams params;
    QvAtomicFile *file;
    SNDFILE *sound;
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
    double n_bytes =
        (double)params->n_frames * params->n_channels * FORMATS[params->format].n_bits / 8;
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
                      .format = container | FORMATS[params->format].subtype};
    if (!sf_format_check(info) && params->format_is_wish) {
        params->format = params->format == QV_FORMAT_PCM8 ? QV_FORMAT_PCM16 : QV_FORMAT_PCM24;
        info->format = container | FORMATS[params->format].subtype;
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
                                      FORMATS[params->format].n_bits,
                                      FORMATS[params->format].is_integer, params->n_frames},
                         header);
    stream_write(header, sizeof header, writer->file); /* a failure shows with the first samples */
    info->format = SF_FORMAT_RAW | SF_ENDIAN_LITTLE | FORMATS[params->format].subtype;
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

/* libsndfile's own conversion scales by one step less than it reads, and wraps. */
static int *quantize(QvWriter *writer, const double *samples, int64_t n_samples)
{
    double full = ldexp(1, FORMATS[writer->params.format].n_bits - 1), to_top = 0x1p31 / full;
    int *integers = g_new(int, n_samples);
    for (int64_t i = 0; i < n_samples; i++) {
        double steps = samples[i] * full;
        if (writer->params.dither)
            steps += g_rand_double(writer->random) - g_rand_double(writer->random);
        if (fabs(samples[i]) > 1)
            writer->clipped_peak = MAX(writer->clipped_peak, fabs(samples[i]));
        integers[i] = (int)(rint(CLAMP(steps, -full, full - 1)) * to_top);
    }
    return integers;
}

gboolean qv_writer_write(QvWriter *writer, const double *frames, int64_t n_frames, GError **error)
{
    g_autofree int *integers = FORMATS[writer->params.format].is_integer
                                   ? quantize(writer, frames, n_frames * writer->params.n_channels)
                                   : NULL;
    sf_count_t n_written = integers ? sf_writef_int(writer->sound, integers, n_frames)
                                    : sf_writef_double(writer->sound, frames, n_frames);
    if (n_written == n_frames)
        return TRUE;
    return sf_error(writer->sound) ? qv_error_set(error, QV_ERROR_IO, writer->file->path, "%s",
                                                  sf_strerror(writer->sound))
                                   : qv_error_set_errno(error, writer->file->path);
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
