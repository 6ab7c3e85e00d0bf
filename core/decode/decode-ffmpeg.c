/* M4A, WMA, the sound of a video, and all else that FFmpeg reads for us. */
#include "decode/track-timing.h"
#include "io/layout.h"

#include <glib/gi18n-lib.h>
#include <math.h>

#define JITTER_S 0.1     /* times that are off by less than this are not a gap */
#define ROUNDING_S 0.002 /* Matroska's times are in milliseconds */
/* Lossy sound that leads the picture by less is the encoder's delay. */
#define MOST_PRIMING_S 0.06
#define MOST_TAIL_S 0.4    /* a stated length may pass the last packet by this */
#define MOST_SILENCE_S 600 /* for all gaps together, so that false times cannot fill the disk */

typedef struct {
    QvDecoding *decoding;
    QvDemuxer *demuxer;
    AVStream *stream;
    AVCodecContext *codec;
    AVPacket *packet;
    AVFrame *block;
    QvTrackTiming timing;
    gboolean has_packets, has_blocks;
    gboolean has_failed; /* since the last block */
    int64_t n_to_drop;   /* from the start */
    double next_s;       /* when the next block should start, by the file's clock */
    double last_s;       /* the latest end of a packet, of any track */
    double done_s, silence_s;
} Track;

static void track_clear(Track *self)
{
    qv_ffmpeg()->av_frame_free(&self->block);
    qv_ffmpeg()->av_packet_free(&self->packet);
    qv_ffmpeg()->avcodec_free_context(&self->codec);
    g_clear_pointer(&self->demuxer, qv_demuxer_free);
}
G_DEFINE_AUTO_CLEANUP_CLEAR_FUNC(Track, track_clear)

static gboolean is_lossless(const Track *self)
{
    return (self->codec->codec_descriptor->props & AV_CODEC_PROP_LOSSLESS) != 0;
}

static QvSampleFormat format_of(const Track *self)
{
    int n_bits = self->codec->bits_per_raw_sample;
    switch (qv_ffmpeg()->av_get_packed_sample_fmt(self->block->format)) {
    case AV_SAMPLE_FMT_U8:
        return QV_FORMAT_PCM8;
    case AV_SAMPLE_FMT_S16:
        return QV_FORMAT_PCM16;
    case AV_SAMPLE_FMT_S32:
        return n_bits > 0 && n_bits <= 24 ? QV_FORMAT_PCM24 : QV_FORMAT_PCM32;
    case AV_SAMPLE_FMT_FLT:
        return QV_FORMAT_FLOAT;
    default:
        return QV_FORMAT_DOUBLE;
    }
}

static QvShape shape_of(const Track *self)
{
    const AVChannelLayout *layout = &self->block->ch_layout;
    guint64 speakers = layout->order == AV_CHANNEL_ORDER_NATIVE ? layout->u.mask : 0;
    const AVCodecDescriptor *codec = self->codec->codec_descriptor;
    return (QvShape){self->block->sample_rate, layout->nb_channels,
                     layout->nb_channels <= 2 ? qv_layout_usual_mask(layout->nb_channels)
                                              : speakers,
                     format_of(self), codec->long_name ? codec->long_name : codec->name};
}

static inline double sample_at(const void *plane, enum AVSampleFormat packed, size_t i)
{
    switch (packed) {
    case AV_SAMPLE_FMT_U8:
        return ((const uint8_t *)plane)[i] * 0x1p-7 - 1;
    case AV_SAMPLE_FMT_S16:
        return ((const int16_t *)plane)[i] * 0x1p-15;
    case AV_SAMPLE_FMT_S32:
        return ((const int32_t *)plane)[i] * 0x1p-31;
    case AV_SAMPLE_FMT_S64:
        return (double)((const int64_t *)plane)[i] * 0x1p-63;
    case AV_SAMPLE_FMT_FLT:
        return ((const float *)plane)[i];
    default:
        return ((const double *)plane)[i];
    }
}

static double *frames_of(const AVFrame *block)
{
    size_t n_channels = block->ch_layout.nb_channels, n_frames = block->nb_samples;
    enum AVSampleFormat packed = qv_ffmpeg()->av_get_packed_sample_fmt(block->format);
    gboolean is_planar = qv_ffmpeg()->av_sample_fmt_is_planar(block->format);
    double *frames = g_new(double, n_frames *n_channels);
    for (size_t c = 0; c < n_channels; c++)
        for (size_t i = 0; i < n_frames; i++)
            frames[i * n_channels + c] = sample_at(block->extended_data[is_planar ? c : 0], packed,
                                                   is_planar ? i : i * n_channels + c);
    return frames;
}

static void put_silence(Track *self, const QvShape *shape, double length_s)
{
    if (self->silence_s + length_s > MOST_SILENCE_S) {
        qv_decoding_flaws(self->decoding)->is_damaged = TRUE;
        return;
    }
    self->silence_s += length_s;
    g_autofree double *zeros = g_new0(double, (size_t)QV_DECODE_BLOCK_FRAMES * shape->n_channels);
    int64_t n_left = llround(length_s * shape->rate_hz);
    while (n_left > 0 && qv_decoding_put(self->decoding, NULL, shape, zeros,
                                         (int)MIN(n_left, QV_DECODE_BLOCK_FRAMES)))
        n_left -= QV_DECODE_BLOCK_FRAMES;
}

/* A video's sound is laid out from its first picture. Times that are NAN compare false. */
static void align_start(Track *self, const QvShape *shape, double start_s)
{
    gboolean skips_by_hand = (self->codec->flags2 & AV_CODEC_FLAG2_SKIP_MANUAL) != 0;
    self->n_to_drop = skips_by_hand ? self->block->nb_samples : self->timing.n_priming;
    double late_s = start_s + (double)self->n_to_drop / shape->rate_hz - self->timing.picture_s;
    if (late_s > ROUNDING_S)
        put_silence(self, shape, late_s);
    else if (late_s < -ROUNDING_S && late_s > -MOST_PRIMING_S && !is_lossless(self) &&
             !self->timing.knows_priming)
        self->n_to_drop += llround(-late_s * shape->rate_hz);
}

static void put_block(Track *self)
{
    const AVFrame *block = self->block;
    QvShape shape = shape_of(self);
    if (shape.rate_hz <= 0 || shape.n_channels <= 0)
        return;
    double start_s =
        block->pts == AV_NOPTS_VALUE ? NAN : (double)block->pts * av_q2d(self->stream->time_base);
    double gap_s = start_s - self->next_s;
    if (!self->has_blocks) {
        align_start(self, &shape, start_s);
    } else if (gap_s > (self->has_failed ? ROUNDING_S : JITTER_S)) {
        put_silence(self, &shape, gap_s);
        self->done_s += gap_s;
    }
    qv_decoding_flaws(self->decoding)->is_damaged |= self->has_failed && self->has_blocks;
    self->next_s =
        (isnan(start_s) ? self->next_s : start_s) + (double)block->nb_samples / shape.rate_hz;
    self->has_blocks = TRUE;
    self->has_failed = FALSE;

    int n_dropped = (int)MIN(self->n_to_drop, block->nb_samples);
    double n_wanted = round((self->timing.length_s - self->done_s) * shape.rate_hz);
    int n_frames = (int)CLAMP(n_wanted, 0, block->nb_samples - n_dropped);
    self->n_to_drop -= n_dropped;
    self->done_s += (double)n_frames / shape.rate_hz;
    g_autofree double *frames = frames_of(block);
    qv_decoding_put(self->decoding, &self->demuxer->extent, &shape,
                    frames + (size_t)n_dropped * shape.n_channels, n_frames);
}

/* NULL at the end. */
static void decode_packet(Track *self, const AVPacket *packet)
{
    if (packet && !self->has_packets)
        self->timing = qv_track_timing(self->demuxer, self->stream, packet);
    self->has_packets = TRUE;
    int status = qv_ffmpeg()->avcodec_send_packet(self->codec, packet);
    while (status >= 0 &&
           (status = qv_ffmpeg()->avcodec_receive_frame(self->codec, self->block)) >= 0)
        put_block(self);
    self->has_failed |= (status != AVERROR(EAGAIN) && status != AVERROR_EOF) ||
                        (packet && packet->flags & AV_PKT_FLAG_CORRUPT);
}

/* Does the file state a length well past what it gave? A guess from the bit rate does not count. */
static gboolean ends_early(const Track *self)
{
    const AVFormatContext *format = self->demuxer->format;
    if (isfinite(self->timing.length_s))
        return self->done_s < self->timing.length_s - JITTER_S;
    return !qv_demuxer_is(self->demuxer, "mov") && format->duration != AV_NOPTS_VALUE &&
           format->duration_estimation_method == AVFMT_DURATION_FROM_STREAM &&
           self->last_s < (double)format->duration / AV_TIME_BASE - MOST_TAIL_S;
}

static void decode_track(Track *self)
{
    int status = 0;
    while (qv_decoding_goes_on(self->decoding) &&
           (status = qv_ffmpeg()->av_read_frame(self->demuxer->format, self->packet)) >= 0) {
        const AVPacket *packet = self->packet;
        double tick_s = av_q2d(self->demuxer->format->streams[packet->stream_index]->time_base);
        int64_t time = packet->pts == AV_NOPTS_VALUE ? packet->dts : packet->pts;
        self->last_s = MAX(self->last_s, ((double)time + (double)packet->duration) * tick_s);
        if (packet->stream_index == self->stream->index)
            decode_packet(self, packet);
        qv_ffmpeg()->av_packet_unref(self->packet);
    }
    decode_packet(self, NULL);
    if (self->has_failed && !self->has_blocks)
        qv_decoding_fail(self->decoding, QV_ERROR_FORMAT,
                         _("its sound cannot be decoded; it is damaged, or copy-protected"));
    qv_decoding_flaws(self->decoding)->is_cut_off |=
        status != AVERROR_EOF || self->has_failed || ends_early(self);
}

/* The default track of sound, or else the first. */
static AVStream *choose_stream(Track *self)
{
    const AVFormatContext *format = self->demuxer->format;
    AVStream *chosen = NULL;
    int n_tracks = 0;
    for (unsigned i = 0; i < format->nb_streams; i++) {
        AVStream *stream = format->streams[i];
        if (qv_demuxer_is(self->demuxer,
                          "mov")) /* in others, all tracks tell where the file ends */
            stream->discard = AVDISCARD_ALL;
        if (stream->codecpar->codec_type != AVMEDIA_TYPE_AUDIO)
            continue;
        n_tracks++;
        if (!chosen || stream->disposition & ~chosen->disposition & AV_DISPOSITION_DEFAULT)
            chosen = stream;
    }
    if (chosen)
        chosen->discard = AVDISCARD_DEFAULT;
    qv_decoding_flaws(self->decoding)->has_other_tracks |= n_tracks > 1;
    return chosen;
}

static gboolean open_codec(Track *self)
{
    const AVCodec *decoder = qv_ffmpeg()->avcodec_find_decoder(self->stream->codecpar->codec_id);
    self->codec = decoder ? qv_ffmpeg()->avcodec_alloc_context3(decoder) : NULL;
    if (!self->codec ||
        qv_ffmpeg()->avcodec_parameters_to_context(self->codec, self->stream->codecpar) < 0)
        return FALSE;
    self->codec->pkt_timebase = self->stream->time_base;
    if (qv_track_is_ffmpeg_wma(self->demuxer, self->stream))
        self->codec->flags2 |= AV_CODEC_FLAG2_SKIP_MANUAL;
    self->packet = qv_ffmpeg()->av_packet_alloc();
    self->block = qv_ffmpeg()->av_frame_alloc();
    return qv_ffmpeg()->avcodec_open2(self->codec, decoder, NULL) >= 0;
}

static gboolean open_track(Track *self)
{
    const char *kind =
        self->demuxer->kind->long_name ? self->demuxer->kind->long_name : self->demuxer->kind->name;
    if (!qv_demuxer_is_allowed(self->demuxer)) {
        qv_decoding_fail(self->decoding, QV_ERROR_FORMAT,
                         _("not audio that Qanvas can read. It looks like “%s”"), kind);
        return FALSE;
    }
    if (qv_demuxer_open(self->demuxer, NULL) < 0) {
        qv_decoding_fail(self->decoding, QV_ERROR_FORMAT,
                         _("this is %s, but its header is damaged or missing"), kind);
        return FALSE;
    }
    qv_ffmpeg()->avformat_find_stream_info(self->demuxer->format, NULL);
    self->stream = choose_stream(self);
    if (!self->stream)
        qv_decoding_fail(self->decoding, QV_ERROR_FORMAT, _("it has no sound track"));
    else if (!open_codec(self))
        qv_decoding_fail(self->decoding, QV_ERROR_FORMAT,
                         _("its sound is encoded in a way that Qanvas cannot read (%s)"),
                         qv_ffmpeg()->avcodec_get_name(self->stream->codecpar->codec_id));
    else
        return TRUE;
    return FALSE;
}

gboolean qv_decode_ffmpeg(QvDecoding *decoding, QvExtent *extent)
{
    if (!qv_ffmpeg()) {
        qv_decoding_fail(decoding, QV_ERROR_IO,
                         _("this kind of file needs FFmpeg’s libraries, which cannot be loaded"));
        return TRUE;
    }
    g_auto(Track) self = {.decoding = decoding,
                          .demuxer = qv_demuxer_new(decoding, *extent),
                          .timing = {.picture_s = NAN, .length_s = INFINITY},
                          .next_s = NAN};
    if (!self.demuxer->kind)
        return FALSE;
    if (qv_demuxer_is(self.demuxer, "mp3")) /* after bytes that are no frame */
        return qv_decode_mp3(decoding, extent);
    if (open_track(&self))
        decode_track(&self);
    return TRUE;
}
