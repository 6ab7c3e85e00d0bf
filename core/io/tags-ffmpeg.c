#include "io/tags-ffmpeg.h"

#include "base/ffmpeg.h"

/* None of these opens another file. */
#define CONTAINERS "mov,matroska,caf,w64,avi,asf,flv,ogg,wv,ape,tta,au"

static const char *key_for(const char *name)
{
    static const char *const NAMES[][2] = {{"album_artist", "ALBUMARTIST"},
                                           {"track", "TRACKNUMBER"},
                                           {"disc", "DISCNUMBER"},
                                           {"encoded_by", "ENCODEDBY"},
                                           {"comments", "COMMENT"}};
    for (size_t i = 0; i < G_N_ELEMENTS(NAMES); i++)
        if (g_ascii_strcasecmp(name, NAMES[i][0]) == 0)
            return NAMES[i][1];
    return name;
}

static void add_entries(QvTags *tags, const AVDictionary *entries)
{
    static const char *const OF_THE_CONTAINER[] = {
        "MAJOR_BRAND", "MINOR_VERSION", "COMPATIBLE_BRANDS", "HANDLER_NAME",
        "VENDOR_ID",   "DURATION",      "TIMECODE",          NULL};
    g_autoptr(GHashTable) keys = g_hash_table_new(g_str_hash, g_str_equal),
                          values = g_hash_table_new(g_str_hash, g_str_equal);
    for (guint i = 0; i < tags->texts->len; i++) {
        g_hash_table_add(keys, g_array_index(tags->texts, QvTag, i).key);
        g_hash_table_add(values, g_array_index(tags->texts, QvTag, i).value);
    }
    const AVDictionaryEntry *entry = NULL;
    while ((entry = qv_ffmpeg()->av_dict_get(entries, "", entry, AV_DICT_IGNORE_SUFFIX))) {
        g_autofree char *key = g_ascii_strup(key_for(entry->key), -1);
        gboolean is_unknown_language =
            g_str_equal(key, "LANGUAGE") && g_str_equal(entry->value, "und");
        if (!g_strv_contains(OF_THE_CONTAINER, key) && !is_unknown_language &&
            !g_hash_table_contains(keys, key) && !g_hash_table_contains(values, entry->value))
            qv_tags_add(tags, key, entry->value);
    }
}

void qv_tags_read_container(QvTags *tags, const char *path)
{
    if (!qv_ffmpeg())
        return;
    g_autofree char *url = g_strconcat("file:", path, NULL);
    AVDictionary *options = NULL;
    qv_ffmpeg()->av_dict_set(&options, "format_whitelist", CONTAINERS, 0);
    qv_ffmpeg()->av_dict_set(&options, "protocol_whitelist", "file", 0);
    AVFormatContext *container = NULL;
    int status = qv_ffmpeg()->avformat_open_input(&container, url, NULL, &options);
    qv_ffmpeg()->av_dict_free(&options);
    if (status < 0)
        return;
    add_entries(tags, container->metadata);
    int sound = qv_ffmpeg()->av_find_best_stream(container, AVMEDIA_TYPE_AUDIO, -1, -1, NULL, 0);
    if (sound >= 0)
        add_entries(tags, container->streams[sound]->metadata);
    tags->has_more_elsewhere |= container->nb_chapters > 0;
    for (unsigned i = 0; tags->pictures->len == 0 && i < container->nb_streams; i++)
        if (container->streams[i]->disposition & AV_DISPOSITION_ATTACHED_PIC)
            tags->has_more_elsewhere = TRUE;
    qv_ffmpeg()->avformat_close_input(&container);
}
