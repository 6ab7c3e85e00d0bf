#include "io/metadata.h"

#include "io/layout.h"
#include "io/tags-ffmpeg.h"
#include "io/tags-taglib.h"

#include <string.h>

#define SAMPLER_BYTES 28

/* Text that is not UTF-8 is most often from Windows. NULL if it is empty. */
static char *text_of(const char *bytes, size_t most)
{
    size_t length = bytes ? strnlen(bytes, most) : 0;
    if (length == 0)
        return NULL;
    char *converted =
        g_utf8_validate(bytes, (gssize)length, NULL)
            ? NULL
            : g_convert(bytes, (gssize)length, "UTF-8", "WINDOWS-1252", NULL, NULL, NULL);
    return converted ? converted : g_utf8_make_valid(bytes, (gssize)length);
}

static char *text_at(GBytes *bytes, size_t offset, size_t most)
{
    size_t size = g_bytes_get_size(bytes);
    return offset < size ? text_of((const char *)g_bytes_get_data(bytes, NULL) + offset,
                                   MIN(most, size - offset))
                         : NULL;
}

static gboolean says(GBytes *bytes, size_t offset, const char *id)
{
    const void *at = g_bytes_get_region(bytes, 1, offset, 4);
    return at && memcmp(at, id, 4) == 0;
}

static void read_cue_chunk(QvMetadata *self, GBytes *bytes)
{
    for (size_t i = 0;
         i < qv_bytes_little(bytes, 0, 4) && 4 + 24 * (i + 1) <= g_bytes_get_size(bytes); i++) {
        QvCue cue = {.id = qv_bytes_little(bytes, 4 + 24 * i, 4),
                     .frame = (int64_t)qv_bytes_little(bytes, 24 + 24 * i, 4)};
        g_array_append_val(self->cues, cue);
    }
}

static void read_sampler_chunk(QvMetadata *self, GBytes *bytes)
{
    if (self->sampler || g_bytes_get_size(bytes) < SAMPLER_BYTES)
        return;
    self->sampler = g_bytes_new_from_bytes(bytes, 0, SAMPLER_BYTES);
    for (size_t i = 0, at = 36;
         i < qv_bytes_little(bytes, SAMPLER_BYTES, 4) && at + 24 <= g_bytes_get_size(bytes);
         i++, at += 24) {
        QvLoop loop = {.id = qv_bytes_little(bytes, at, 4),
                       .direction = qv_bytes_little(bytes, at + 4, 4),
                       .start = (int64_t)qv_bytes_little(bytes, at + 8, 4),
                       .end = (int64_t)qv_bytes_little(bytes, at + 12, 4) + 1,
                       .fraction = qv_bytes_little(bytes, at + 16, 4),
                       .n_plays = qv_bytes_little(bytes, at + 20, 4)};
        g_array_append_val(self->loops, loop);
    }
}

static GHashTable *cues_by_id(const QvMetadata *self)
{
    GHashTable *cues = g_hash_table_new(g_int_hash, g_int_equal);
    for (guint i = 0; i < self->cues->len; i++)
        g_hash_table_insert(cues, &g_array_index(self->cues, QvCue, i).id,
                            &g_array_index(self->cues, QvCue, i));
    return cues;
}

static void read_labels(GBytes *bytes, GHashTable *cues)
{
    for (size_t at = 4, size = 0; at + 8 <= g_bytes_get_size(bytes); at += 8 + size + size % 2) {
        size = qv_bytes_little(bytes, at + 4, 4);
        QvCue *cue = size >= 4
                         ? g_hash_table_lookup(cues, &(guint32){qv_bytes_little(bytes, at + 8, 4)})
                         : NULL;
        if (cue && !cue->name && says(bytes, at, "labl"))
            cue->name = text_at(bytes, at + 12, size - 4);
        else if (cue && !cue->note && says(bytes, at, "note"))
            cue->note = text_at(bytes, at + 12, size - 4);
        else if (cue && says(bytes, at, "ltxt"))
            cue->n_frames = qv_bytes_little(bytes, at + 12, 4);
    }
}

static void read_aiff_markers(QvMetadata *self, GBytes *bytes)
{
    for (size_t i = 0, at = 2; i < qv_bytes_big(bytes, 0, 2) && at + 7 <= g_bytes_get_size(bytes);
         i++) {
        size_t length = qv_bytes_big(bytes, at + 6, 1);
        QvCue cue = {.id = qv_bytes_big(bytes, at, 2),
                     .frame = (int64_t)qv_bytes_big(bytes, at + 2, 4),
                     .name = text_at(bytes, at + 7, length)};
        g_array_append_val(self->cues, cue);
        at += 7 + length + (length + 1) % 2;
    }
}

/* Its two loops name markers, which stay cues too. */
static void read_aiff_instrument(QvMetadata *self, GBytes *bytes, GHashTable *cues)
{
    if (self->sampler)
        return;
    GByteArray *sampler = g_byte_array_new();
    for (int field = 0; field < SAMPLER_BYTES / 4; field++)
        qv_put_little(sampler, field == 3 ? qv_bytes_big(bytes, 0, 1) : 0, 4);
    self->sampler = g_byte_array_free_to_bytes(sampler);
    for (size_t at = 8; at < 20; at += 6) {
        guint32 mode = qv_bytes_big(bytes, at, 2);
        const QvCue *start = g_hash_table_lookup(cues, &(guint32){qv_bytes_big(bytes, at + 2, 2)});
        const QvCue *end = g_hash_table_lookup(cues, &(guint32){qv_bytes_big(bytes, at + 4, 2)});
        if (mode && start && end && start->frame < end->frame)
            g_array_append_vals(
                self->loops, &(QvLoop){start->frame, end->frame, start->id, .direction = mode == 2},
                1);
    }
}

static void read_positions(QvMetadata *self)
{
    const QvChunk *first = (QvChunk *)self->chunks.list->data;
    guint n_chunks = self->chunks.list->len;
    for (guint i = 0; i < n_chunks; i++) {
        if (g_str_equal(first[i].id, "cue "))
            read_cue_chunk(self, first[i].bytes);
        else if (g_str_equal(first[i].id, "MARK"))
            read_aiff_markers(self, first[i].bytes);
        else if (g_str_equal(first[i].id, "smpl"))
            read_sampler_chunk(self, first[i].bytes);
    }
    g_autoptr(GHashTable) cues = cues_by_id(self);
    for (guint i = n_chunks; i-- > 0;) {
        if (qv_chunk_is_list(&first[i], "adtl"))
            read_labels(first[i].bytes, cues);
        else if (g_str_equal(first[i].id, "INST"))
            read_aiff_instrument(self, first[i].bytes, cues);
    }
}

/* TagLib 1 has keys for few of these, and drops text that is not UTF-8. An entry that is not a
 * common tag keeps its id as its key. */
static void read_info_list(QvTags *tags, GBytes *bytes)
{
    for (size_t at = 4, size = 0, n = 0; n < QV_MAX_CHUNKS && at + 8 <= g_bytes_get_size(bytes);
         at += 8 + size + size % 2, n++) {
        size = qv_bytes_little(bytes, at + 4, 4);
        g_autofree char *id = text_at(bytes, at, 4), *text = text_at(bytes, at + 8, size);
        const char *key = says(bytes, at, "IPRT") ? "TRACKNUMBER" : id; /* as FFmpeg writes it */
        for (int i = 0; i < QV_N_COMMON_TAGS; i++)
            if (QV_COMMON_TAGS[i].info_id && says(bytes, at, QV_COMMON_TAGS[i].info_id))
                key = QV_COMMON_TAGS[i].key;
        if (key && !qv_tags_get(tags, key) &&
            !(tags->id3 && says(bytes, at, QV_INFO_ID_OF_THE_REST)))
            qv_tags_add(tags, key, text);
    }
}

/* Where a file has one key in several places, the place that can say most comes first. */
static void read_tags(QvTags *tags, const QvChunks *chunks, const char *path, SNDFILE *file)
{
    const QvChunk *first = (QvChunk *)chunks->list->data;
    for (guint i = 0; i < chunks->list->len; i++) {
        if (g_str_equal(first[i].id, QV_FLAC_COMMENTS))
            qv_tags_read_comments(tags, first[i].bytes);
        else if (g_str_equal(first[i].id, QV_FLAC_PICTURE))
            g_ptr_array_add(tags->pictures, g_bytes_ref(first[i].bytes));
    }
    for (guint i = 0; i < chunks->list->len; i++)
        if (g_ascii_strcasecmp(first[i].id, "id3 ") == 0)
            qv_tags_read_id3(tags, first[i].bytes);
    for (guint i = 0; i < chunks->list->len; i++)
        if (qv_chunk_is_list(&first[i], "INFO"))
            read_info_list(tags, first[i].bytes);
    if (path && chunks->family == QV_FAMILY_OTHER && g_file_test(path, G_FILE_TEST_IS_REGULAR) &&
        !qv_tags_read_file(tags, path))
        qv_tags_read_container(tags, path);
    for (int i = 0; file && i < QV_N_COMMON_TAGS; i++) {
        g_autofree char *text = text_of(sf_get_string(file, QV_COMMON_TAGS[i].string), G_MAXINT);
        if (!qv_tags_get(tags, QV_COMMON_TAGS[i].key))
            qv_tags_add(tags, QV_COMMON_TAGS[i].key, text);
    }
}

static void read_layout(QvMetadata *self, SNDFILE *file, const SF_INFO *info)
{
    int size = (int)sizeof(int) * info->channels, container = info->format & SF_FORMAT_TYPEMASK;
    g_autofree int *layout = g_malloc0(size);
    self->is_ambisonic =
        container == SF_FORMAT_WAVEX &&
        sf_command(file, SFC_WAVEX_GET_AMBISONIC, NULL, 0) == SF_AMBISONIC_B_FORMAT;
    if (sf_command(file, SFC_GET_CHANNEL_MAP_INFO, layout, size) == SF_TRUE &&
        layout[0] != SF_CHANNEL_MAP_INVALID)
        self->layout = g_steal_pointer(&layout);
    /* Mono and stereo need no saying. */
    if (self->layout && info->channels <= 2 &&
        (self->layout[0] == SF_CHANNEL_MAP_MONO ||
         memcmp(self->layout, qv_layout_usual(info->channels), size) == 0))
        g_clear_pointer(&self->layout, g_free);
}

static void cue_clear(gpointer data)
{
    g_free(((QvCue *)data)->name);
    g_free(((QvCue *)data)->note);
}

QvMetadata *qv_metadata_new(const char *path, QvChunks chunks, SNDFILE *file, const SF_INFO *info)
{
    QvMetadata *self = g_new0(QvMetadata, 1);
    self->chunks = chunks;
    self->cues = g_array_new(FALSE, FALSE, sizeof(QvCue));
    self->loops = g_array_new(FALSE, FALSE, sizeof(QvLoop));
    g_array_set_clear_func(self->cues, cue_clear);
    read_positions(self);
    self->tags = qv_tags_new();
    read_tags(self->tags, &chunks, path, file);
    if (file)
        read_layout(self, file, info);
    return self;
}

void qv_metadata_free(QvMetadata *metadata)
{
    qv_tags_free(metadata->tags);
    g_array_unref(metadata->cues);
    g_array_unref(metadata->loops);
    g_clear_pointer(&metadata->sampler, g_bytes_unref);
    g_free(metadata->layout);
    qv_chunks_clear(&metadata->chunks);
    g_free(metadata);
}
