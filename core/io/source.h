/* What a source has beyond qanvas.h. */
#pragma once

#include "base/frames.h"
#include "base/workers.h"
#include "io/metadata.h"
#include "io/sample-format.h"
#include "qanvas.h"

#include <gio/gio.h>
#include <stdint.h>

#define QV_MIN_RATE_HZ 1000
#define QV_MAX_RATE_HZ 768000
#define QV_MAX_CHANNELS 64

typedef struct {
    GCancellable *cancellable; /* may be NULL */
    /* Called on the opening thread while a file is decoded, at most 1000 times a pass; or NULL. */
    void (*report)(double fraction, gpointer data);
    gpointer data;
} QvOpenProgress;

/* As qv_source_open(). `progress` may be NULL. If cancelled, fails with G_IO_ERROR_CANCELLED. */
QvSource *qv_source_open_with_progress(const char *path, const QvOpenProgress *progress,
                                       GError **error);

const char *qv_source_path(const QvSource *source); /* NULL if it is not a file or a stream */
/* Text that is another once the file has changed; NULL if it is not a file. */
const char *qv_source_identity(const QvSource *source);
const QvMetadata *qv_source_metadata(const QvSource *source); /* NULL if it is not a file */

double qv_source_duration_s(const QvSource *source);
QvSampleFormat qv_source_format(const QvSource *source); /* one that holds its samples exactly */
const char *qv_source_encoding(const QvSource *source);  /* as in "Signed 16 bit PCM" */

/* A stream has QV_ENDLESS frames until its end has been seen. Only the frames last asked for with
 * qv_source_advance() can be read, and that call waits for them. On other sources it does nothing.
 */
#define QV_ENDLESS (INT64_MAX / 1024)
gboolean qv_source_is_stream(const QvSource *source);
gboolean qv_source_advance(QvSource *source, int64_t start, int64_t end, GError **error);

/* A source that makes its sound as it is read makes these frames now, on all threads. No task of
 * those workers may call this. */
gboolean qv_source_prepare(QvSource *source, QvWorkers *workers, QvFrames frames, GError **error);

/* What is wrong with it, as far as it has been read: a sentence that names the file, or NULL. */
char *qv_source_warning(const QvSource *source);

/* For copying: frames within the source as pcm.h lays out its format. Only for a source that
 * qv_source_has_bytes(), which is one of plain integer samples. */
gboolean qv_source_has_bytes(const QvSource *source);
gboolean qv_source_read_bytes(QvSource *source, QvFrames frames, guint8 *bytes, GError **error);

typedef struct {
    int64_t start, n_frames;
    const float *window; /* [n_frames] */
    int64_t stride;      /* from one channel's signal to the next */
} QvWindowed;

/* Fills signals[n_channels][n_frames] with the frames times the window. */
gboolean qv_source_read_windowed(QvSource *source, QvWindowed read, float *signals, GError **error);
