/* Fits a recording to MP3, Vorbis or Opus: to a rate that the codec has, and to its channels. */
#pragma once

#include "io/writer.h"

#include <sndfile.h>

typedef struct QvLossy QvLossy;

/* `info->format` names the codec. Sets the rate and the channels in `info`, and adds to `losses` a
 * phrase for each that changes. NULL if the recording cannot be resampled. */
QvLossy *qv_lossy_new(const QvWriterParams *params, SF_INFO *info, GPtrArray *losses);
void qv_lossy_free(QvLossy *self);

/* Sets the quality of a file that was opened with that `info`. Before any sound. */
void qv_lossy_set_up(const QvLossy *self, SNDFILE *file);
/* frames[n_frames][params->n_channels], which are clamped to full scale. */
gboolean qv_lossy_write(QvLossy *self, SNDFILE *file, const double *frames, int64_t n_frames);
/* Writes what the resampler still holds. */
gboolean qv_lossy_finish(QvLossy *self, SNDFILE *file);
