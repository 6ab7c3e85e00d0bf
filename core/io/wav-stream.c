#include "io/wav-stream.h"

#include "base/error.h"
#include "io/pcm.h"
#include "io/source-private.h"

#include <glib/gi18n-lib.h>
#include <sys/mman.h>
#include <unistd.h>

enum {
    TAG_PCM = 1,
    TAG_FLOAT = 3,
    TAG_EXTENSIBLE = 0xfffe
};

/* Programs that cannot know the size write 0, or a number from here up. */
#define UNKNOWN_SIZE 0x7fff0000U
#define READ_BYTES 65536

typedef struct {
    int fd;
    size_t sample_size, frame_size;
    int64_t n_left; /* bytes of sound yet to come */
    int64_t first;  /* the frame that `bytes` starts with */
    GByteArray *bytes;
} Stream;

static guint64 little_endian(const guint8 *bytes, size_t n_bytes)
{
    guint64 value = 0;
    while (n_bytes-- > 0)
        value = value << 8 | bytes[n_bytes];
    return value;
}

static gboolean read_frames(QvSource *source, int64_t start, int64_t n_frames, double *frames,
                            GError **error)
{
    const Stream *stream = source->data;
    if (start < stream->first ||
        (start + n_frames - stream->first) * stream->frame_size > stream->bytes->len)
        return qv_error_set(error, QV_ERROR_IO, source->name,
                            _("a stream cannot be read out of order"));
    const guint8 *bytes = stream->bytes->data + (start - stream->first) * stream->frame_size;
    qv_pcm_decode(source->format, bytes, n_frames * source->n_channels, frames);
    return TRUE;
}

static gboolean advance(QvSource *source, int64_t start, int64_t end, GError **error)
{
    Stream *stream = source->data;
    int64_t n_old =
        CLAMP(start - stream->first, 0, (int64_t)(stream->bytes->len / stream->frame_size));
    g_byte_array_remove_range(stream->bytes, 0, n_old * stream->frame_size);
    stream->first += n_old;
    if ((double)(end - stream->first) * (double)stream->frame_size > G_MAXINT)
        return qv_error_set(error, QV_ERROR_LIMIT, source->name,
                            _("these edits would hold over 2 GB of the stream"));
    while (stream->n_left > 0 &&
           (int64_t)(stream->bytes->len / stream->frame_size) < end - stream->first) {
        guint8 block[READ_BYTES];
        ssize_t n = read(stream->fd, block, MIN(READ_BYTES, stream->n_left));
        if (n < 0)
            return qv_error_set_errno(error, source->name);
        g_byte_array_append(stream->bytes, block, n);
        stream->n_left = n > 0 ? stream->n_left - n : 0;
    }
    if (stream->n_left == 0)
        source->n_frames = stream->first + (int64_t)(stream->bytes->len / stream->frame_size);
    return TRUE;
}

static void stream_free(gpointer data)
{
    g_byte_array_unref(((Stream *)data)->bytes);
    g_free(data);
}

/* Appends the next `n_bytes` to `header`, or drops them if it is NULL. */
static gboolean take(int fd, guint64 n_bytes, GByteArray *header)
{
    guint8 block[4096];
    for (ssize_t n = 0; n_bytes > 0; n_bytes -= n) {
        n = read(fd, block, MIN(n_bytes, sizeof block));
        if (n <= 0)
            return FALSE;
        if (header)
            g_byte_array_append(header, block, n);
    }
    return TRUE;
}

/* What comes before the sound. */
typedef struct {
    GByteArray *bytes;
    guint8 format[26];
    gboolean has_skipped;
} Header;

/* Returns the size of the sound as the header has it, or −1. */
static int64_t read_header(int fd, Header *header)
{
    GByteArray *bytes = header->bytes;
    if (!take(fd, 12, bytes) || memcmp(bytes->data + 8, "WAVE", 4) != 0 ||
        memcmp(bytes->data, "RIFX", 4) == 0)
        return -1;
    for (guint at = bytes->len; take(fd, 8, bytes); at = bytes->len) {
        guint64 size = little_endian(bytes->data + at + 4, 4);
        if (memcmp(bytes->data + at, "data", 4) == 0)
            return (int64_t)size;
        gboolean fits = bytes->len + size <= QV_MAX_CHUNK_BYTES;
        if (!take(fd, size + size % 2, fits ? bytes : NULL))
            break;
        if (!fits)
            g_byte_array_set_size(bytes, at);
        else if (memcmp(bytes->data + at, "fmt ", 4) == 0)
            memcpy(header->format, bytes->data + at + 8, MIN(size, sizeof header->format));
        header->has_skipped |= !fits;
    }
    return -1;
}

/* The header is read as a file that has no sound. */
static QvMetadata *metadata_of(const Header *header)
{
    int fd = memfd_create("header", MFD_CLOEXEC);
    gboolean is_whole =
        pwrite(fd, header->bytes->data, header->bytes->len, 0) == header->bytes->len;
    SF_INFO info = {0};
    /* It gets a descriptor of its own, which it closes even if it fails. */
    SNDFILE *file = is_whole ? sf_open_fd(dup(fd), SFM_READ, &info, SF_TRUE) : NULL;
    QvMetadata *metadata = qv_metadata_new(NULL, qv_chunks_read(fd), file, &info);
    metadata->chunks.has_skipped |= header->has_skipped || !is_whole;
    g_clear_pointer(&file, sf_close);
    close(fd);
    return metadata;
}

static QvSampleFormat format_of(guint64 tag, size_t sample_size)
{
    static const QvSampleFormat PCM[] = {0, QV_FORMAT_PCM8, QV_FORMAT_PCM16, QV_FORMAT_PCM24,
                                         QV_FORMAT_PCM32};
    if (tag == TAG_FLOAT && (sample_size == 4 || sample_size == 8))
        return sample_size == 4 ? QV_FORMAT_FLOAT : QV_FORMAT_DOUBLE;
    return tag == TAG_PCM && sample_size < G_N_ELEMENTS(PCM) ? PCM[sample_size] : 0;
}

QvSource *qv_wav_stream_open(int fd, GError **error)
{
    const char *name = _("standard input");
    g_autoptr(GByteArray) bytes = g_byte_array_new();
    Header header = {.bytes = bytes};
    int64_t size = read_header(fd, &header);
    const guint8 *format = header.format;
    guint64 tag = little_endian(format + (little_endian(format, 2) == TAG_EXTENSIBLE ? 24 : 0), 2);
    int n_channels = (int)little_endian(format + 2, 2);
    size_t sample_size = little_endian(format + 12, 2) / MAX(n_channels, 1);
    if (size < 0 || n_channels == 0 || !format_of(tag, sample_size)) {
        qv_error_set(error, QV_ERROR_FORMAT, name, _("not a WAV stream of PCM or float samples"));
        return NULL;
    }
    Stream stream = {fd,
                     sample_size,
                     sample_size * n_channels,
                     size == 0 || size >= UNKNOWN_SIZE ? INT64_MAX : size,
                     0,
                     g_byte_array_new()};
    g_autoptr(QvSource) source = qv_source_new((QvSource){
        .name = name,
        .metadata = metadata_of(&header),
        .rate_hz = (int)MIN(little_endian(format + 4, 4), G_MAXINT),
        .n_channels = n_channels,
        .n_frames = QV_ENDLESS,
        .format = format_of(tag, sample_size),
        .encoding = "",
        .read = read_frames,
        .advance = advance,
        .data = g_memdup2(&stream, sizeof stream),
        .free_data = stream_free,
    });
    return qv_source_check_limits(source, name, error) ? g_steal_pointer(&source) : NULL;
}

void qv_wav_stream_header(QvWavShape shape, guint8 header[QV_WAV_HEADER_BYTES])
{
    guint32 frame_size = shape.n_channels * shape.n_bits / 8;
    gboolean known = shape.n_frames < UNKNOWN_SIZE / frame_size;
    guint32 size = known ? (guint32)shape.n_frames * frame_size : G_MAXUINT32;
    guint32 words[] = {0,
                       known ? size + 36 : size,
                       0,
                       0,
                       16,
                       (shape.is_integer ? TAG_PCM : TAG_FLOAT) | shape.n_channels << 16,
                       shape.rate_hz,
                       shape.rate_hz * frame_size,
                       frame_size | shape.n_bits << 16,
                       0,
                       size};
    static const guint8 NAMES[QV_WAV_HEADER_BYTES] = {
        [0] = 'R', 'I', 'F', 'F', [8] = 'W',  'A', 'V', 'E',
        'f',       'm', 't', ' ', [36] = 'd', 'a', 't', 'a'};
    for (int i = 0; i < QV_WAV_HEADER_BYTES; i++)
        header[i] = NAMES[i] | (guint8)(words[i / 4] >> 8 * (i % 4));
}
