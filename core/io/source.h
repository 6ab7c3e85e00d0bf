/* A recording to read frames from. Any thread may read at any time. */
#pragma once

#include "io/sample-format.h"

#include <glib.h>
#include <stdint.h>

#define QV_MIN_RATE_HZ 1000
#define QV_MAX_RATE_HZ 768000
#define QV_MAX_CHANNELS 64

typedef struct QvSource QvSource;

/* Frames start … end − 1. */
typedef struct {
    int64_t start, end;
} QvFrames;

/* Anything that libsndfile reads. Returns quickly, even for hours of PCM. */
QvSource *qv_source_open(const char *path, GError **error);
/* Copies frames[n_frames][n_channels]. */
QvSource *qv_source_new_from_frames(const double *frames, int64_t n_frames, int n_channels,
                                    int rate_hz);
QvSource *qv_source_ref(QvSource *source);
void qv_source_unref(QvSource *source);
G_DEFINE_AUTOPTR_CLEANUP_FUNC(QvSource, qv_source_unref)

const char *qv_source_path(const QvSource *source); /* NULL if it is not a file */
/* Text that is another once the file has changed; NULL if it is not a file. */
const char *qv_source_identity(const QvSource *source);
int qv_source_rate_hz(const QvSource *source);
int qv_source_n_channels(const QvSource *source);
int64_t qv_source_n_frames(const QvSource *source);
double qv_source_duration_s(const QvSource *source);
QvSampleFormat qv_source_format(const QvSource *source); /* one that holds its samples exactly */
const char *qv_source_encoding(const QvSource *source);  /* as in "Signed 16 bit PCM" */

/* A stream has QV_ENDLESS frames until its end has been seen. Only the frames last asked for with
 * qv_source_advance() can be read, and that call waits for them. On other sources it does nothing.
 */
#define QV_ENDLESS (INT64_MAX / 1024)
gboolean qv_source_is_stream(const QvSource *source);
gboolean qv_source_advance(QvSource *source, int64_t start, int64_t end, GError **error);

/* What is wrong with it, as far as it has been read: a sentence that names the file, or NULL. */
char *qv_source_warning(const QvSource *source);

/* Fills frames[n_frames][n_channels] from frame `start`, exactly, with full scale at ±1.
 * Before frame 0 and past the end there are zeros. Never gives NaN or infinity. */
gboolean qv_source_read(QvSource *source, int64_t start, int64_t n_frames, double *frames,
                        GError **error);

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
