#include "decode/salvage.h"

#include "io/sound-file.h"

#include <string.h>

#define CAF_LINEAR 0x6c70636d /* "lpcm" */
#define CAF_FLOAT 1
#define CAF_LITTLE 2

static const struct {
    int subtype, size;
    gboolean is_float;
} SUBTYPES[] = {{SF_FORMAT_PCM_S8, 1, FALSE}, {SF_FORMAT_PCM_U8, 1, FALSE},
                {SF_FORMAT_PCM_16, 2, FALSE}, {SF_FORMAT_PCM_24, 3, FALSE},
                {SF_FORMAT_PCM_32, 4, FALSE}, {SF_FORMAT_FLOAT, 4, TRUE},
                {SF_FORMAT_DOUBLE, 8, TRUE}};

static gboolean describe_caf(const QvChunks *chunks, SF_INFO *info)
{
    const QvChunk *description = (QvChunk *)chunks->list->data;
    if (chunks->list->len == 0 || !g_str_equal(description->id, "desc") ||
        qv_bytes_big(description->bytes, 8, 4) != CAF_LINEAR)
        return FALSE;
    guint64 rate_bits = qv_bytes_big(description->bytes, 0, 8),
            flags = qv_bytes_big(description->bytes, 12, 4);
    guint64 frame_size = qv_bytes_big(description->bytes, 16, 4),
            n_channels = qv_bytes_big(description->bytes, 24, 4);
    double rate_hz = 0;
    memcpy(&rate_hz, &rate_bits, sizeof rate_hz);
    for (size_t i = 0; rate_hz >= 1 && rate_hz < G_MAXINT && n_channels > 0 &&
                       n_channels <= G_MAXINT && i < G_N_ELEMENTS(SUBTYPES);
         i++) {
        if (SUBTYPES[i].size * n_channels == frame_size &&
            SUBTYPES[i].is_float == (gboolean)(flags & CAF_FLOAT)) {
            *info = (SF_INFO){.samplerate = (int)rate_hz,
                              .channels = (int)n_channels,
                              .format = SUBTYPES[i].subtype |
                                        (flags & CAF_LITTLE ? SF_ENDIAN_LITTLE : SF_ENDIAN_BIG)};
            return TRUE;
        }
    }
    return FALSE;
}

static gboolean describe_wav(const QvChunks *chunks, SNDFILE *file, SF_INFO *info)
{
    int64_t n_bytes = chunks->file_size - chunks->sound_start;
    gboolean has_wrapped = n_bytes - chunks->sound_size > G_MAXUINT32 ||
                           (chunks->sound_size == G_MAXUINT32 && n_bytes > G_MAXUINT32);
    if (chunks->family != QV_FAMILY_RIFF || !qv_sound_file_is_plain(file, info) ||
        !(has_wrapped || (chunks->sound_size == 0 && chunks->ends_with_sound)))
        return FALSE;
    *info = (SF_INFO){.samplerate = info->samplerate,
                      .channels = info->channels,
                      .format = SF_ENDIAN_LITTLE | (info->format & SF_FORMAT_SUBMASK)};
    return TRUE;
}

gboolean qv_salvage(const QvChunks *chunks, SNDFILE *file, SF_INFO *info)
{
    if (chunks->sound_start == 0 || chunks->sound_start > chunks->file_size ||
        !(file ? describe_wav(chunks, file, info) : describe_caf(chunks, info)))
        return FALSE;
    for (size_t i = 0; i < G_N_ELEMENTS(SUBTYPES); i++)
        if (SUBTYPES[i].subtype == (info->format & SF_FORMAT_SUBMASK))
            info->frames =
                (chunks->file_size - chunks->sound_start) / info->channels / SUBTYPES[i].size;
    info->format |= SF_FORMAT_RAW;
    return TRUE;
}
