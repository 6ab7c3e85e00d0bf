#include "base/error.h"
#include "base/simd.h"
#include "io/pcm.h"
#include "io/source-private.h"

#include <glib/gi18n-lib.h>
#include <math.h>
#include <string.h>

#define BLOCK_FRAMES 16384L

QvSource *qv_source_new(QvSource fields)
{
    QvSource *source = g_atomic_rc_box_dup(sizeof fields, &fields);
    g_mutex_init(&source->lock);
    source->cache = fields.input ? qv_cache_ref(fields.input->cache) : qv_cache_new();
    return source;
}

QvSource *qv_source_new_derived(const QvSource *other, QvSourceRead read, gpointer data,
                                GDestroyNotify free_data)
{
    return qv_source_new((QvSource){
        .name = "",
        .rate_hz = other->rate_hz,
        .n_channels = other->n_channels,
        .n_frames = qv_source_n_frames(other),
        .format = other->format,
        .encoding = other->encoding,
        .read = read,
        .data = data,
        .free_data = free_data,
    });
}

QvSource *qv_source_new_stage(QvSource *input, QvSource fields)
{
    fields.input = qv_source_ref(input);
    fields.name = "";
    fields.rate_hz = input->rate_hz;
    fields.n_channels = input->n_channels;
    fields.format = input->format;
    fields.encoding = input->encoding;
    if (!qv_source_is_stream(input))
        fields.advance = NULL;
    return qv_source_new(fields);
}

gboolean qv_source_check_limits(const QvSource *source, const char *name, GError **error)
{
    if (source->rate_hz < QV_MIN_RATE_HZ || source->rate_hz > QV_MAX_RATE_HZ)
        return qv_error_set(error, QV_ERROR_LIMIT, name,
                            _("its sample rate, %d Hz, is outside %d to %d Hz"), source->rate_hz,
                            QV_MIN_RATE_HZ, QV_MAX_RATE_HZ);
    return source->n_channels <= QV_MAX_CHANNELS ||
           qv_error_set(error, QV_ERROR_LIMIT, name, _("it has %d channels, and the limit is %d"),
                        source->n_channels, QV_MAX_CHANNELS);
}

static gboolean read_memory(QvSource *source, int64_t start, int64_t n_frames, double *frames,
                            G_GNUC_UNUSED GError **error)
{
    memcpy(frames, (double *)source->data + start * source->n_channels,
           sizeof(double) * n_frames * source->n_channels);
    return TRUE;
}

QvSource *qv_source_new_from_frames(const double *frames, int64_t n_frames, int n_channels,
                                    int rate_hz)
{
    g_return_val_if_fail(rate_hz >= QV_MIN_RATE_HZ && rate_hz <= QV_MAX_RATE_HZ, NULL);
    g_return_val_if_fail(n_frames > 0 && n_channels > 0 && n_channels <= QV_MAX_CHANNELS, NULL);
    return qv_source_new((QvSource){
        .rate_hz = rate_hz,
        .n_channels = n_channels,
        .n_frames = n_frames,
        .format = QV_FORMAT_FLOAT,
        .name = "",
        .encoding = "",
        .read = read_memory,
        .data = g_memdup2(frames, sizeof(double) * n_frames * n_channels),
        .free_data = g_free,
    });
}

QvSource *qv_source_ref(QvSource *source)
{
    return g_atomic_rc_box_acquire(source);
}

static void source_clear(gpointer data)
{
    QvSource *source = data;
    if (source->data)
        source->free_data(source->data);
    g_clear_pointer(&source->metadata, qv_metadata_free);
    g_clear_pointer(&source->input, qv_source_unref);
    qv_cache_unref(source->cache);
    g_mutex_clear(&source->lock);
    g_free(source->path);
    g_free(source->identity);
}

void qv_source_unref(QvSource *source)
{
    g_atomic_rc_box_release_full(source, source_clear);
}

const char *qv_source_path(const QvSource *source)
{
    return source->path;
}

const char *qv_source_identity(const QvSource *source)
{
    return source->identity;
}

const QvMetadata *qv_source_metadata(const QvSource *source)
{
    return source->metadata;
}

int qv_source_rate_hz(const QvSource *source)
{
    return source->rate_hz;
}

int qv_source_n_channels(const QvSource *source)
{
    return source->n_channels;
}

int64_t qv_source_n_frames(const QvSource *source)
{
    while (source->input)
        source = source->input;
    return source->n_frames;
}

double qv_source_duration_s(const QvSource *source)
{
    return (double)qv_source_n_frames(source) / source->rate_hz;
}

QvSampleFormat qv_source_format(const QvSource *source)
{
    return source->format;
}

const char *qv_source_encoding(const QvSource *source)
{
    return source->encoding;
}

gboolean qv_source_is_stream(const QvSource *source)
{
    return source->advance != NULL;
}

gboolean qv_source_advance(QvSource *source, int64_t start, int64_t end, GError **error)
{
    return !source->advance || source->advance(source, start, end, error);
}

gboolean qv_source_prepare(QvSource *source, QvWorkers *workers, QvFrames frames, GError **error)
{
    return !source->prepare || source->prepare(source, workers, frames, error);
}

char *qv_source_warning(const QvSource *source)
{
    g_autofree char *name = g_filename_display_basename(source->path ? source->path : source->name);
    const QvFlaws *flaws = &source->flaws;
    g_autoptr(GPtrArray) sentences = g_ptr_array_new_null_terminated(0, g_free, TRUE);
    if (g_atomic_int_get(&source->has_non_finite))
        g_ptr_array_add(
            sentences,
            g_strdup_printf(_("%s holds NaN or infinite samples, which count as 0"), name));
    if (flaws->is_cut_off)
        g_ptr_array_add(sentences,
                        g_strdup_printf(_("%s is cut off, and was read as far as it goes"), name));
    else if (flaws->is_unfinished)
        g_ptr_array_add(
            sentences,
            g_strdup_printf(_("%s was never closed by its recorder, and was read to its end"),
                            name));
    if (flaws->is_damaged)
        g_ptr_array_add(
            sentences, g_strdup_printf(_("%s is damaged, and some of its sound is missing"), name));
    if (flaws->is_converted)
        g_ptr_array_add(
            sentences,
            g_strdup_printf(
                ngettext("%s changes its format midway, and was converted to %d Hz, %d channel",
                         "%s changes its format midway, and was converted to %d Hz, %d channels",
                         source->n_channels),
                name, source->rate_hz, source->n_channels));
    if (flaws->has_other_tracks)
        g_ptr_array_add(
            sentences, g_strdup_printf(
                           _("%s has several sound tracks, and only the main one was read"), name));
    return sentences->len > 0 ? g_strjoinv(". ", (char **)sentences->pdata) : NULL;
}

gboolean qv_source_has_bytes(const QvSource *source)
{
    return source->read_bytes && qv_pcm_is_integer(source->format);
}

gboolean qv_source_read_bytes(QvSource *source, QvFrames frames, guint8 *bytes, GError **error)
{
    g_autoptr(GMutexLocker) locker = g_mutex_locker_new(&source->lock);
    return source->read_bytes(source, frames, bytes, error);
}

gboolean qv_source_read(QvSource *source, int64_t start, int64_t n_frames, double *frames,
                        GError **error)
{
    g_autoptr(GMutexLocker) locker = g_mutex_locker_new(&source->lock);
    int64_t first = MAX(start, 0),
            n_inside = MIN(start + n_frames, qv_source_n_frames(source)) - first;
    if (n_inside < n_frames)
        memset(frames, 0, sizeof(double) * n_frames * source->n_channels);
    if (n_inside <= 0)
        return TRUE;
    double *inside = frames + (first - start) * source->n_channels;
    if (!source->read(source, first, n_inside, inside, error))
        return FALSE;
    if (!qv_pcm_is_integer(source->format) &&
        qv_pcm_zero_non_finite(inside, n_inside * source->n_channels))
        g_atomic_int_set(&source->has_non_finite, TRUE);
    return TRUE;
}

/* Inlined for one and two channels, where the loop then vectorises. */
static inline void split(const double *frames, int64_t n_channels, QvWindowed block,
                         float *restrict signals)
{
    for (int64_t c = 0; c < n_channels; c++)
        for (int64_t i = 0; i < block.n_frames; i++)
            signals[c * block.stride + i] = (float)frames[i * n_channels + c] * block.window[i];
}

QV_VECTORISED gboolean qv_source_read_windowed(QvSource *source, QvWindowed read, float *signals,
                                               GError **error)
{
    g_autofree double *frames = g_new0(double, BLOCK_FRAMES * source->n_channels);
    for (int64_t done = 0; done < read.n_frames; done += BLOCK_FRAMES) {
        QvWindowed block = {read.start + done, MIN(BLOCK_FRAMES, read.n_frames - done),
                            read.window + done, read.stride};
        if (!qv_source_read(source, block.start, block.n_frames, frames, error))
            return FALSE;
        if (source->n_channels == 1)
            split(frames, 1, block, signals + done);
        else if (source->n_channels == 2)
            split(frames, 2, block, signals + done);
        else
            split(frames, source->n_channels, block, signals + done);
    }
    return TRUE;
}
