/* Which speaker each channel is for. A mask has a bit for each speaker, as WAV and FFmpeg number
 * them, and the channels lie in the order of the bits. A mask of 0 says nothing. */
#pragma once

#include <glib.h>

#define QV_HALF_POWER (G_SQRT2 / 2) /* −3 dB, for the centre and the surrounds in ITU-R BS.775 */

/* How a channel is shared by a pair of speakers, where it has none of its own. One that is behind
 * gets QV_HALF_POWER of that on the front pair. */
typedef struct {
    double left, right;
    gboolean is_behind;
} QvPan;

/* These two are for an SF_CHANNEL_MAP_…. The second gives one name to a place that has several. */
QvPan qv_layout_pan(int place);
int qv_layout_plain_place(int place);

/* What FLAC and Vorbis take so many channels to be; NULL or 0 if they do not say. */
const int *qv_layout_usual(int n_channels);
guint64 qv_layout_usual_mask(int n_channels);

/* For each channel of that mask, its number in Vorbis and Opus (RFC 7845, 5.1.1.2). NULL if there
 * are more channels than they give places. */
const int *qv_layout_vorbis_order(int n_channels);

/* 0 if no mask can state `layout`, an SF_CHANNEL_MAP_… for each channel. */
guint32 qv_layout_to_mask(const int *layout, int n_channels);
/* For QvMetadata.layout: NULL for plain mono and stereo, and for a mask that does not fit. */
int *qv_layout_from_mask(guint64 mask, int n_channels);

/* Puts frames[n_frames][n_channels] from the order of Vorbis and Opus into that of the usual mask.
 */
void qv_layout_reorder_vorbis(double *frames, gint64 n_frames, int n_channels);
