#include "decode/file-kind.h"

#include <string.h>
#include <unistd.h>

#define ID3_HEADER_BYTES 10
#define ID3_HAS_FOOTER 0x10
#define WAV_FORMAT_MP3 0x55

static const struct {
    size_t offset;
    const char *magic;
    QvFileKind kind;
} MAGIC[] = {
    {8, "WAVE", QV_KIND_WAV},
    {0, "riff", QV_KIND_WAV},
    {0, "FORM", QV_KIND_WAV},
    {0, "fLaC", QV_KIND_FLAC},
    {0, "OggS", QV_KIND_OGG},
    {0, "caff", QV_KIND_UNKNOWN},
    {0, ".snd", QV_KIND_UNKNOWN},
    {0, "ID3", QV_KIND_UNKNOWN},
    {4, "ftyp", QV_KIND_UNKNOWN},             /* M4A, MP4, MOV */
    {0, "\xff\xf1", QV_KIND_UNKNOWN},         /* AAC */
    {0, "\xff\xf9", QV_KIND_UNKNOWN},         /* AAC */
    {0, "\x30\x26\xb2\x75", QV_KIND_UNKNOWN}, /* WMA */
    {0, "\x1a\x45\xdf\xa3", QV_KIND_UNKNOWN}, /* Matroska, WebM */
    {0, "RIFF", QV_KIND_UNKNOWN},             /* AVI */
    {0, "#!AMR", QV_KIND_UNKNOWN},
};

/* Eleven bits of sync; then a version, layer, bit rate and sample rate that are not reserved. */
static gboolean is_mpeg_frame(const guint8 *head)
{
    return head[0] == 0xff && (head[1] & 0xe0) == 0xe0 && (head[1] & 0x18) != 0x08 &&
           (head[1] & 0x06) != 0 && (head[2] & 0xf0) != 0xf0 && (head[2] & 0x0c) != 0x0c;
}

static gboolean match(const guint8 *head, QvFileKind *kind)
{
    for (size_t i = 0; i < G_N_ELEMENTS(MAGIC); i++) {
        *kind = MAGIC[i].kind;
        if (memcmp(head + MAGIC[i].offset, MAGIC[i].magic, strlen(MAGIC[i].magic)) == 0)
            return TRUE;
    }
    *kind = is_mpeg_frame(head) ? QV_KIND_MP3 : QV_KIND_UNKNOWN;
    return *kind == QV_KIND_MP3;
}

static gboolean holds_mp3(const QvChunks *chunks)
{
    for (guint i = 0; chunks->sound_start > 0 && i < chunks->list->len; i++) {
        const QvChunk *chunk = &g_array_index(chunks->list, QvChunk, i);
        if (g_str_equal(chunk->id, "fmt "))
            return qv_bytes_little(chunk->bytes, 0, 2) == WAV_FORMAT_MP3;
    }
    return FALSE;
}

QvFileKind qv_file_kind(int fd, const QvChunks *chunks)
{
    guint8 head[QV_KIND_HEAD_BYTES];
    for (int64_t at = 0; pread(fd, head, sizeof head, at) == sizeof head;) {
        if (memcmp(head, "ID3", 3) != 0) {
            QvFileKind kind = QV_KIND_UNKNOWN;
            match(head, &kind);
            return kind == QV_KIND_WAV && holds_mp3(chunks) ? QV_KIND_MP3_IN_WAV : kind;
        }
        int64_t size = 0;
        for (int i = 6; i < ID3_HEADER_BYTES; i++)
            size = size << 7 | (head[i] & 0x7f);
        at += size + (head[5] & ID3_HAS_FOOTER ? 2 * ID3_HEADER_BYTES : ID3_HEADER_BYTES);
    }
    return QV_KIND_UNKNOWN;
}

gboolean qv_file_kind_is_sound(const char head[QV_KIND_HEAD_BYTES])
{
    const guint8 *bytes = (const guint8 *)head;
    gboolean is_utf16 = bytes[0] == 0xff && bytes[1] == 0xfe; /* which passes for an MPEG frame */
    return !is_utf16 && match(bytes, &(QvFileKind){0});
}
