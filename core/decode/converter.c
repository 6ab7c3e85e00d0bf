#include "decode/converter.h"

#include "base/ffmpeg.h"

#include "io/layout.h"

struct QvConverter {
    SwrContext *resampler;
    int n_channels; /* that come out */
    double *frames;
};

static AVChannelLayout layout_of(const QvShape *shape)
{
    AVChannelLayout layout = {.order = AV_CHANNEL_ORDER_UNSPEC, .nb_channels = shape->n_channels};
    guint64 mask = __builtin_popcountll(shape->speakers) == shape->n_channels
                       ? shape->speakers
                       : qv_layout_usual_mask(shape->n_channels);
    if (mask)
        qv_ffmpeg()->av_channel_layout_from_mask(&layout, mask);
    return layout;
}

QvConverter *qv_converter_new(const QvShape *from, const QvShape *to)
{
    if (!qv_ffmpeg())
        return NULL;
    QvConverter *self = g_new0(QvConverter, 1);
    self->n_channels = to->n_channels;
    AVChannelLayout in = layout_of(from), out = layout_of(to);
    gboolean ok =
        qv_ffmpeg()->swr_alloc_set_opts2(&self->resampler, &out, AV_SAMPLE_FMT_DBL, to->rate_hz,
                                         &in, AV_SAMPLE_FMT_DBL, from->rate_hz, 0, NULL) == 0;
    /* Mono goes to both sides as it is, as a player has it, and not 3 dB down. */
    if (ok && from->n_channels == 1 && to->n_channels == 2)
        qv_ffmpeg()->swr_set_matrix(self->resampler, (double[]){1, 1}, 1);
    if (!ok || qv_ffmpeg()->swr_init(self->resampler) < 0)
        g_clear_pointer(&self, qv_converter_free);
    return self;
}

void qv_converter_free(QvConverter *converter)
{
    qv_ffmpeg()->swr_free(&converter->resampler);
    g_free(converter->frames);
    g_free(converter);
}

const double *qv_converter_run(QvConverter *converter, const double *frames, int *n_frames)
{
    int room = MAX(qv_ffmpeg()->swr_get_out_samples(converter->resampler, *n_frames), 1);
    converter->frames = g_renew(double, converter->frames, (size_t)room * converter->n_channels);
    const uint8_t *in = (const uint8_t *)frames;
    uint8_t *out = (uint8_t *)converter->frames;
    int n_made =
        qv_ffmpeg()->swr_convert(converter->resampler, &out, room, frames ? &in : NULL, *n_frames);
    *n_frames = MAX(n_made, 0);
    return converter->frames;
}
