#include "io/layout.h"

#include <sndfile.h>
#include <string.h>

#define MOST_USUAL_CHANNELS 8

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

/* By the number of channels. */
static const struct {
    guint64 mask;
    int in_vorbis[MOST_USUAL_CHANNELS]; /* where Vorbis has each of them */
} USUAL[MOST_USUAL_CHANNELS + 1] = {
    [1] = {0x004, {0}},                      /* C */
    [2] = {0x003, {0, 1}},                   /* L R */
    [3] = {0x007, {0, 2, 1}},                /* L R C */
    [4] = {0x033, {0, 1, 2, 3}},             /* L R RL RR */
    [5] = {0x037, {0, 2, 1, 3, 4}},          /* L R C RL RR */
    [6] = {0x03f, {0, 2, 1, 5, 3, 4}},       /* L R C LFE RL RR */
    [7] = {0x70f, {0, 2, 1, 6, 5, 3, 4}},    /* L R C LFE RC SL SR */
    [8] = {0x63f, {0, 2, 1, 7, 5, 6, 3, 4}}, /* L R C LFE RL RR SL SR */
};

guint64 qv_layout_usual_mask(int n_channels)
{
    return n_channels <= MOST_USUAL_CHANNELS ? USUAL[n_channels].mask : 0;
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
