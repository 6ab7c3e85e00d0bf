#include "decode/track-timing.h"

#include <libavutil/intreadwrite.h>
#include <math.h>
#include <string.h>

/* FFmpeg's AAC encoder primes with one block, and signs it within its first bytes. */
#define FFMPEG_AAC_PRIMING 1024
#define FFMPEG_SIGNATURE_BYTES 24
/* An edit list counts in the movie's ticks, of which QuickTime has 600 a second and FFmpeg 1000. */
#define MOST_TICK_S (1.0 / 600)

static int n_frames_to_skip(const AVPacket *packet)
{
    size_t size = 0;
    const uint8_t *skip =
        qv_ffmpeg()->av_packet_get_side_data(packet, AV_PKT_DATA_SKIP_SAMPLES, &size);
    return skip && size >= 4 ? (int)AV_RL32(skip) : 0;
}

/* Bare AAC, and most containers but MP4, do not state it. */
static int unstated_priming(const AVStream *track, const AVPacket *first)
{
    gboolean is_signed = track->codecpar->codec_id == AV_CODEC_ID_AAC && first->size > 0 &&
                         memmem(first->data, MIN(first->size, FFMPEG_SIGNATURE_BYTES), "Lavc", 4);
    return is_signed && n_frames_to_skip(first) == 0 && !(first->flags & AV_PKT_FLAG_DISCARD)
               ? FFMPEG_AAC_PRIMING
               : 0;
}

static double picture_start_s(const AVFormatContext *format)
{
    for (unsigned i = 0; i < format->nb_streams; i++) {
        const AVStream *track = format->streams[i];
        if (track->codecpar->codec_type == AVMEDIA_TYPE_VIDEO &&
            !(track->disposition & AV_DISPOSITION_ATTACHED_PIC) &&
            track->start_time != AV_NOPTS_VALUE)
            return (double)track->start_time * av_q2d(track->time_base);
    }
    return NAN;
}

/* Apple's tag, of hexadecimal words: 0, the priming, the padding, the length. 0 without one. */
static double itunes_length(const AVFormatContext *format)
{
    const AVDictionaryEntry *tag = qv_ffmpeg()->av_dict_get(format->metadata, "iTunSMPB", NULL, 0);
    char *at = tag ? tag->value : NULL;
    guint64 word = 0;
    for (int i = 0; at && i < 4; i++)
        word = g_ascii_strtoull(at, &at, 16);
    return (double)word;
}

/* In the track's ticks, with its priming; 0 if it cannot be had. */
static double unedited_length(const QvDemuxer *demuxer, const AVStream *track)
{
    g_autoptr(QvDemuxer) plain = qv_demuxer_new(demuxer->decoding, demuxer->extent);
    return qv_demuxer_open(plain, "ignore_editlist") >= 0 &&
                   (unsigned)track->index < plain->format->nb_streams
               ? (double)plain->format->streams[track->index]->duration
               : 0;
}

/* The header then lists none of the packets, or only the first ones. */
static gboolean is_in_fragments(const AVStream *track)
{
    return track->nb_frames == 0 ||
           track->nb_frames < qv_ffmpeg()->avformat_index_get_entries_count(track);
}

static double mp4_length_s(const QvDemuxer *demuxer, const AVStream *track, const AVPacket *first,
                           int n_priming)
{
    double tick_s = av_q2d(track->time_base), frame_s = 1.0 / track->codecpar->sample_rate;
    if (track->duration <= 0 || is_in_fragments(track))
        return INFINITY;
    double listed_s = (double)track->duration * tick_s - n_priming * frame_s;
    double tagged_s = itunes_length(demuxer->format) * tick_s;
    if (tagged_s > 0 && tagged_s <= listed_s && tagged_s > listed_s - 1)
        return tagged_s;
    /* The edit list's length is rounded. Where it runs to the track's own end, that is exact. */
    double own_s =
        unedited_length(demuxer, track) * tick_s - (n_frames_to_skip(first) + n_priming) * frame_s;
    return fabs(own_s - listed_s) < MOST_TICK_S ? own_s : listed_s;
}

gboolean qv_track_is_ffmpeg_wma(const QvDemuxer *demuxer, const AVStream *track)
{
    const AVDictionaryEntry *tag =
        qv_ffmpeg()->av_dict_get(demuxer->format->metadata, "encoder", NULL, 0);
    enum AVCodecID codec = track->codecpar->codec_id;
    return (codec == AV_CODEC_ID_WMAV1 || codec == AV_CODEC_ID_WMAV2) && tag &&
           g_str_has_prefix(tag->value, "Lavf");
}

QvTrackTiming qv_track_timing(const QvDemuxer *demuxer, const AVStream *track,
                              const AVPacket *first)
{
    QvTrackTiming timing = {.n_priming = unstated_priming(track, first),
                            .picture_s = picture_start_s(demuxer->format),
                            .length_s = INFINITY};
    timing.knows_priming =
        timing.n_priming > 0 || n_frames_to_skip(first) > 0 || track->codecpar->initial_padding > 0;
    if (qv_demuxer_is(demuxer, "mov") && track->codecpar->sample_rate > 0)
        timing.length_s = mp4_length_s(demuxer, track, first, timing.n_priming);
    return timing;
}
