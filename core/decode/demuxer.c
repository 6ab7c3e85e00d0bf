#include "decode/demuxer.h"

#define BUFFER_BYTES 32768

static const char CONTAINERS[] = "aac,ac3,amr,ape,asf,avi,caf,dsf,dts,eac3,flv,loas,matroska,mov,"
                                 "mpc,mpc8,mpeg,mpegts,mxf,ogg,tak,truehd,tta,wv";

static int on_read(void *data, uint8_t *bytes, int n_bytes)
{
    QvDemuxer *self = data;
    if (!qv_decoding_goes_on(self->decoding))
        return AVERROR_EXIT;
    int n_read = (int)qv_extent_read(&self->extent, bytes, n_bytes);
    if (n_read < 0)
        return AVERROR(errno);
    return n_read > 0 ? n_read : AVERROR_EOF;
}

static int64_t on_seek(void *data, int64_t offset, int whence)
{
    QvExtent *extent = &((QvDemuxer *)data)->extent;
    return whence & AVSEEK_SIZE ? extent->end - extent->start
                                : qv_extent_seek(extent, offset, whence & ~AVSEEK_FORCE);
}

static int refuse_other_file(G_GNUC_UNUSED AVFormatContext *format, G_GNUC_UNUSED AVIOContext **io,
                             G_GNUC_UNUSED const char *url, G_GNUC_UNUSED int flags,
                             G_GNUC_UNUSED AVDictionary **options)
{
    return AVERROR(EPERM);
}

QvDemuxer *qv_demuxer_new(QvDecoding *decoding, QvExtent extent)
{
    QvDemuxer *self = g_new0(QvDemuxer, 1);
    self->decoding = decoding;
    self->extent = extent;
    self->extent.at = 0;
    self->io = qv_ffmpeg()->avio_alloc_context(qv_ffmpeg()->av_malloc(BUFFER_BYTES), BUFFER_BYTES,
                                               0, self, on_read, NULL, on_seek);
    if (qv_ffmpeg()->av_probe_input_buffer2(self->io, &self->kind, "", NULL, 0, 0) <=
            AVPROBE_SCORE_RETRY &&
        !qv_demuxer_is_allowed(self))
        self->kind = NULL; /* too faint a likeness to name */
    return self;
}

void qv_demuxer_free(QvDemuxer *demuxer)
{
    qv_ffmpeg()->avformat_close_input(&demuxer->format);
    qv_ffmpeg()->av_free(demuxer->io->buffer);
    qv_ffmpeg()->avio_context_free(&demuxer->io);
    g_free(demuxer);
}

gboolean qv_demuxer_is_allowed(const QvDemuxer *demuxer)
{
    return demuxer->kind && qv_ffmpeg()->av_match_list(demuxer->kind->name, CONTAINERS, ',') > 0;
}

gboolean qv_demuxer_is(const QvDemuxer *demuxer, const char *name)
{
    return demuxer->kind && qv_ffmpeg()->av_match_name(name, demuxer->kind->name);
}

int qv_demuxer_open(QvDemuxer *demuxer, const char *flag)
{
    AVDictionary *options = NULL;
    qv_ffmpeg()->av_dict_set(&options, "format_whitelist", CONTAINERS, 0);
    qv_ffmpeg()->av_dict_set(&options, "protocol_whitelist", "none", 0);
    if (flag)
        qv_ffmpeg()->av_dict_set(&options, flag, "1", 0);
    demuxer->format = qv_ffmpeg()->avformat_alloc_context();
    demuxer->format->pb = demuxer->io;
    demuxer->format->io_open = refuse_other_file;
    int status = qv_ffmpeg()->avformat_open_input(&demuxer->format, "", demuxer->kind, &options);
    qv_ffmpeg()->av_dict_free(&options);
    return status;
}
