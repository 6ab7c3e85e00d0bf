#include "decode/foreign.h"

#include "base/error.h"

#include <glib/gi18n-lib.h>

/* Those without a name are libsndfile's. */
static const struct {
    size_t offset;
    const char *magic, *name;
} KINDS[] = {
    {4, "ftyp", "M4A / MP4"},
    {0, "\xff\xf1", "AAC"},
    {0, "\xff\xf9", "AAC"},
    {0, "\x30\x26\xb2\x75", "WMA"},
    {0, "\x1a\x45\xdf\xa3", "WebM / Matroska"},
    {0, "wvpk", "WavPack"},
    {0, "MAC ", "Monkey’s Audio"},
    {0, "TTA1", "True Audio"},
    {0, "MPCK", "Musepack"},
    {0, "DSD ", "DSD"},
    {0, "FRM8", "DSD"},
    {0, "#!AMR", "AMR"},
    {0, "\x0b\x77", "AC-3"},
    {0, "\x7f\xfe\x80\x01", "DTS"},
    {8, "AVI ", "AVI"},
    {0, "FLV\x01", "FLV"},
    {0, "RIF", NULL},
    {0, "RF64", NULL},
    {0, "riff", NULL},
    {0, "FORM", NULL},
    {0, "caff", NULL},
    {0, "fLaC", NULL},
    {0, "OggS", NULL},
    {0, "ID3", NULL},
    {0, "\xff\xfb", NULL},
    {0, "\xff\xf3", NULL},
    {0, ".snd", NULL},
};

static int kind_of(const char head[QV_FOREIGN_HEAD_BYTES])
{
    for (int i = 0; i < (int)G_N_ELEMENTS(KINDS); i++)
        if (memcmp(head + KINDS[i].offset, KINDS[i].magic, strlen(KINDS[i].magic)) == 0)
            return i;
    return -1;
}

gboolean qv_foreign_is_sound(const char head[QV_FOREIGN_HEAD_BYTES])
{
    return kind_of(head) >= 0;
}

char *qv_foreign_advice(const char *path)
{
    /* So that ffmpeg takes no name for an option or a protocol. */
    g_autofree char *name = g_filename_display_name(path);
    g_autofree char *plain = g_strconcat(*name == '/' ? "" : "./", name, NULL),
                    *quoted = g_shell_quote(plain);
    return g_strdup_printf(_("Convert it first: ffmpeg -i %s -c:a pcm_f32le converted.wav"),
                           quoted);
}

gboolean qv_foreign_refuse(const char *path, const char head[QV_FOREIGN_HEAD_BYTES], GError **error)
{
    int kind = kind_of(head);
    if (kind < 0 || !KINDS[kind].name)
        return FALSE;
    g_autofree char *advice = qv_foreign_advice(path);
    qv_error_set(error, QV_ERROR_FORMAT, path, _("this is %s, which Qanvas cannot read. %s"),
                 KINDS[kind].name, advice);
    return TRUE;
}
