/* WAV on a pipe, of any length. libsndfile would stop where the header's 32-bit size says. */
#pragma once

#include "io/source.h"

/* Reads the header from `fd`, which it does not close. */
QvSource *qv_wav_stream_open(int fd, GError **error);

#define QV_WAV_HEADER_BYTES 44

typedef struct {
    int rate_hz, n_channels, n_bits;
    gboolean is_integer;
    int64_t n_frames; /* one that does not fit is written as unknown */
} QvWavShape;

void qv_wav_stream_header(QvWavShape shape, guint8 header[QV_WAV_HEADER_BYTES]);
