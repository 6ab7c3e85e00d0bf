#include "audio/speakers.h"

#include "io/layout.h"

#include <math.h>

QvAudioShape qv_speakers_shape_of(const QvSource *source)
{
    static const int B_FORMAT[QV_MAX_CHANNELS] = {
        SF_CHANNEL_MAP_AMBISONIC_B_W, SF_CHANNEL_MAP_AMBISONIC_B_X, SF_CHANNEL_MAP_AMBISONIC_B_Y,
        SF_CHANNEL_MAP_AMBISONIC_B_Z};
    QvAudioShape shape = {qv_source_rate_hz(source), qv_source_n_channels(source), NULL};
    const QvMetadata *metadata = qv_source_metadata(source);
    if (metadata)
        shape.layout = metadata->is_ambisonic ? B_FORMAT : metadata->layout;
    return shape;
}

const int *qv_speakers_alsa_layout(void)
{
    static const int LAYOUT[QV_MAX_SPEAKERS] = {
        SF_CHANNEL_MAP_FRONT_LEFT, SF_CHANNEL_MAP_FRONT_RIGHT,  SF_CHANNEL_MAP_REAR_LEFT,
        SF_CHANNEL_MAP_REAR_RIGHT, SF_CHANNEL_MAP_FRONT_CENTER, SF_CHANNEL_MAP_LFE,
        SF_CHANNEL_MAP_SIDE_LEFT,  SF_CHANNEL_MAP_SIDE_RIGHT};
    return LAYOUT;
}

/* Channels that have no place go left and right in turn. */
static int place_of(QvAudioShape shape, int channel)
{
    const int *layout = shape.layout ? shape.layout : qv_layout_usual(shape.n_channels);
    int place = layout ? layout[channel] : SF_CHANNEL_MAP_INVALID;
    if (place <= SF_CHANNEL_MAP_INVALID || place >= SF_CHANNEL_MAP_MAX)
        return channel % 2 ? SF_CHANNEL_MAP_FRONT_RIGHT : SF_CHANNEL_MAP_FRONT_LEFT;
    return qv_layout_plain_place(place);
}

/* −1 if there is none. */
static int channel_at(QvAudioShape shape, int place)
{
    for (int channel = 0; channel < shape.n_channels; channel++)
        if (place_of(shape, channel) == place)
            return channel;
    return -1;
}

/* Fills one channel's gains[speaker × from.n_channels]. A device's front pair comes first. */
static void route(QvAudioShape from, int channel, QvAudioShape to, double *gains)
{
    ptrdiff_t stride = from.n_channels;
    int place = place_of(from, channel), own = channel_at(to, place);
    int rear = channel_at(to, SF_CHANNEL_MAP_REAR_LEFT); /* and the right one follows it */
    QvPan pan = from.n_channels == 1 ? (QvPan){1, 1, FALSE} : qv_layout_pan(place);
    double gain = pan.is_behind && rear < 0 ? QV_HALF_POWER : 1;
    if (to.n_channels == 1) {
        gains[0] = gain * (fabs(pan.left) + fabs(pan.right));
    } else if (own >= 0 && from.n_channels > 1) {
        gains[own * stride] = 1;
    } else {
        int left = pan.is_behind && rear >= 0 ? rear : 0;
        gains[left * stride] = gain * pan.left;
        gains[(left + 1) * stride] = gain * pan.right;
    }
}

double *qv_speakers_gains(QvAudioShape from, QvAudioShape to)
{
    int n_gains = to.n_channels * from.n_channels;
    double *gains = g_new0(double, n_gains), greatest_sum = 1;
    for (int channel = 0; channel < from.n_channels; channel++)
        route(from, channel, to, gains + channel);
    for (int speaker = 0; speaker < to.n_channels; speaker++) {
        double sum = 0;
        for (int channel = 0; channel < from.n_channels; channel++)
            sum += fabs(gains[speaker * from.n_channels + channel]);
        greatest_sum = MAX(greatest_sum, sum);
    }
    for (int i = 0; i < n_gains; i++)
        gains[i] /= greatest_sum;
    return gains;
}
