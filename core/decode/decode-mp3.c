/* MPEG audio, through mpg123. Files that were joined are read part by part, so that each loses the
 * encoder's delay and padding that its own header states. */
#include "decode/decoding.h"
#include "io/layout.h"

#include <mpg123.h>
#include <string.h>
#include <unistd.h>

#define MOST_FRAME_SAMPLES (2 * 1152)
#define ID3V1_BYTES 128
#define APE_FOOTER_BYTES 32
#define APE_SIZE_AT 12

typedef struct {
    QvDecoding *decoding;
    QvExtent rest;     /* from the end of the last part */
    int64_t frame_end; /* in the file, of the last frame that was decoded; 0 before the first */
    int64_t n_frames;  /* of this part so far */
    gboolean is_short; /* the last part had fewer frames than it states */
} Mp3;

static mpg123_ssize_t on_read(void *extent, void *bytes, size_t n_bytes)
{
    return qv_extent_read(extent, bytes, (int64_t)n_bytes);
}

static off_t on_seek(void *extent, off_t offset, int whence)
{
    return qv_extent_seek(extent, offset, whence);
}

static gboolean says(int fd, int64_t offset, const char *magic)
{
    char bytes[8];
    size_t size = strlen(magic);
    return pread(fd, bytes, size, offset) == (ssize_t)size && memcmp(bytes, magic, size) == 0;
}

/* A picture in a tag could pass for frames. */
static void leave_out_last_tags(QvExtent *extent)
{
    int64_t end = extent->end;
    if (says(extent->fd, end - ID3V1_BYTES, "TAG"))
        end -= ID3V1_BYTES;
    guint32 size = 0;
    if (says(extent->fd, end - APE_FOOTER_BYTES, "APETAGEX") &&
        pread(extent->fd, &size, sizeof size, end - APE_FOOTER_BYTES + APE_SIZE_AT) == sizeof size)
        extent->end = MAX(end - GUINT32_FROM_LE(size), extent->start);
}

static mpg123_handle *open_part(QvExtent *extent)
{
    mpg123_handle *handle = mpg123_new(NULL, NULL);
    if (!handle)
        return NULL;
    mpg123_param(handle, MPG123_REMOVE_FLAGS, MPG123_AUTO_RESAMPLE, 0);
    mpg123_param(handle, MPG123_ADD_FLAGS,
                 MPG123_QUIET | MPG123_FORCE_FLOAT | MPG123_GAPLESS | MPG123_NO_FRANKENSTEIN |
                     MPG123_SKIP_ID3V2,
                 0);
    mpg123_param(handle, MPG123_RESYNC_LIMIT, -1, 0); /* past a hole of any size */
    mpg123_replace_reader_handle(handle, on_read, on_seek, NULL);
    if (mpg123_open_handle(handle, extent) != MPG123_OK)
        g_clear_pointer(&handle, mpg123_delete);
    return handle;
}

static gboolean put_frame(Mp3 *self, mpg123_handle *handle, const float *samples, int n_samples)
{
    static const char *const LAYERS[] = {"MPEG Layer I", "MPEG Layer II", "MPEG Layer III"};
    struct mpg123_frameinfo frame;
    if (mpg123_info(handle, &frame) != MPG123_OK || n_samples > MOST_FRAME_SAMPLES)
        return FALSE;
    int fd = self->rest.fd, n_channels = frame.mode == MPG123_M_MONO ? 1 : 2;
    int64_t start = self->rest.start + mpg123_framepos(handle), end = self->frame_end;
    /* What may lie between two frames is a tag, or the header frame of the next part. */
    if (end > 0 && start > end && !says(fd, end, "ID3") && !says(fd, end, "TAG") &&
        !says(fd, end, "APETAGEX") && !(end == self->rest.start && says(fd, end, "\xff")))
        qv_decoding_flaws(self->decoding)->is_damaged = TRUE;
    self->frame_end = start + frame.framesize;
    self->n_frames += n_samples / n_channels;
    double frames[MOST_FRAME_SAMPLES];
    for (int i = 0; i < n_samples; i++)
        frames[i] = samples[i];
    QvShape shape = {(int)frame.rate, n_channels, qv_layout_usual_mask(n_channels), QV_FORMAT_FLOAT,
                     LAYERS[CLAMP(frame.layer, 1, 3) - 1]};
    return qv_decoding_put(self->decoding, &self->rest, &shape, frames, n_samples / n_channels);
}

/* Returns whether it had any frames. */
static gboolean decode_part(Mp3 *self)
{
    mpg123_handle *handle = open_part(&self->rest);
    if (!handle)
        return FALSE;
    mpg123_set_filesize(handle, -1); /* so that the length is never a guess from the size */
    int64_t n_stated = mpg123_length(handle);
    self->n_frames = 0;
    for (;;) {
        unsigned char *bytes = NULL;
        size_t n_bytes = 0;
        int status = mpg123_decode_frame(handle, NULL, &bytes, &n_bytes);
        if (status == MPG123_NEW_FORMAT)
            continue;
        if (status != MPG123_OK ||
            !put_frame(self, handle, (const float *)bytes, (int)(n_bytes / sizeof(float))))
            break;
    }
    mpg123_delete(handle);
    if (self->frame_end <= self->rest.start)
        return FALSE;
    qv_decoding_flaws(self->decoding)->is_damaged |= self->is_short;
    self->is_short = self->n_frames < n_stated;
    return TRUE;
}

gboolean qv_decode_mp3(QvDecoding *decoding, QvExtent *extent)
{
    Mp3 self = {.decoding = decoding, .rest = *extent};
    leave_out_last_tags(&self.rest);
    while (qv_decoding_goes_on(decoding) && decode_part(&self)) {
        self.rest.start = self.frame_end;
        self.rest.at = 0;
    }
    QvFlaws *flaws = qv_decoding_flaws(decoding);
    flaws->is_cut_off |= self.is_short && !flaws->is_damaged;
    return self.frame_end > 0;
}
