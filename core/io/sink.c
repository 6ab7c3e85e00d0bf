#include "io/sink.h"

#include <errno.h>
#include <unistd.h>

/* FLAC's blocks go after its first, so all that follows moves along. */
#define FLAC_GAP 42
#define FLAC_PADDING 1
#define FLAC_COMMENTS 4
#define FLAC_LAST 0x80
#define RF64_SIZE_OFFSET 20
#define AIFF_FIRST_CHUNK 12
#define AIFF_SOUND_HEADER_BYTES 8

static void write_at(QvSink *sink, const void *bytes, int64_t n_bytes, int64_t offset)
{
    for (int64_t done = 0; done < n_bytes && !sink->failure;) {
        const char *rest = (const char *)bytes + done;
        ssize_t n = sink->is_stream ? write(sink->file->fd, rest, n_bytes - done)
                                    : pwrite(sink->file->fd, rest, n_bytes - done, offset + done);
        if (n < 0 && (errno != EINTR || sink->is_stream))
            sink->failure = errno;
        done += MAX(n, 0);
    }
}

static int64_t n_added(const QvSink *sink)
{
    return sink->chunks ? (int64_t)g_bytes_get_size(sink->chunks) : 0;
}

static void write_ogg(QvSink *sink, const void *bytes, int64_t n_bytes)
{
    if (!sink->ogg)
        sink->ogg = qv_ogg_comments_new(sink->chunks);
    g_autoptr(GByteArray) pages = g_byte_array_new();
    qv_ogg_comments_filter(sink->ogg, bytes, n_bytes, pages);
    write_at(sink, pages->data, pages->len, sink->n_ogg_bytes);
    sink->n_ogg_bytes += pages->len;
}

static void write_bytes(QvSink *sink, const void *bytes, int64_t n_bytes)
{
    /* So many come before what is added. */
    int64_t n_early = sink->family == QV_FAMILY_FLAC  ? CLAMP(FLAC_GAP - sink->position, 0, n_bytes)
                      : sink->family == QV_FAMILY_MP3 ? 0
                                                      : n_bytes;
    if (sink->family == QV_FAMILY_OGG && n_added(sink) > 0) {
        write_ogg(sink, bytes, n_bytes);
    } else {
        write_at(sink, bytes, n_early, sink->position);
        write_at(sink, (const char *)bytes + n_early, n_bytes - n_early,
                 sink->position + n_early + n_added(sink));
    }
    sink->position += n_bytes;
    sink->length = MAX(sink->length, sink->position);
}

static sf_count_t on_write(const void *bytes, sf_count_t n_bytes, void *data)
{
    write_bytes(data, bytes, n_bytes);
    return ((QvSink *)data)->failure ? 0 : n_bytes;
}

static sf_count_t on_length(void *sink)
{
    return ((QvSink *)sink)->length;
}

static sf_count_t on_tell(void *sink)
{
    return ((QvSink *)sink)->position;
}

static sf_count_t on_seek(sf_count_t offset, int whence, void *data)
{
    QvSink *sink = data;
    return sink->position = offset + (whence == SEEK_SET   ? 0
                                      : whence == SEEK_CUR ? sink->position
                                                           : sink->length);
}

SNDFILE *qv_sink_open(QvSink *sink, SF_INFO *info)
{
    SF_VIRTUAL_IO calls = {
        .get_filelen = on_length, .seek = on_seek, .write = on_write, .tell = on_tell};
    return sf_open_virtual(&calls, SFM_WRITE, info, sink);
}

/* The comments that were carried across take the place of the encoder's empty ones. */
static void finish_flac(QvSink *sink)
{
    const guint8 *blocks = g_bytes_get_data(sink->chunks, NULL);
    write_at(sink, blocks, n_added(sink), FLAC_GAP);
    guint8 type = 0;
    if (pread(sink->file->fd, &type, 1, FLAC_GAP + n_added(sink)) != 1 ||
        (type & ~FLAC_LAST) != FLAC_COMMENTS)
        return;
    for (size_t at = 0; at < (size_t)n_added(sink); at += 4 + qv_bytes_big(sink->chunks, at + 1, 3))
        if (blocks[at] == FLAC_COMMENTS)
            write_at(sink, &(guint8){(type & FLAC_LAST) | FLAC_PADDING}, 1,
                     FLAC_GAP + n_added(sink));
}

static void finish_chunks(QvSink *sink)
{
    int64_t start = sink->length + sink->length % 2, size = start + n_added(sink) - 8;
    write_at(sink, g_bytes_get_data(sink->chunks, NULL), n_added(sink), start);
    char id[4] = "";
    gboolean is_wide = pread(sink->file->fd, id, 4, 0) == 4 && memcmp(id, "RF64", 4) == 0;
    if (!is_wide && size > G_MAXUINT32)
        sink->failure = EFBIG;
    g_autoptr(GByteArray) field = g_byte_array_new();
    (sink->family == QV_FAMILY_AIFF ? qv_put_big : qv_put_little)(field, size, is_wide ? 8 : 4);
    write_at(sink, field->data, field->len, is_wide ? RF64_SIZE_OFFSET : 4);
}

/* libsndfile counts the byte that pads an odd size as sound: in the size of the sound's chunk, and,
 * where a frame is one byte, in the number of frames. */
static void correct_aiff_sizes(QvSink *sink, int64_t n_frames, int frame_bytes)
{
    guint32 header[2]; /* a chunk's id and size */
    for (int64_t at = AIFF_FIRST_CHUNK; pread(sink->file->fd, header, 8, at) == 8;) {
        if (memcmp(header, "COMM", 4) == 0) /* the frames follow two bytes of channels */
            write_at(sink, &(guint32){GUINT32_TO_BE(n_frames)}, 4, at + 8 + 2);
        if (memcmp(header, "SSND", 4) == 0) {
            guint32 size = AIFF_SOUND_HEADER_BYTES + n_frames * frame_bytes;
            write_at(sink, &(guint32){GUINT32_TO_BE(size)}, 4, at + 4);
            return;
        }
        int64_t size = GUINT32_FROM_BE(header[1]);
        at += 8 + size + size % 2;
    }
}

void qv_sink_finish(QvSink *sink, int64_t n_frames, int frame_bytes)
{
    /* libsndfile would leave such a file broken, and say nothing. */
    if (sink->family == QV_FAMILY_AIFF && sink->length > G_MAXUINT32)
        sink->failure = EFBIG;
    if (sink->family == QV_FAMILY_AIFF)
        correct_aiff_sizes(sink, n_frames, frame_bytes);
    if (n_added(sink) == 0 || sink->family == QV_FAMILY_OGG)
        return;
    if (sink->family == QV_FAMILY_MP3)
        write_at(sink, g_bytes_get_data(sink->chunks, NULL), n_added(sink), 0);
    else
        (sink->family == QV_FAMILY_FLAC ? finish_flac : finish_chunks)(sink);
}

void qv_sink_clear(QvSink *sink)
{
    g_clear_pointer(&sink->file, qv_atomic_file_free);
    g_clear_pointer(&sink->chunks, g_bytes_unref);
    g_clear_pointer(&sink->ogg, qv_ogg_comments_free);
}
