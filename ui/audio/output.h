/* A PortAudio stream that plays a crossfader.
 *
 * Any call of PortAudio may wait for a sound server for good. So one thread makes them all, in the
 * order asked for, and no call here waits for that thread. */
#pragma once

#include "audio/crossfader.h"

#include <gio/gio.h>

/* Looks for devices afresh, which interrupts every output for a moment. The result is the names of
 * those that can play. */
void qv_output_list_devices(gpointer object, GAsyncReadyCallback done);
GStrv qv_output_list_devices_finish(GAsyncResult *result);

typedef struct QvOutput QvOutput;

typedef enum {
    QV_OUTPUT_OPENING,
    QV_OUTPUT_OPEN,
    QV_OUTPUT_STALLED, /* it is long overdue, at opening or at asking for sound */
    QV_OUTPUT_FAILED,  /* it could not be opened, or has gone */
} QvOutputState;

/* Starts to open `device`, as near to `wanted` as it allows; or the default one, if there is none
 * of that name. `wanted` has 2, 4, 6 or 8 channels, and the device decides their layout. */
QvOutput *qv_output_open(const char *device, QvAudioShape wanted);
void qv_output_close(QvOutput *output);

QvOutputState qv_output_state(const QvOutput *output);
QvCrossfader *qv_output_crossfader(const QvOutput *output); /* NULL until it has opened */
/* Whether the default device stands in for the one that was named. */
gboolean qv_output_is_fallback(const QvOutput *output);
/* PortAudio's reason, if it could not be opened; else NULL. */
const char *qv_output_failure(const QvOutput *output);
/* How often the device has run dry in the middle of a sound. */
int qv_output_n_underruns(const QvOutput *output);
