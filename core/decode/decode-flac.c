/* FLAC that libsndfile cannot read in place, through libFLAC: of 12, 20 or 32 bits, in Ogg, cut
 * without encoding again, or joined. */
#include "decode/decoding.h"
#include "io/layout.h"

#include <FLAC/stream_decoder.h>
#include <string.h>

#define MASK_TAG "WAVEFORMATEXTENSIBLE_CHANNEL_MASK="
#define ID3V1_BYTES 128
#define N_PROBES 8 /* places at which a file is checked to be one run of frames */

typedef struct {
    QvDecoding *decoding; /* NULL if it is only looked at */
    QvExtent *extent;
    FLAC__StreamDecoder *decoder;
    int n_channels; /* as the header states, like the next three */
    guint64 n_stated, speakers;
    gboolean has_speakers;
    guint64 first, next; /* the number of the last block's first frame, and of the frame after it */
    gboolean has_lost_sync;
} Flac;

static FLAC__StreamDecoderReadStatus on_read(G_GNUC_UNUSED const FLAC__StreamDecoder *decoder,
                                             FLAC__byte bytes[], size_t *n_bytes, void *data)
{
    Flac *self = data;
    int64_t n_read = qv_extent_read(self->extent, bytes, (int64_t)*n_bytes);
    *n_bytes = MAX(n_read, 0);
    return n_read > 0 ? FLAC__STREAM_DECODER_READ_STATUS_CONTINUE
                      : FLAC__STREAM_DECODER_READ_STATUS_END_OF_STREAM;
}

static FLAC__StreamDecoderSeekStatus on_seek(G_GNUC_UNUSED const FLAC__StreamDecoder *decoder,
                                             FLAC__uint64 offset, void *data)
{
    return qv_extent_seek(((Flac *)data)->extent, (int64_t)offset, SEEK_SET) < 0
               ? FLAC__STREAM_DECODER_SEEK_STATUS_ERROR
               : FLAC__STREAM_DECODER_SEEK_STATUS_OK;
}

static FLAC__StreamDecoderTellStatus on_tell(G_GNUC_UNUSED const FLAC__StreamDecoder *decoder,
                                             FLAC__uint64 *offset, void *data)
{
    *offset = ((Flac *)data)->extent->at;
    return FLAC__STREAM_DECODER_TELL_STATUS_OK;
}

static int64_t size_of(const Flac *self)
{
    return self->extent->end - self->extent->start;
}

static FLAC__StreamDecoderLengthStatus on_length(G_GNUC_UNUSED const FLAC__StreamDecoder *decoder,
                                                 FLAC__uint64 *n_bytes, void *data)
{
    *n_bytes = size_of(data);
    return FLAC__STREAM_DECODER_LENGTH_STATUS_OK;
}

static FLAC__bool on_is_at_end(G_GNUC_UNUSED const FLAC__StreamDecoder *decoder, void *data)
{
    return ((Flac *)data)->extent->at >= size_of(data);
}

static guint64 speakers_of(const Flac *self, int n_channels)
{
    return self->has_speakers && n_channels == self->n_channels ? self->speakers
                                                                : qv_layout_usual_mask(n_channels);
}

static gboolean put_block(Flac *self, const FLAC__FrameHeader *header,
                          const FLAC__int32 *const channels[])
{
    static const QvSampleFormat BY_BYTES[] = {QV_FORMAT_PCM8, QV_FORMAT_PCM16, QV_FORMAT_PCM24,
                                              QV_FORMAT_PCM32};
    int n_channels = (int)header->channels, n_bits = (int)header->bits_per_sample;
    g_autofree char *encoding = g_strdup_printf("Signed %d bit PCM", n_bits);
    QvShape shape = {(int)header->sample_rate, n_channels, speakers_of(self, n_channels),
                     BY_BYTES[(n_bits - 1) / 8], g_intern_string(encoding)};
    g_autofree double *frames = g_new(double, (size_t)header->blocksize *n_channels);
    double step = 1.0 / (double)(1LL << (n_bits - 1));
    for (size_t i = 0; i < header->blocksize; i++)
        for (int c = 0; c < n_channels; c++)
            frames[i * n_channels + c] = channels[c][i] * step;
    return qv_decoding_put(self->decoding, self->extent, &shape, frames, (int)header->blocksize);
}

static FLAC__StreamDecoderWriteStatus on_block(G_GNUC_UNUSED const FLAC__StreamDecoder *decoder,
                                               const FLAC__Frame *block,
                                               const FLAC__int32 *const channels[], void *data)
{
    Flac *self = data;
    self->first = block->header.number.sample_number;
    self->next = self->first + block->header.blocksize;
    /* What comes before a frame 0 is the header of a file that was joined on. */
    if (self->decoding && self->has_lost_sync && self->first > 0)
        qv_decoding_flaws(self->decoding)->is_damaged = TRUE;
    self->has_lost_sync = FALSE;
    return !self->decoding || put_block(self, &block->header, channels)
               ? FLAC__STREAM_DECODER_WRITE_STATUS_CONTINUE
               : FLAC__STREAM_DECODER_WRITE_STATUS_ABORT;
}

static void on_metadata(G_GNUC_UNUSED const FLAC__StreamDecoder *decoder,
                        const FLAC__StreamMetadata *block, void *data)
{
    Flac *self = data;
    if (block->type == FLAC__METADATA_TYPE_STREAMINFO) {
        self->n_stated = block->data.stream_info.total_samples;
        self->n_channels = (int)block->data.stream_info.channels;
        return;
    }
    for (guint i = 0; i < block->data.vorbis_comment.num_comments; i++) {
        const char *tag = (const char *)block->data.vorbis_comment.comments[i].entry;
        if (tag && g_ascii_strncasecmp(tag, MASK_TAG, strlen(MASK_TAG)) == 0) {
            self->speakers = g_ascii_strtoull(tag + strlen(MASK_TAG), NULL, 16);
            self->has_speakers = TRUE;
        }
    }
}

static void on_error(G_GNUC_UNUSED const FLAC__StreamDecoder *decoder,
                     G_GNUC_UNUSED FLAC__StreamDecoderErrorStatus status, void *data)
{
    ((Flac *)data)->has_lost_sync = TRUE;
}

static void flac_clear(Flac *self)
{
    g_clear_pointer(&self->decoder, FLAC__stream_decoder_delete);
}
G_DEFINE_AUTO_CLEANUP_CLEAR_FUNC(Flac, flac_clear)

static gboolean read_header(Flac *self)
{
    char magic[4] = "";
    qv_extent_read(self->extent, magic, sizeof magic);
    self->extent->at = 0;
    self->decoder = FLAC__stream_decoder_new();
    if (!self->decoder)
        return FALSE;
    FLAC__stream_decoder_set_metadata_respond(self->decoder, FLAC__METADATA_TYPE_VORBIS_COMMENT);
    return (memcmp(magic, "OggS", sizeof magic) == 0 ? FLAC__stream_decoder_init_ogg_stream
                                                     : FLAC__stream_decoder_init_stream)(
               self->decoder, on_read, on_seek, on_tell, on_length, on_is_at_end, on_block,
               on_metadata, on_error, self) == FLAC__STREAM_DECODER_INIT_STATUS_OK &&
           FLAC__stream_decoder_process_until_end_of_metadata(self->decoder);
}

/* Returns FALSE at the end. */
static gboolean read_block(Flac *self)
{
    return FLAC__stream_decoder_process_single(self->decoder) &&
           FLAC__stream_decoder_get_state(self->decoder) < FLAC__STREAM_DECODER_END_OF_STREAM;
}

/* After the last block. In Ogg, which shows a cut in its own way, it is 0. */
static int64_t n_bytes_left(const Flac *self)
{
    FLAC__uint64 at = 0;
    return FLAC__stream_decoder_get_decode_position(self->decoder, &at)
               ? size_of(self) - (int64_t)at
               : 0;
}

gboolean qv_flac_is_regular(QvExtent extent, guint64 *speakers)
{
    g_auto(Flac) self = {.extent = &extent};
    if (!read_header(&self) || !read_block(&self) || self.first != 0 || self.n_stated == 0)
        return FALSE;
    int64_t start = size_of(&self) - n_bytes_left(&self);
    for (int i = 1; i < N_PROBES; i++) {
        guint64 before = self.first;
        extent.at = start + (size_of(&self) - start) * i / N_PROBES;
        FLAC__stream_decoder_flush(self.decoder);
        if (read_block(&self) && self.first < before)
            return FALSE;
    }
    *speakers = speakers_of(&self, self.n_channels);
    FLAC__stream_decoder_flush(self.decoder);
    return FLAC__stream_decoder_seek_absolute(self.decoder, self.n_stated - 1) &&
           n_bytes_left(&self) <= ID3V1_BYTES;
}

gboolean qv_decode_flac(QvDecoding *decoding, QvExtent *extent)
{
    g_auto(Flac) self = {.decoding = decoding, .extent = extent};
    if (!read_header(&self))
        return FALSE;
    int64_t n_left = 0;
    while (read_block(&self))
        n_left = n_bytes_left(&self);
    /* A file cut on purpose ends with a whole block, though its header may state the old length. */
    qv_decoding_flaws(decoding)->is_cut_off |= n_left > 0 && self.next < self.n_stated;
    return TRUE;
}
