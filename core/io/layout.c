#include "io/layout.h"

#include <sndfile.h>
#include <string.h>

#define MOST_USUAL_CHANNELS 8
#define HALF 0.5 /* −6 dB, for what ITU-R BS.775 drops, but an editor's user has to hear */

/* By bit. */
static const int SPEAKERS[] = {
    SF_CHANNEL_MAP_LEFT,
    SF_CHANNEL_MAP_RIGHT,
    SF_CHANNEL_MAP_CENTER,
    SF_CHANNEL_MAP_LFE,
    SF_CHANNEL_MAP_REAR_LEFT,
    SF_CHANNEL_MAP_REAR_RIGHT,
    SF_CHANNEL_MAP_FRONT_LEFT_OF_CENTER,
    SF_CHANNEL_MAP_FRONT_RIGHT_OF_CENTER,
    SF_CHANNEL_MAP_REAR_CENTER,
    SF_CHANNEL_MAP_SIDE_LEFT,
    SF_CHANNEL_MAP_SIDE_RIGHT,
    SF_CHANNEL_MAP_TOP_CENTER,
    SF_CHANNEL_MAP_TOP_FRONT_LEFT,
    SF_CHANNEL_MAP_TOP_FRONT_CENTER,
    SF_CHANNEL_MAP_TOP_FRONT_RIGHT,
    SF_CHANNEL_MAP_TOP_REAR_LEFT,
    SF_CHANNEL_MAP_TOP_REAR_CENTER,
    SF_CHANNEL_MAP_TOP_REAR_RIGHT,
};

enum {
    L = SF_CHANNEL_MAP_LEFT,
    R = SF_CHANNEL_MAP_RIGHT,
    C = SF_CHANNEL_MAP_CENTER,
    LFE = SF_CHANNEL_MAP_LFE,
    RL = SF_CHANNEL_MAP_REAR_LEFT,
    RR = SF_CHANNEL_MAP_REAR_RIGHT,
    RC = SF_CHANNEL_MAP_REAR_CENTER,
    SL = SF_CHANNEL_MAP_SIDE_LEFT,
    SR = SF_CHANNEL_MAP_SIDE_RIGHT
};

/* By the number of channels. */
static const struct {
    int layout[MOST_USUAL_CHANNELS];
    int in_vorbis[MOST_USUAL_CHANNELS]; /* where Vorbis has each of them */
} USUAL[MOST_USUAL_CHANNELS + 1] = {
    [1] = {{C}, {0}},
    [2] = {{L, R}, {0, 1}},
    [3] = {{L, R, C}, {0, 2, 1}},
    [4] = {{L, R, RL, RR}, {0, 1, 2, 3}},
    [5] = {{L, R, C, RL, RR}, {0, 2, 1, 3, 4}},
    [6] = {{L, R, C, LFE, RL, RR}, {0, 2, 1, 5, 3, 4}},
    [7] = {{L, R, C, LFE, RC, SL, SR}, {0, 2, 1, 6, 5, 3, 4}},
    [8] = {{L, R, C, LFE, RL, RR, SL, SR}, {0, 2, 1, 7, 5, 6, 3, 4}},
};

static const QvPan PANS[SF_CHANNEL_MAP_MAX] = {
    [SF_CHANNEL_MAP_FRONT_LEFT] = {1, 0, FALSE},
    [SF_CHANNEL_MAP_FRONT_RIGHT] = {0, 1, FALSE},
    [SF_CHANNEL_MAP_FRONT_CENTER] = {QV_HALF_POWER, QV_HALF_POWER, FALSE},
    [SF_CHANNEL_MAP_FRONT_LEFT_OF_CENTER] = {1, 0, FALSE},
    [SF_CHANNEL_MAP_FRONT_RIGHT_OF_CENTER] = {0, 1, FALSE},
    [SF_CHANNEL_MAP_LFE] = {HALF, HALF, FALSE},
    [SF_CHANNEL_MAP_REAR_LEFT] = {1, 0, TRUE},
    [SF_CHANNEL_MAP_REAR_RIGHT] = {0, 1, TRUE},
    [SF_CHANNEL_MAP_REAR_CENTER] = {QV_HALF_POWER, QV_HALF_POWER, TRUE},
    [SF_CHANNEL_MAP_SIDE_LEFT] = {1, 0, TRUE},
    [SF_CHANNEL_MAP_SIDE_RIGHT] = {0, 1, TRUE},
    [SF_CHANNEL_MAP_TOP_CENTER] = {HALF, HALF, FALSE},
    [SF_CHANNEL_MAP_TOP_FRONT_LEFT] = {QV_HALF_POWER, 0, FALSE},
    [SF_CHANNEL_MAP_TOP_FRONT_RIGHT] = {0, QV_HALF_POWER, FALSE},
    [SF_CHANNEL_MAP_TOP_FRONT_CENTER] = {HALF, HALF, FALSE},
    [SF_CHANNEL_MAP_TOP_REAR_LEFT] = {QV_HALF_POWER, 0, TRUE},
    [SF_CHANNEL_MAP_TOP_REAR_RIGHT] = {0, QV_HALF_POWER, TRUE},
    [SF_CHANNEL_MAP_TOP_REAR_CENTER] = {HALF, HALF, TRUE},
    /* Two microphones that point left and right, forwards and a little up. */
    [SF_CHANNEL_MAP_AMBISONIC_B_W] = {1, 1, FALSE},
    [SF_CHANNEL_MAP_AMBISONIC_B_X] = {HALF, HALF, FALSE},
    [SF_CHANNEL_MAP_AMBISONIC_B_Y] = {HALF, -HALF, FALSE},
    [SF_CHANNEL_MAP_AMBISONIC_B_Z] = {HALF / 2, HALF / 2, FALSE},
};

QvPan qv_layout_pan(int place)
{
    return place > 0 && place < SF_CHANNEL_MAP_MAX ? PANS[qv_layout_plain_place(place)]
                                                   : (QvPan){0};
}

int qv_layout_plain_place(int place)
{
    switch (place) {
    case SF_CHANNEL_MAP_LEFT:
        return SF_CHANNEL_MAP_FRONT_LEFT;
    case SF_CHANNEL_MAP_RIGHT:
        return SF_CHANNEL_MAP_FRONT_RIGHT;
    case SF_CHANNEL_MAP_MONO:
    case SF_CHANNEL_MAP_CENTER:
        return SF_CHANNEL_MAP_FRONT_CENTER;
    default:
        return place;
    }
}

const int *qv_layout_usual(int n_channels)
{
    return n_channels <= MOST_USUAL_CHANNELS ? USUAL[n_channels].layout : NULL;
}

guint64 qv_layout_usual_mask(int n_channels)
{
    const int *usual = qv_layout_usual(n_channels);
    return usual ? qv_layout_to_mask(usual, n_channels) : 0;
}

const int *qv_layout_vorbis_order(int n_channels)
{
    return n_channels <= MOST_USUAL_CHANNELS ? USUAL[n_channels].in_vorbis : NULL;
}

guint32 qv_layout_to_mask(const int *layout, int n_channels)
{
    guint32 mask = 0;
    int n_placed = 0;
    for (size_t bit = 0; bit < G_N_ELEMENTS(SPEAKERS) && n_placed < n_channels; bit++)
        if (layout[n_placed] == SPEAKERS[bit]) {
            mask |= 1U << bit;
            n_placed++;
        }
    return n_placed == n_channels ? mask : 0;
}

int *qv_layout_from_mask(guint64 mask, int n_channels)
{
    if (mask >> G_N_ELEMENTS(SPEAKERS) || __builtin_popcountll(mask) != n_channels ||
        (n_channels <= 2 && mask == qv_layout_usual_mask(n_channels)))
        return NULL;
    int *layout = g_new(int, n_channels);
    for (size_t bit = 0, channel = 0; bit < G_N_ELEMENTS(SPEAKERS); bit++)
        if (mask >> bit & 1)
            layout[channel++] = SPEAKERS[bit];
    return layout;
}

void qv_layout_reorder_vorbis(double *frames, gint64 n_frames, int n_channels)
{
    if (n_channels <= 2 || n_channels > MOST_USUAL_CHANNELS)
        return;
    for (double *frame = frames; frame < frames + n_frames * n_channels; frame += n_channels) {
        double before[MOST_USUAL_CHANNELS];
        memcpy(before, frame, sizeof(double) * n_channels);
        for (int c = 0; c < n_channels; c++)
            frame[c] = before[USUAL[n_channels].in_vorbis[c]];
    }
}
