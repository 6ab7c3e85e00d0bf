#include "io/tags.h"

#include <sndfile.h>

const QvCommonTag QV_COMMON_TAGS[QV_N_COMMON_TAGS] = {
    {"TITLE", "INAM", SF_STR_TITLE, TRUE},
    {"COPYRIGHT", "ICOP", SF_STR_COPYRIGHT, TRUE},
    {QV_TAG_ENCODER, "ISFT", SF_STR_SOFTWARE, TRUE},
    {"ARTIST", "IART", SF_STR_ARTIST, TRUE},
    {"COMMENT", "ICMT", SF_STR_COMMENT, TRUE},
    {"DATE", "ICRD", SF_STR_DATE, FALSE},
    {"ALBUM", "IPRD", SF_STR_ALBUM, FALSE},
    {"LICENSE", NULL, SF_STR_LICENSE, FALSE},
    {"TRACKNUMBER", "ITRK", SF_STR_TRACKNUMBER, FALSE},
    {"GENRE", "IGNR", SF_STR_GENRE, FALSE}};

static void tag_clear(gpointer tag)
{
    g_free(((QvTag *)tag)->key);
    g_free(((QvTag *)tag)->value);
}

QvTags *qv_tags_new(void)
{
    QvTags *tags = g_new0(QvTags, 1);
    tags->texts = g_array_new(FALSE, FALSE, sizeof(QvTag));
    g_array_set_clear_func(tags->texts, tag_clear);
    tags->pictures = g_ptr_array_new_with_free_func((GDestroyNotify)g_bytes_unref);
    return tags;
}

void qv_tags_free(QvTags *tags)
{
    g_array_unref(tags->texts);
    g_ptr_array_unref(tags->pictures);
    g_clear_pointer(&tags->id3, g_bytes_unref);
    g_free(tags);
}

void qv_tags_add(QvTags *tags, const char *key, const char *value)
{
    /* In another file these would be false: a player would trim or route its sound by them. */
    static const char *const OF_ONE_FILE[] = {"ITUNSMPB", "COMMENT:ITUNSMPB", "LENGTH",
                                              "WAVEFORMATEXTENSIBLE_CHANNEL_MASK", NULL};
    static const char *const ENCODER_KEYS[] = {"ENCODING", "SOFTWARE", NULL};
    if (!*key || !value || !*value)
        return;
    g_autofree char *upper = g_ascii_strup(key, -1);
    if (g_strv_contains(OF_ONE_FILE, upper))
        return;
    QvTag tag = {
        g_utf8_make_valid(g_strv_contains(ENCODER_KEYS, upper) ? QV_TAG_ENCODER : upper, -1),
        g_utf8_make_valid(value, -1)};
    g_array_append_val(tags->texts, tag);
}

const char *qv_tags_get(const QvTags *tags, const char *key)
{
    for (guint i = 0; i < tags->texts->len; i++)
        if (g_str_equal(g_array_index(tags->texts, QvTag, i).key, key))
            return g_array_index(tags->texts, QvTag, i).value;
    return NULL;
}
