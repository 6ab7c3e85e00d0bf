/* Where a track's sound truly starts and ends, so far as FFmpeg's decoders do not see to it. */
#pragma once

#include "decode/demuxer.h"

typedef struct {
    int n_priming;          /* frames that the encoder put first, and the decoder will not drop */
    gboolean knows_priming; /* so all that is left is sound */
    double picture_s;       /* when the video starts; NAN without one */
    double length_s; /* of the sound, without priming and padding; INFINITY if it is not stated */
} QvTrackTiming;

/* FFmpeg's WMA decoder drops two blocks of priming, as Microsoft's encoder needs; but FFmpeg's own
 * encoder primes with one. */
gboolean qv_track_is_ffmpeg_wma(const QvDemuxer *demuxer, const AVStream *track);

/* `first` is the track's first packet. */
QvTrackTiming qv_track_timing(const QvDemuxer *demuxer, const AVStream *track,
                              const AVPacket *first);
