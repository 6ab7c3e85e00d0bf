/* What reading and writing through libsndfile share. */
#pragma once

#include <glib.h>
#include <sndfile.h>

/* Does the file hold its samples as pcm.h does? */
static inline gboolean qv_sound_file_is_plain(SNDFILE *file, const SF_INFO *info)
{
    int container = info->format & SF_FORMAT_TYPEMASK, subtype = info->format & SF_FORMAT_SUBMASK;
    return G_BYTE_ORDER == G_LITTLE_ENDIAN && subtype >= SF_FORMAT_PCM_16 &&
           subtype <= SF_FORMAT_DOUBLE &&
           (container == SF_FORMAT_WAV || container == SF_FORMAT_WAVEX ||
            container == SF_FORMAT_RF64 || container == SF_FORMAT_W64 ||
            container == SF_FORMAT_RAW) &&
           !sf_command(file, SFC_RAW_DATA_NEEDS_ENDSWAP, NULL, 0);
}
