/* The parts of a sound file that lie beside its sound. libsndfile reads few of them, and writes
 * fewer. */
#pragma once

#include <glib.h>
#include <stdint.h>

/* All chunks of a file together; any that would pass this is left out, and counted as lost. */
#define QV_MAX_CHUNK_BYTES (64 << 20)
#define QV_MAX_CHUNKS 4096

typedef enum {
    QV_FAMILY_OTHER, /* whose chunks, if any are read, go into no export */
    QV_FAMILY_RIFF,  /* WAV and RF64 */
    QV_FAMILY_AIFF,
    QV_FAMILY_FLAC,
    QV_FAMILY_MP3, /* these two only of a file that is written */
    QV_FAMILY_OGG,
} QvFamily;

/* The id of a FLAC block is the digit of its type. */
#define QV_FLAC_APPLICATION "2"
#define QV_FLAC_COMMENTS "4"
#define QV_FLAC_CUE_SHEET "5"
#define QV_FLAC_PICTURE "6"

typedef struct {
    char id[5];
    GBytes *bytes;
} QvChunk;

typedef struct {
    QvFamily family;
    gboolean has_skipped;
    GArray *list; /* QvChunk: all but the sound, padding, and summaries of the sound */
    int64_t sound_start, sound_size; /* in bytes, as the file states it; 0 if it has none */
    int64_t file_size;
    gboolean ends_with_sound; /* no chunk follows it */
} QvChunks;

/* Never fails: it gives what it finds. */
QvChunks qv_chunks_read(int fd);
void qv_chunks_clear(QvChunks *chunks);

/* Is it WAV's LIST of that type, such as "INFO"? */
gboolean qv_chunk_is_list(const QvChunk *chunk, const char *type);

/* The value of `size` bytes at `offset`, or 0 if they lie outside. */
guint64 qv_bytes_little(GBytes *bytes, size_t offset, size_t size);
guint64 qv_bytes_big(GBytes *bytes, size_t offset, size_t size);

void qv_put_little(GByteArray *out, guint64 value, size_t size);
void qv_put_big(GByteArray *out, guint64 value, size_t size);
/* With the header and padding of `family`. */
void qv_put_chunk(GByteArray *out, QvFamily family, const char *id, const void *bytes, size_t size);
