/* A PortAudio stream that plays a deck. For the main thread only. */
#pragma once

#include "audio/adapter.h"
#include "audio/deck.h"

/* The names of the devices that can play; empty if there is none. */
GStrv qv_output_list_devices(void);

typedef struct QvOutput QvOutput;

/* Opens `device`, or the default one for NULL, as near to `wanted` as it allows. */
QvOutput *qv_output_open(const char *device, QvAudioShape wanted, GError **error);
void qv_output_close(QvOutput *output);

QvDeck *qv_output_deck(const QvOutput *output);
/* FALSE once the device has gone, or has stopped asking for sound. */
gboolean qv_output_is_alive(const QvOutput *output);
