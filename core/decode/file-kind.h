/* Tells by its first bytes which library reads a file. */
#pragma once

#include "io/chunks.h"

#define QV_KIND_HEAD_BYTES 16

typedef enum {
    QV_KIND_UNKNOWN, /* libsndfile may know it, or else FFmpeg */
    QV_KIND_WAV,     /* or AIFF, or one of their relatives: libsndfile's alone */
    QV_KIND_FLAC,
    QV_KIND_OGG,
    QV_KIND_MP3,
    QV_KIND_MP3_IN_WAV,
} QvFileKind;

QvFileKind qv_file_kind(int fd, const QvChunks *chunks);

/* Does it start as some kind of sound or video file does? */
gboolean qv_file_kind_is_sound(const char head[QV_KIND_HEAD_BYTES]);
