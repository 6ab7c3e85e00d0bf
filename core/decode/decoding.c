#include "decode/decoding.h"

#include "base/cache.h"
#include "base/error.h"

#include <errno.h>
#include <glib/gi18n-lib.h>
#include <unistd.h>

#define PROGRESS_STEPS 1000

struct QvDecoding {
    QvSource *source;
    const char *name;
    QvOpenProgress progress;
    GError *error;
    int64_t n_bytes, step;

    SNDFILE *cache;
    int64_t n_frames;
    QvShape whole, part, widest; /* of the cache; of the last frames put; of all so far */
    QvConverter *converter;      /* from `part` to `whole`, if they differ */
};

int64_t qv_extent_read(QvExtent *extent, void *bytes, int64_t n_bytes)
{
    int64_t from = extent->start + extent->at, n_left = MAX(extent->end - from, 0);
    int64_t n_read = pread(extent->fd, bytes, MIN(n_bytes, n_left), from);
    extent->at += MAX(n_read, 0);
    return n_read;
}

int64_t qv_extent_seek(QvExtent *extent, int64_t offset, int whence)
{
    int64_t origin = whence == SEEK_END ? extent->end - extent->start : 0;
    if (whence == SEEK_CUR)
        origin = extent->at;
    if (offset < -origin || offset > G_MAXINT64 / 2 - origin)
        return -1;
    return extent->at = origin + offset;
}

QvDecoding *qv_decoding_new(QvSource *source, const char *name, const QvOpenProgress *progress)
{
    QvDecoding *self = g_new0(QvDecoding, 1);
    self->source = source;
    self->name = name;
    if (progress)
        self->progress = *progress;
    return self;
}

void qv_decoding_free(QvDecoding *decoding)
{
    g_clear_pointer(&decoding->cache, sf_close);
    g_clear_pointer(&decoding->converter, qv_converter_free);
    g_clear_error(&decoding->error);
    g_free(decoding);
}

QvFlaws *qv_decoding_flaws(QvDecoding *decoding)
{
    return &decoding->source->flaws;
}

gboolean qv_decoding_goes_on(QvDecoding *decoding)
{
    return !decoding->error &&
           !g_cancellable_set_error_if_cancelled(decoding->progress.cancellable, &decoding->error);
}

void qv_decoding_fail(QvDecoding *decoding, QvError code, const char *format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    g_autofree char *cause = g_strdup_vprintf(format, arguments);
    va_end(arguments);
    if (qv_decoding_goes_on(decoding))
        qv_error_set(&decoding->error, code, decoding->name, "%s", cause);
}

static gboolean needs_doubles(QvSampleFormat format)
{
    return format == QV_FORMAT_PCM32 || format == QV_FORMAT_DOUBLE;
}

static void open_cache(QvDecoding *self)
{
    int fd = qv_scratch_file_open();
    SF_INFO info = {.samplerate = self->whole.rate_hz,
                    .channels = self->whole.n_channels,
                    .format =
                        SF_FORMAT_RAW |
                        (needs_doubles(self->whole.format) ? SF_FORMAT_DOUBLE : SF_FORMAT_FLOAT)};
    self->cache = fd < 0 ? NULL : sf_open_fd(fd, SFM_RDWR, &info, TRUE);
    if (!self->cache)
        qv_decoding_fail(self, QV_ERROR_IO, _("no room to decode it: %s"), g_strerror(errno));
}

static void store(QvDecoding *self, const double *frames, int n_frames)
{
    if (self->converter)
        frames = qv_converter_run(self->converter, frames, &n_frames);
    if (sf_writef_double(self->cache, frames, n_frames) != n_frames)
        qv_decoding_fail(self, QV_ERROR_IO, _("no room to decode it: %s"),
                         sf_strerror(self->cache));
    self->n_frames += n_frames;
}

static void end_part(QvDecoding *self)
{
    if (self->converter && !self->error)
        store(self, NULL, 0);
    g_clear_pointer(&self->converter, qv_converter_free);
}

static gboolean same_frames(const QvShape *a, const QvShape *b)
{
    return a->rate_hz == b->rate_hz && a->n_channels == b->n_channels && a->speakers == b->speakers;
}

static void widen(QvShape *widest, const QvShape *shape)
{
    if (!same_frames(widest, shape) || widest->format != shape->format)
        widest->format = needs_doubles(widest->format) || needs_doubles(shape->format)
                             ? QV_FORMAT_DOUBLE
                             : QV_FORMAT_FLOAT;
    widest->rate_hz = MAX(widest->rate_hz, shape->rate_hz);
    if (shape->n_channels > widest->n_channels) {
        widest->n_channels = shape->n_channels;
        widest->speakers = shape->speakers;
    }
}

static void start_part(QvDecoding *self, const QvShape *shape)
{
    end_part(self);
    QvSource limits = {.rate_hz = shape->rate_hz, .n_channels = shape->n_channels};
    if (self->error || !qv_source_check_limits(&limits, self->name, &self->error))
        return;
    self->part = *shape;
    if (self->whole.rate_hz == 0)
        self->whole = self->widest = *shape;
    widen(&self->widest, shape);
    if (!self->cache)
        open_cache(self);
    if (same_frames(shape, &self->whole))
        return;
    self->source->flaws.is_converted = TRUE;
    self->converter = qv_converter_new(shape, &self->whole);
    if (!self->converter)
        qv_decoding_fail(self, QV_ERROR_FORMAT,
                         _("it changes from %d to %d channels at %.1f s, which cannot be mixed"),
                         self->whole.n_channels, shape->n_channels,
                         (double)self->n_frames / self->whole.rate_hz);
}

static void report(QvDecoding *self, const QvExtent *extent)
{
    if (!extent || !self->progress.report || self->n_bytes == 0)
        return;
    int64_t step = MIN(extent->start + extent->at, self->n_bytes) * PROGRESS_STEPS / self->n_bytes;
    if (step > self->step)
        self->progress.report((double)step / PROGRESS_STEPS, self->progress.data);
    self->step = MAX(self->step, step);
}

gboolean qv_decoding_put(QvDecoding *decoding, const QvExtent *extent, const QvShape *shape,
                         const double *frames, int n_frames)
{
    if (n_frames > 0 && (!decoding->cache || !same_frames(shape, &decoding->part) ||
                         shape->format != decoding->part.format))
        start_part(decoding, shape);
    if (n_frames > 0 && !decoding->error)
        store(decoding, frames, n_frames);
    report(decoding, extent);
    return qv_decoding_goes_on(decoding);
}

gboolean qv_decoding_run(QvDecoding *decoding, QvDecoder decoder, QvExtent extent)
{
    QvExtent again = extent;
    decoding->n_bytes = extent.end;
    if (!decoder(decoding, &extent))
        return !qv_decoding_goes_on(decoding);
    end_part(decoding);
    if (decoding->error ||
        (same_frames(&decoding->widest, &decoding->whole) &&
         needs_doubles(decoding->widest.format) == needs_doubles(decoding->whole.format)))
        return TRUE;
    g_clear_pointer(&decoding->cache, sf_close);
    decoding->whole = decoding->widest;
    decoding->n_frames = decoding->step = 0;
    return decoder(decoding, &again);
}

SNDFILE *qv_decoding_finish(QvDecoding *decoding, guint64 *speakers, GError **error)
{
    end_part(decoding);
    if (decoding->n_frames == 0)
        qv_decoding_fail(decoding, QV_ERROR_FORMAT, _("the recording is empty"));
    if (decoding->error) {
        g_propagate_error(error, g_steal_pointer(&decoding->error));
        return NULL;
    }
    QvSource *source = decoding->source;
    source->rate_hz = decoding->whole.rate_hz;
    source->n_channels = decoding->whole.n_channels;
    source->n_frames = decoding->n_frames;
    source->format = decoding->widest.format;
    source->encoding = decoding->whole.encoding;
    *speakers = decoding->whole.speakers;
    return g_steal_pointer(&decoding->cache);
}
