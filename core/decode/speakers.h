/* Which speaker each channel is for. A mask has a bit for each speaker, as WAV and FFmpeg number
 * them, and the channels lie in the order of the bits. A mask of 0 says nothing. */
#pragma once

#include <glib.h>

/* What FLAC and Vorbis take so many channels to be. */
guint64 qv_speakers_usual_mask(int n_channels);

/* For QvMetadata.layout: NULL for plain mono and stereo, and for a mask that does not fit. */
int *qv_speakers_layout(guint64 mask, int n_channels);

/* Puts frames[n_frames][n_channels] from the order of Vorbis and Opus into that of the usual mask.
 */
void qv_speakers_reorder_vorbis(double *frames, gint64 n_frames, int n_channels);
