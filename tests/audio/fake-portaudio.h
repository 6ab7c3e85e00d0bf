/* Stands in for PortAudio, with the test as the sound card. It has one stream at most. */
#pragma once

#include "audio/output.h"

typedef struct {
    int n_devices;           /* of "built-in", which is the default, and "usb" */
    int rate_hz, n_channels; /* the only rate that they take, and the most channels */
    double latency_s;
} FakeCard;

/* As in PortAudio, a change in the number of devices shows only after starting afresh. */
void fake_set_card(FakeCard card);
/* While it is stalled, every call that would ask a sound server waits. */
void fake_set_stalled(gboolean stalled);
void fake_unplug(void);

QvOutput *fake_playing_output(void); /* NULL unless a stream has started */
int fake_playing_device(void);
/* Calls the stream's callback, if there is one. */
void fake_pull(float *out, int64_t n_frames, gboolean has_run_dry);
