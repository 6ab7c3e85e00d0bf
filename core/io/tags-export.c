#include "io/tags-export.h"

#include "io/tags-taglib.h"

#include <glib/gi18n-lib.h>

#define FLAC_MOST_BLOCK_BYTES 0xffffff
#define MOST_NAMED_KEYS 8 /* in a warning */

gboolean qv_tags_export_copies(const QvMetadataExport *job)
{
    QvFamily family = qv_family_of(job->container);
    return (family == QV_FAMILY_RIFF || family == QV_FAMILY_AIFF) &&
           family == job->metadata->chunks.family;
}

gboolean qv_chunk_holds_tags(const QvChunk *chunk)
{
    static const char *const IDS[] = {"NAME", "AUTH",           "(c) ",          "ANNO",
                                      "COMT", "APPL",           "info",          "id3 ",
                                      "ID3 ", QV_FLAC_COMMENTS, QV_FLAC_PICTURE, NULL};
    return g_strv_contains(IDS, chunk->id) || qv_chunk_is_list(chunk, "INFO");
}

/* The encoder of another kind of file did not make this one. */
static gboolean is_carried(const char *key)
{
    return !g_str_equal(key, QV_TAG_ENCODER);
}

/* With "; " between several values; or NULL. */
static char *joined_values(const QvTags *tags, const char *key)
{
    GString *text = g_string_new(NULL);
    for (guint i = 0; is_carried(key) && i < tags->texts->len; i++) {
        const QvTag *tag = &g_array_index(tags->texts, QvTag, i);
        if (g_str_equal(tag->key, key))
            g_string_append_printf(text, "%s%s", text->len ? "; " : "", tag->value);
    }
    return g_string_free(text, text->len == 0);
}

static const QvCommonTag *common_tag(const char *key)
{
    for (int i = 0; i < QV_N_COMMON_TAGS; i++)
        if (g_str_equal(QV_COMMON_TAGS[i].key, key))
            return &QV_COMMON_TAGS[i];
    return NULL;
}

static void lose_keys(const QvMetadataExport *job, const GPtrArray *keys)
{
    for (guint i = 0; i < MIN(keys->len, MOST_NAMED_KEYS); i++) {
        g_autofree char *what = g_strdup_printf(_("the tag %s"), (const char *)keys->pdata[i]);
        qv_metadata_export_lose(job, what);
    }
    if (keys->len > MOST_NAMED_KEYS)
        qv_metadata_export_lose(job, _("more tags"));
}

void qv_tags_export_set_strings(const QvMetadataExport *job, SNDFILE *file)
{
    const QvTags *tags = job->metadata->tags;
    QvFamily family = qv_family_of(job->container);
    if (qv_tags_export_copies(job) || (family != QV_FAMILY_AIFF && family != QV_FAMILY_OTHER))
        return;
    gboolean is_set[QV_N_COMMON_TAGS] = {0};
    for (int i = 0; i < QV_N_COMMON_TAGS; i++) {
        g_autofree char *text = joined_values(tags, QV_COMMON_TAGS[i].key);
        is_set[i] = text && (family != QV_FAMILY_AIFF || QV_COMMON_TAGS[i].is_in_aiff) &&
                    sf_set_string(file, QV_COMMON_TAGS[i].string, text) == 0;
    }
    g_autoptr(GPtrArray) lost = g_ptr_array_new();
    for (guint i = 0; family == QV_FAMILY_OTHER && i < tags->texts->len; i++) {
        char *key = g_array_index(tags->texts, QvTag, i).key;
        const QvCommonTag *common = common_tag(key);
        if (is_carried(key) && !(common && is_set[common - QV_COMMON_TAGS]))
            g_ptr_array_add(lost, key);
    }
    lose_keys(job, lost);
}

static void put_info_list(const QvTags *tags, GByteArray *out)
{
    g_autoptr(GByteArray) list = g_byte_array_append(g_byte_array_new(), (const guint8 *)"INFO", 4);
    for (int i = 0; i < QV_N_COMMON_TAGS; i++) {
        g_autofree char *text = joined_values(tags, QV_COMMON_TAGS[i].key);
        if (text && QV_COMMON_TAGS[i].info_id)
            qv_put_chunk(list, QV_FAMILY_RIFF, QV_COMMON_TAGS[i].info_id, text, strlen(text) + 1);
    }
    if (list->len == 4)
        return;
    g_autoptr(GString) rest = g_string_new(NULL);
    for (guint i = 0; i < tags->texts->len; i++) {
        const QvTag *tag = &g_array_index(tags->texts, QvTag, i);
        const QvCommonTag *common = common_tag(tag->key);
        if (!common || !common->info_id)
            g_string_append_printf(rest, "%s%s=%s", rest->len ? "\n" : "", tag->key, tag->value);
    }
    if (rest->len > 0)
        qv_put_chunk(list, QV_FAMILY_RIFF, QV_INFO_ID_OF_THE_REST, rest->str, rest->len + 1);
    qv_put_chunk(out, QV_FAMILY_RIFF, "LIST", list->data, list->len);
}

/* In MP3 and Ogg the tags stand bare. Takes `bytes`, which may be NULL. */
static void put(const QvMetadataExport *job, const char *id, GBytes *bytes, GByteArray *out)
{
    if (!bytes)
        return;
    QvFamily family = qv_family_of(job->container);
    size_t size = 0;
    const void *data = g_bytes_get_data(bytes, &size);
    if (family == QV_FAMILY_MP3 || family == QV_FAMILY_OGG)
        g_byte_array_append(out, data, size);
    else if (family == QV_FAMILY_FLAC && size > FLAC_MOST_BLOCK_BYTES)
        qv_metadata_export_lose(job, _("tags or pictures of over 16 MiB"));
    else
        qv_put_chunk(out, family, id, data, size);
    g_bytes_unref(bytes);
}

void qv_tags_export_put(const QvMetadataExport *job, GByteArray *out)
{
    if (qv_tags_export_copies(job))
        return;
    const QvTags *tags = job->metadata->tags;
    QvFamily family = qv_family_of(job->container);
    gboolean is_flac = family == QV_FAMILY_FLAC, takes_id3 = family == QV_FAMILY_RIFF ||
                                                             family == QV_FAMILY_AIFF ||
                                                             family == QV_FAMILY_MP3;
    g_autoptr(GPtrArray) lost = g_ptr_array_new_with_free_func(g_free);
    if (family == QV_FAMILY_RIFF)
        put_info_list(tags, out);
    if (takes_id3) {
        put(job, family == QV_FAMILY_AIFF ? "ID3 " : "id3 ", qv_tags_render_id3(tags, lost), out);
    } else if (family != QV_FAMILY_OTHER) {
        QvCommentParams params = {.with_pictures = !is_flac,
                                  .with_encoder =
                                      is_flac && job->metadata->chunks.family == QV_FAMILY_FLAC,
                                  .channel_mask = is_flac ? qv_metadata_export_flac_mask(job) : 0};
        if (tags->texts->len > 0 || tags->pictures->len > 0 || params.channel_mask)
            put(job, QV_FLAC_COMMENTS, qv_tags_render_comments(tags, params, lost), out);
        for (guint i = 0; is_flac && i < tags->pictures->len; i++)
            put(job, QV_FLAC_PICTURE, g_bytes_ref(tags->pictures->pdata[i]), out);
    } else if (tags->pictures->len > 0) {
        qv_metadata_export_lose(job, _("pictures"));
    }
    lose_keys(job, lost);
    if (tags->has_more_elsewhere || (tags->has_more_in_id3 && !takes_id3))
        qv_metadata_export_lose(job, _("tags that are not text"));
}
