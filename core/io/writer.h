/* Writes a recording, atomically. The container follows the name's extension: FLAC, AIFF, CAF, W64,
 * MP3, Ogg Vorbis or Opus, and otherwise WAV, which becomes RF64 past 4 GiB. "-" is a WAV stream on
 * standard output. */
#pragma once

#include "io/metadata.h"
#include "io/sample-format.h"

#include <glib.h>
#include <stdint.h>

#define QV_QUALITY_LOWEST 1
#define QV_QUALITY_DEFAULT 6
#define QV_QUALITY_HIGHEST 10

typedef struct {
    int rate_hz, n_channels;
    int64_t n_frames; /* expected */
    QvSampleFormat format;
    gboolean format_is_wish; /* take the nearest that the container has, rather than fail */
    gboolean dither;
    double quality; /* of a lossy file: 1 to 10, where higher is better; 0 for a good default */
    const QvMetadata *metadata; /* may be NULL; needed only by qv_writer_new() */
    int64_t start;              /* the frame of that recording which is written first */
} QvWriterParams;

typedef struct QvWriter QvWriter;

/* Does the extension name a kind of file that it writes? */
gboolean qv_writer_knows_name(const char *path);
/* MP3, Ogg Vorbis or Opus, which take `quality`, and ignore `format` and `dither`. */
gboolean qv_writer_is_lossy(const char *path);

QvWriter *qv_writer_new(const char *path, const QvWriterParams *params, GError **error);
/* Discards the file unless it was committed. */
void qv_writer_free(QvWriter *writer);
G_DEFINE_AUTOPTR_CLEANUP_FUNC(QvWriter, qv_writer_free)

/* frames[n_frames][n_channels]. Integer formats are rounded; they and lossy ones are clamped to
 * full scale. */
gboolean qv_writer_write(QvWriter *writer, const double *frames, int64_t n_frames, GError **error);
/* For copying: does it take frames in `format` as pcm.h lays them out, and leave them as they are?
 */
gboolean qv_writer_takes_bytes(const QvWriter *writer, QvSampleFormat format);
gboolean qv_writer_write_bytes(QvWriter *writer, const guint8 *bytes, int64_t n_frames,
                               GError **error);
/* Completes the file without giving it its name, which committing does. */
gboolean qv_writer_finish(QvWriter *writer, GError **error);
gboolean qv_writer_commit(QvWriter *writer, GError **error);

/* The greatest magnitude that had to be clamped, or 0. */
double qv_writer_clipped_peak(const QvWriter *writer);
/* A sentence on what the file cannot hold of the metadata, format, rate and channels, or NULL. */
char *qv_writer_warning(const QvWriter *writer);
