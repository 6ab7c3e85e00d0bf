/* Opens an extent with FFmpeg: only as one of the containers that are named here, and with no way
 * to any other file or address, which playlists and references in a file could otherwise reach. */
#pragma once

#include "base/ffmpeg.h"
#include "decode/decoding.h"

typedef struct {
    QvDecoding *decoding;
    QvExtent extent;
    AVIOContext *io;
    const AVInputFormat *kind; /* what the content looks like, or NULL */
    AVFormatContext *format;
} QvDemuxer;

QvDemuxer *qv_demuxer_new(QvDecoding *decoding, QvExtent extent);
void qv_demuxer_free(QvDemuxer *demuxer);
G_DEFINE_AUTOPTR_CLEANUP_FUNC(QvDemuxer, qv_demuxer_free)

gboolean qv_demuxer_is_allowed(const QvDemuxer *demuxer);
gboolean qv_demuxer_is(const QvDemuxer *demuxer, const char *name); /* as FFmpeg names it */

/* Sets `format`, or returns FFmpeg's error. `flag` is an option of the demuxer to turn on, or NULL.
 */
int qv_demuxer_open(QvDemuxer *demuxer, const char *flag);
