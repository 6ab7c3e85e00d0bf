/* Compressed files misstate their length and seek inexactly, so they are decoded once, into a
 * nameless file on disk. A decoder reads an extent of the file, and puts the frames that it gets.
 */
#pragma once

#include "decode/converter.h"
#include "io/source-private.h"

#define QV_DECODE_BLOCK_FRAMES 4096

typedef struct QvDecoding QvDecoding;

/* The bytes start … end − 1 of a file, read as if they were all of it. */
typedef struct {
    int fd;
    int64_t start, end;
    int64_t at; /* from `start` */
} QvExtent;

int64_t qv_extent_read(QvExtent *extent, void *bytes, int64_t n_bytes); /* −1 on failure */
int64_t qv_extent_seek(QvExtent *extent, int64_t offset, int whence);

/* Returns FALSE if the bytes are not of its kind, and it has neither put nor failed. */
typedef gboolean (*QvDecoder)(QvDecoding *decoding, QvExtent *extent);

gboolean qv_decode_ffmpeg(QvDecoding *decoding, QvExtent *extent);
gboolean qv_decode_flac(QvDecoding *decoding, QvExtent *extent); /* bare or in Ogg */
gboolean qv_decode_mp3(QvDecoding *decoding, QvExtent *extent);
gboolean qv_decode_ogg(QvDecoding *decoding, QvExtent *extent);

SNDFILE *qv_sndfile_open(const char *path, SF_INFO *info, GError **error);
SNDFILE *qv_sndfile_open_extent(QvExtent *extent, SF_INFO *info);
gboolean qv_is_named_mp3(const char *path);
/* Reads on from where `file` is. `extent` is what it reads from, or NULL. */
void qv_decode_sndfile(QvDecoding *decoding, const QvExtent *extent, SNDFILE *file, QvShape shape,
                       gboolean has_vorbis_order);
QvShape qv_sndfile_shape(const SF_INFO *info);

/* Is it one run of frames, numbered from 0 to the length that it states? Then it can be read in
 * place. Sets `speakers` if so. */
gboolean qv_flac_is_regular(QvExtent extent, guint64 *speakers);

/* ---- For who opens a file */

/* What is wrong with the file is noted in `source`. `name` is for messages. */
QvDecoding *qv_decoding_new(QvSource *source, const char *name, const QvOpenProgress *progress);
void qv_decoding_free(QvDecoding *decoding);
G_DEFINE_AUTOPTR_CLEANUP_FUNC(QvDecoding, qv_decoding_free)

/* Where a later part of the file has a higher rate or more channels than the first, the decoder is
 * run again, so that all parts take the widest shape. Returns what the decoder does. */
gboolean qv_decoding_run(QvDecoding *decoding, QvDecoder decoder, QvExtent extent);
/* Gives the source its shape and length, and returns the file that holds its frames. */
SNDFILE *qv_decoding_finish(QvDecoding *decoding, guint64 *speakers, GError **error);

/* ---- For decoders */

/* Takes frames[n_frames][n_channels], in the order of shape->speakers. `extent` tells the progress,
 * and may be NULL. Returns qv_decoding_goes_on(). */
gboolean qv_decoding_put(QvDecoding *decoding, const QvExtent *extent, const QvShape *shape,
                         const double *frames, int n_frames);
/* FALSE once it has failed or been cancelled. */
gboolean qv_decoding_goes_on(QvDecoding *decoding);
void qv_decoding_fail(QvDecoding *decoding, QvError code, const char *format, ...)
    G_GNUC_PRINTF(3, 4);
QvFlaws *qv_decoding_flaws(QvDecoding *decoding);
