/* How a file stores a sample. */
#pragma once

typedef enum {
    QV_FORMAT_SOURCE, /* as the source does */
    QV_FORMAT_PCM16,
    QV_FORMAT_PCM24,
    QV_FORMAT_PCM32,
    QV_FORMAT_FLOAT,
    QV_FORMAT_DOUBLE,
    QV_FORMAT_PCM8,
} QvSampleFormat;
