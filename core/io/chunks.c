#include "io/chunks.h"

#include <string.h>
#include <unistd.h>

#define FLAC_LAST 0x80
#define ID3_HEADER_BYTES 10
#define ID3_HAS_FOOTER 0x10

static guint64 bytes_value(GBytes *bytes, size_t offset, size_t size, gboolean is_big)
{
    const guint8 *at = g_bytes_get_region(bytes, 1, offset, size);
    guint64 value = 0;
    for (size_t i = 0; at && i < size; i++)
        value = value << 8 | at[is_big ? i : size - 1 - i];
    return value;
}

guint64 qv_bytes_little(GBytes *bytes, size_t offset, size_t size)
{
    return bytes_value(bytes, offset, size, FALSE);
}

guint64 qv_bytes_big(GBytes *bytes, size_t offset, size_t size)
{
    return bytes_value(bytes, offset, size, TRUE);
}

void qv_put_little(GByteArray *out, guint64 value, size_t size)
{
    for (size_t i = 0; i < size; i++)
        g_byte_array_append(out, &(guint8){(guint8)(value >> 8 * i)}, 1);
}

void qv_put_big(GByteArray *out, guint64 value, size_t size)
{
    while (size-- > 0)
        qv_put_little(out, value >> 8 * size, 1);
}

void qv_put_chunk(GByteArray *out, QvFamily family, const char *id, const void *bytes, size_t size)
{
    if (family == QV_FAMILY_FLAC) {
        qv_put_big(out, (guint64)(*id - '0') << 24 | size, 4);
    } else {
        g_byte_array_append(out, (const guint8 *)id, 4);
        (family == QV_FAMILY_AIFF ? qv_put_big : qv_put_little)(out, size, 4);
    }
    if (size > 0)
        g_byte_array_append(out, bytes, size);
    qv_put_little(out, 0, family == QV_FAMILY_FLAC ? 0 : size % 2);
}

gboolean qv_chunk_is_list(const QvChunk *chunk, const char *type)
{
    return g_str_equal(chunk->id, "LIST") && g_bytes_get_size(chunk->bytes) >= 4 &&
           memcmp(g_bytes_get_data(chunk->bytes, NULL), type, 4) == 0;
}

/* NULL if the file ends first. */
static GBytes *read_at(int fd, int64_t offset, size_t size)
{
    g_autofree guint8 *bytes = g_malloc(size + 1);
    return pread(fd, bytes, size, offset) == (ssize_t)size
               ? g_bytes_new_take(g_steal_pointer(&bytes), size)
               : NULL;
}

static gboolean is_one_of(const char *id, const char *ids)
{
    for (; *ids; ids += 4)
        if (memcmp(id, ids, 4) == 0)
            return TRUE;
    return FALSE;
}

typedef struct {
    QvChunks *chunks;
    int fd;
    int64_t room;
} Walk;

static void keep(Walk *walk, const char *id, int64_t offset, int64_t size)
{
    QvChunk chunk = {.bytes = size <= walk->room && offset + size <= walk->chunks->file_size
                                  ? read_at(walk->fd, offset, size)
                                  : NULL};
    walk->chunks->has_skipped |= size > walk->room && offset + size <= walk->chunks->file_size;
    if (!chunk.bytes)
        return;
    g_strlcpy(chunk.id, id, sizeof chunk.id);
    walk->room -= size;
    g_array_append_val(walk->chunks->list, chunk);
}

static gboolean id_at(const Walk *walk, int64_t offset, char id[5])
{
    id[4] = 0;
    if (pread(walk->fd, id, 4, offset) != 4)
        return FALSE;
    for (int i = 0; i < 4; i++)
        if (!g_ascii_isprint(id[i]))
            return FALSE;
    return TRUE;
}

static int64_t size_at(const Walk *walk, int64_t offset, size_t size)
{
    g_autoptr(GBytes) bytes = read_at(walk->fd, offset, size);
    guint64 value = bytes ? bytes_value(bytes, 0, size, walk->chunks->family != QV_FAMILY_RIFF) : 0;
    return (int64_t)MIN(value, G_MAXINT64 / 4);
}

static void walk_chunks(Walk *walk)
{
    static const char *const LEFT_OUT =
        "ds64factPEAKlevlMD5 JUNKjunkPAD FLLRfllrminfelm1ovwfumidDGDALGWVResUFVERCOMMCHAN";
    QvChunks *chunks = walk->chunks;
    int64_t at = 12, wide_size = 0;
    char id[5];
    for (int n = 0; id_at(walk, at, id); n++) {
        int64_t size = size_at(walk, at + 4, 4);
        if (n == QV_MAX_CHUNKS) {
            chunks->has_skipped = TRUE;
            return;
        }
        if (at + 8 + size <= chunks->file_size)
            chunks->ends_with_sound = FALSE;
        if (is_one_of(id, "ds64"))
            wide_size = size_at(walk, at + 16, 8);
        if (is_one_of(id, "dataSSND") && chunks->sound_start == 0) {
            chunks->sound_start = at + 8;
            chunks->ends_with_sound = TRUE;
            chunks->sound_size = size = size == G_MAXUINT32 && wide_size ? wide_size : size;
        } else if (!is_one_of(id, LEFT_OUT) && !is_one_of(id, "dataSSND")) {
            keep(walk, id, at + 8, size);
        }
        at += 8 + size;
        /* Some programs leave out the byte that pads a chunk of odd size. */
        at += size % 2 && size_at(walk, at, 1) <= ' ';
    }
}

/* Application data, the comments, a cue sheet and pictures. */
static void walk_flac_blocks(Walk *walk, int64_t at)
{
    int64_t type = 0;
    for (int n = 0; n < QV_MAX_CHUNKS && at < walk->chunks->file_size && !(type & FLAC_LAST); n++) {
        type = size_at(walk, at, 1);
        int64_t size = size_at(walk, at + 1, 3), kind = type & ~FLAC_LAST;
        if (kind == 2 || (kind >= 4 && kind <= 6))
            keep(walk, (char[]){(char)('0' + kind), 0}, at + 4, size);
        at += 4 + size;
    }
}

static void walk_caf_chunks(Walk *walk)
{
    char id[5];
    for (int64_t at = 8, n = 0, size = 0; n < QV_MAX_CHUNKS && id_at(walk, at, id);
         at += 12 + size, n++) {
        size = size_at(walk, at + 4, 8);
        if (is_one_of(id, "data")) { /* after a count of edits; a size of −1 reaches the end */
            walk->chunks->sound_start = at + 16;
            walk->chunks->sound_size = size < G_MAXINT64 / 4 ? size - 4 : 0;
        } else if (!is_one_of(id, "freechanpaktkukipeakovvw")) {
            keep(walk, id, at + 12, size);
        }
    }
}

/* Its names are GUIDs. Most start as WAV's do; the others are markers and summaries. */
static void walk_w64_chunks(Walk *walk)
{
    char id[5];
    for (int64_t at = 40, n = 0; n < QV_MAX_CHUNKS; n++) {
        g_autoptr(GBytes) header = read_at(walk->fd, at, 24);
        guint64 size = header ? qv_bytes_little(header, 16, 8) : 0;
        if (size < 24 || size > (guint64)walk->chunks->file_size)
            return;
        if (!id_at(walk, at, id))
            g_strlcpy(id, "mark", sizeof id);
        if (!is_one_of(id, "fmt factdatajunklevlPEAK"))
            keep(walk, id, at + 24, (int64_t)size - 24);
        at += (int64_t)(size + 7) / 8 * 8;
    }
}

/* It leads an MP3 file, and sometimes a FLAC file. Returns its size. */
static int64_t walk_id3(Walk *walk, const char *head)
{
    int64_t size = 0;
    for (int i = 6; i < ID3_HEADER_BYTES; i++)
        size = size << 7 | (head[i] & 0x7f);
    size += head[5] & ID3_HAS_FOOTER ? 2 * ID3_HEADER_BYTES : ID3_HEADER_BYTES;
    keep(walk, "id3 ", 0, size);
    return size;
}

static void chunk_clear(gpointer chunk)
{
    g_bytes_unref(((QvChunk *)chunk)->bytes);
}

QvChunks qv_chunks_read(int fd)
{
    QvChunks chunks = {.list = g_array_new(FALSE, FALSE, sizeof(QvChunk)),
                       .file_size = lseek(fd, 0, SEEK_END)};
    g_array_set_clear_func(chunks.list, chunk_clear);
    Walk walk = {&chunks, fd, QV_MAX_CHUNK_BYTES};
    char head[12];
    if (pread(fd, head, sizeof head, 0) != sizeof head)
        return chunks;
    int64_t start = memcmp(head, "ID3", 3) == 0 ? walk_id3(&walk, head) : 0;
    char id[5];
    if (is_one_of(head, "RIFFRF64BW64") && is_one_of(head + 8, "WAVE")) {
        chunks.family = QV_FAMILY_RIFF;
        walk_chunks(&walk);
    } else if (is_one_of(head, "FORM") && is_one_of(head + 8, "AIFFAIFC")) {
        chunks.family = QV_FAMILY_AIFF;
        walk_chunks(&walk);
    } else if (id_at(&walk, start, id) && is_one_of(id, "fLaC")) {
        chunks.family = QV_FAMILY_FLAC;
        walk_flac_blocks(&walk, start + 4);
    } else if (is_one_of(head, "caff")) {
        walk_caf_chunks(&walk);
    } else if (is_one_of(head, "riff")) {
        walk_w64_chunks(&walk);
    }
    return chunks;
}

void qv_chunks_clear(QvChunks *chunks)
{
    g_clear_pointer(&chunks->list, g_array_unref);
}
