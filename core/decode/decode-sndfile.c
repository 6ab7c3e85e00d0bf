/* What libsndfile decodes: Vorbis, Opus, the compressed kinds of WAV, and what comes by pipe. */
#include "base/error.h"
#include "decode/decoding.h"
#include "io/layout.h"

#include <fcntl.h>
#include <glib/gi18n-lib.h>
#include <string.h>

/* A failed sf_open() leaves its cause in a global. */
G_LOCK_DEFINE_STATIC(opening);

static sf_count_t on_read(void *bytes, sf_count_t n_bytes, void *extent)
{
    return qv_extent_read(extent, bytes, n_bytes);
}

static sf_count_t on_seek(sf_count_t offset, int whence, void *extent)
{
    return qv_extent_seek(extent, offset, whence);
}

static sf_count_t on_tell(void *extent)
{
    return ((QvExtent *)extent)->at;
}

static sf_count_t on_length(void *extent)
{
    return ((QvExtent *)extent)->end - ((QvExtent *)extent)->start;
}

SNDFILE *qv_sndfile_open_extent(QvExtent *extent, SF_INFO *info)
{
    SF_VIRTUAL_IO calls = {
        .get_filelen = on_length, .seek = on_seek, .read = on_read, .tell = on_tell};
    G_LOCK(opening);
    SNDFILE *file = sf_open_virtual(&calls, SFM_READ, info, extent);
    G_UNLOCK(opening);
    return file;
}

gboolean qv_is_named_mp3(const char *path)
{
    const char *dot = strrchr(path, '.');
    return dot && g_ascii_strcasecmp(dot, ".mp3") == 0;
}

SNDFILE *qv_sndfile_open(const char *path, SF_INFO *info, GError **error)
{
    /* To libsndfile, "-" is standard input. And whatever it does not know in a file named as an MP3
     * goes to its mpg123, which prints; so such a name is kept from it. */
    g_autofree char *whole = g_canonicalize_filename(path, NULL);
    int fd = qv_is_named_mp3(path) ? open(path, O_RDONLY | O_CLOEXEC) : -1;
    G_LOCK(opening);
    SNDFILE *file = fd >= 0 ? sf_open_fd(fd, SFM_READ, info, TRUE)
                            : sf_open(g_str_equal(path, "-") ? whole : path, SFM_READ, info);
    if (!file)
        qv_error_set(error, QV_ERROR_FORMAT, path, _("not audio that Qanvas can read. %s"),
                     sf_strerror(NULL));
    G_UNLOCK(opening);
    return file;
}

static QvSampleFormat format_of(int subtype)
{
    switch (subtype) {
    case SF_FORMAT_PCM_S8:
    case SF_FORMAT_PCM_U8:
        return QV_FORMAT_PCM8;
    case SF_FORMAT_PCM_24:
    case SF_FORMAT_ALAC_20:
    case SF_FORMAT_ALAC_24:
    case SF_FORMAT_DWVW_24:
        return QV_FORMAT_PCM24;
    case SF_FORMAT_PCM_32:
    case SF_FORMAT_ALAC_32:
        return QV_FORMAT_PCM32;
    case SF_FORMAT_DOUBLE:
        return QV_FORMAT_DOUBLE;
    case SF_FORMAT_FLOAT:
    case SF_FORMAT_VORBIS:
    case SF_FORMAT_OPUS:
    case SF_FORMAT_MPEG_LAYER_I:
    case SF_FORMAT_MPEG_LAYER_II:
    case SF_FORMAT_MPEG_LAYER_III:
        return QV_FORMAT_FLOAT;
    default:
        return QV_FORMAT_PCM16;
    }
}

QvShape qv_sndfile_shape(const SF_INFO *info)
{
    SF_FORMAT_INFO subtype = {.format = info->format & SF_FORMAT_SUBMASK, .name = ""};
    sf_command(NULL, SFC_GET_FORMAT_INFO, &subtype, sizeof subtype);
    return (QvShape){.rate_hz = info->samplerate,
                     .n_channels = info->channels,
                     .format = format_of(info->format & SF_FORMAT_SUBMASK),
                     .encoding = subtype.name ? subtype.name : ""};
}

void qv_decode_sndfile(QvDecoding *decoding, const QvExtent *extent, SNDFILE *file, QvShape shape,
                       gboolean has_vorbis_order)
{
    g_autofree double *block = g_new(double, (size_t)QV_DECODE_BLOCK_FRAMES *shape.n_channels);
    if (has_vorbis_order)
        shape.speakers = qv_layout_usual_mask(shape.n_channels);
    int n_frames = 0;
    do {
        n_frames = (int)sf_readf_double(file, block, QV_DECODE_BLOCK_FRAMES);
        qv_decoding_flaws(decoding)->is_cut_off |= sf_error(file) != 0;
        if (has_vorbis_order)
            qv_layout_reorder_vorbis(block, n_frames, shape.n_channels);
    } while (n_frames > 0 && qv_decoding_put(decoding, extent, &shape, block, n_frames));
}
