#include "io/carry.h"

#include <glib/gi18n-lib.h>

#define BEXT_TIME_OFFSET 338
#define AIFF_MAX_MARKERS 32000
#define AIFF_MAX_NAME 255

static const struct {
    int tag;
    gboolean is_in_aiff;
    const char *riff_id;
} TAGS[] = {{SF_STR_TITLE, TRUE, "INAM"},        {SF_STR_COPYRIGHT, TRUE, "ICOP"},
            {SF_STR_SOFTWARE, TRUE, "ISFT"},     {SF_STR_ARTIST, TRUE, "IART"},
            {SF_STR_COMMENT, TRUE, "ICMT"},      {SF_STR_DATE, FALSE, "ICRD"},
            {SF_STR_ALBUM, FALSE, "IPRD"},       {SF_STR_LICENSE, FALSE, NULL},
            {SF_STR_TRACKNUMBER, FALSE, "ITRK"}, {SF_STR_GENRE, FALSE, "IGNR"}};

QvFamily qv_family_of(int container)
{
    if (container == SF_FORMAT_WAV || container == SF_FORMAT_WAVEX || container == SF_FORMAT_RF64)
        return QV_FAMILY_RIFF;
    return container == SF_FORMAT_AIFF   ? QV_FAMILY_AIFF
           : container == SF_FORMAT_FLAC ? QV_FAMILY_FLAC
                                         : QV_FAMILY_OTHER;
}

static void lose(const QvCarry *carry, const char *what)
{
    if (!g_ptr_array_find_with_equal_func(carry->losses, what, g_str_equal, NULL))
        g_ptr_array_add(carry->losses, g_strdup(what));
}

/* Then its tags go across in their own chunks, with all that libsndfile does not know. */
static gboolean is_alike(const QvCarry *carry)
{
    QvFamily family = qv_family_of(carry->container);
    return family != QV_FAMILY_OTHER && family == carry->metadata->chunks.family;
}

static void set_layout(const QvCarry *carry, SNDFILE *file)
{
    const QvMetadata *metadata = carry->metadata;
    const int *usual = qv_metadata_usual_layout(carry->n_channels);
    int size = (int)sizeof(int) * carry->n_channels;
    gboolean is_held = TRUE;
    if (metadata->is_ambisonic)
        is_held = carry->container == SF_FORMAT_WAVEX &&
                  sf_command(file, SFC_WAVEX_SET_AMBISONIC, NULL, SF_AMBISONIC_B_FORMAT) ==
                      SF_AMBISONIC_B_FORMAT;
    else if (metadata->layout && carry->container == SF_FORMAT_FLAC)
        is_held = usual && memcmp(usual, metadata->layout, size) == 0;
    else if (metadata->layout)
        is_held = sf_command(file, SFC_SET_CHANNEL_MAP_INFO, metadata->layout, size) == SF_TRUE;
    if (!is_held)
        lose(carry, _("the channel layout"));
}

void qv_carry_set_up(const QvCarry *carry, SNDFILE *file)
{
    set_layout(carry, file);
    QvFamily family = qv_family_of(carry->container);
    for (size_t i = 0; !is_alike(carry) && i < G_N_ELEMENTS(TAGS); i++) {
        const char *text = carry->metadata->tags[TAGS[i].tag];
        /* The encoder of another kind of file did not make this one. */
        if (!text || TAGS[i].tag == SF_STR_SOFTWARE)
            continue;
        gboolean is_held = family == QV_FAMILY_RIFF
                               ? TAGS[i].riff_id != NULL
                               : (family != QV_FAMILY_AIFF || TAGS[i].is_in_aiff) &&
                                     sf_set_string(file, TAGS[i].tag, text) == 0;
        if (!is_held)
            lose(carry, _("some tags"));
    }
    if (carry->metadata->has_more_tags && !is_alike(carry))
        lose(carry, _("some tags"));
}

static void put_array(GByteArray *out, QvFamily family, const char *id, const GByteArray *content)
{
    qv_put_chunk(out, family, id, content->data, content->len);
}

static GByteArray *new_list(const char *type)
{
    return g_byte_array_append(g_byte_array_new(), (const guint8 *)type, 4);
}

static void put_riff_tags(const QvCarry *carry, GByteArray *out)
{
    g_autoptr(GByteArray) list = new_list("INFO");
    for (size_t i = 0; i < G_N_ELEMENTS(TAGS); i++) {
        const char *text = carry->metadata->tags[TAGS[i].tag];
        if (text && TAGS[i].riff_id && TAGS[i].tag != SF_STR_SOFTWARE)
            qv_put_chunk(list, QV_FAMILY_RIFF, TAGS[i].riff_id, text, strlen(text) + 1);
    }
    if (list->len > 4)
        put_array(out, QV_FAMILY_RIFF, "LIST", list);
}

/* Those within the export, at their places in it. The cues borrow their texts. */
static GArray *cues_within(const QvCarry *carry)
{
    GArray *cues = g_array_new(FALSE, FALSE, sizeof(QvCue));
    for (guint i = 0; i < carry->metadata->cues->len; i++) {
        QvCue cue = g_array_index(carry->metadata->cues, QvCue, i);
        if (cue.frame < carry->frames.start || cue.frame > carry->frames.end)
            continue;
        cue.n_frames = MIN(cue.n_frames, carry->frames.end - cue.frame);
        cue.frame -= carry->frames.start;
        g_array_append_val(cues, cue);
    }
    return cues;
}

static GArray *loops_within(const QvCarry *carry)
{
    GArray *loops = g_array_new(FALSE, FALSE, sizeof(QvLoop));
    for (guint i = 0; i < carry->metadata->loops->len; i++) {
        QvLoop loop = g_array_index(carry->metadata->loops, QvLoop, i);
        loop.start -= carry->frames.start;
        loop.end -= carry->frames.start;
        /* Many programs write the end one frame late. */
        if (loop.start >= 0 && loop.end <= carry->frames.end - carry->frames.start + 1)
            g_array_append_val(loops, loop);
    }
    return loops;
}

static void put_label(GByteArray *list, const char *id, const QvCue *cue, const char *text)
{
    g_autoptr(GByteArray) entry = g_byte_array_new();
    qv_put_little(entry, cue->id, 4);
    put_array(list, QV_FAMILY_RIFF, id,
              g_byte_array_append(entry, (const guint8 *)text, strlen(text) + 1));
}

static void put_fields(GByteArray *out, const guint32 *fields, size_t n_fields)
{
    for (size_t i = 0; i < n_fields; i++)
        qv_put_little(out, fields[i], 4);
}

static void put_riff_cues(const GArray *cues, GByteArray *out)
{
    const guint32 data = 0x61746164, region = 0x206e6772; /* "data" and "rgn " */
    g_autoptr(GByteArray) points = g_byte_array_new(), list = new_list("adtl");
    qv_put_little(points, cues->len, 4);
    for (guint i = 0; i < cues->len; i++) {
        const QvCue *cue = &g_array_index(cues, QvCue, i);
        put_fields(points, (guint32[]){cue->id, cue->frame, data, 0, 0, cue->frame}, 6);
        if (cue->name)
            put_label(list, "labl", cue, cue->name);
        if (cue->note)
            put_label(list, "note", cue, cue->note);
        if (cue->n_frames)
            put_fields(g_byte_array_append(list, (const guint8 *)"ltxt", 4),
                       (guint32[]){20, cue->id, cue->n_frames, region, 0, 0}, 6);
    }
    if (cues->len > 0)
        put_array(out, QV_FAMILY_RIFF, "cue ", points);
    if (list->len > 4)
        put_array(out, QV_FAMILY_RIFF, "LIST", list);
}

static void put_riff_loops(GBytes *sampler, const GArray *loops, GByteArray *out)
{
    g_autoptr(GByteArray) chunk = g_bytes_unref_to_array(g_bytes_ref(sampler));
    put_fields(chunk, (guint32[]){loops->len, 0}, 2);
    for (guint i = 0; i < loops->len; i++) {
        QvLoop loop = g_array_index(loops, QvLoop, i);
        put_fields(chunk,
                   (guint32[]){loop.id, loop.direction, loop.start, loop.end - 1, loop.fraction,
                               loop.n_plays},
                   6);
    }
    put_array(out, QV_FAMILY_RIFF, "smpl", chunk);
}

/* Returns the number of the marker at that frame, which it adds if there is none. */
static guint marker_at(GArray *cues, int64_t frame)
{
    for (guint i = 0; i < cues->len; i++)
        if (g_array_index(cues, QvCue, i).frame == frame)
            return i + 1;
    return g_array_append_vals(cues, &(QvCue){.frame = frame}, 1)->len;
}

static void put_aiff_loops(const QvCarry *carry, GArray *cues, const GArray *loops, GByteArray *out)
{
    /* The root note and its tuning, then every key and velocity, and no gain. */
    guint64 start = qv_bytes_little(carry->metadata->sampler, 12, 1) << 56 | 0x007f017f0000;
    for (guint i = 0; i < carry->metadata->chunks.list->len; i++)
        if (g_str_equal(g_array_index(carry->metadata->chunks.list, QvChunk, i).id, "INST"))
            start =
                qv_bytes_big(g_array_index(carry->metadata->chunks.list, QvChunk, i).bytes, 0, 8);
    g_autoptr(GByteArray) chunk = g_byte_array_new();
    qv_put_big(chunk, start, 8);
    for (guint i = 0; i < 2; i++) {
        const QvLoop *loop = i < loops->len ? &g_array_index(loops, QvLoop, i) : NULL;
        qv_put_big(chunk, loop ? 1 + (loop->direction == 1) : 0, 2);
        qv_put_big(chunk, loop ? marker_at(cues, loop->start) : 0, 2);
        qv_put_big(chunk, loop ? marker_at(cues, loop->end) : 0, 2);
        if (loops->len > 2 || (loop && loop->direction > 1))
            lose(carry, _("some loop points"));
    }
    put_array(out, QV_FAMILY_AIFF, "INST", chunk);
}

static void put_aiff_markers(const QvCarry *carry, const GArray *cues, GByteArray *out)
{
    g_autoptr(GByteArray) chunk = g_byte_array_new();
    qv_put_big(chunk, cues->len, 2);
    for (guint i = 0; i < cues->len; i++) {
        const QvCue *cue = &g_array_index(cues, QvCue, i);
        const char *name = cue->name ? cue->name : "", *end = name;
        g_utf8_validate(name, (gssize)strnlen(name, AIFF_MAX_NAME), &end);
        qv_put_big(chunk, i + 1, 2);
        qv_put_big(chunk, cue->frame, 4);
        qv_put_big(chunk, end - name, 1);
        qv_put_big(g_byte_array_append(chunk, (const guint8 *)name, end - name), 0,
                   (end - name + 1) % 2);
        if (*end || cue->note || cue->n_frames)
            lose(carry, _("the notes and lengths of cue points"));
    }
    put_array(out, QV_FAMILY_AIFF, "MARK", chunk);
}

static void put_positions(const QvCarry *carry, GByteArray *out)
{
    QvFamily family = qv_family_of(carry->container);
    g_autoptr(GArray) cues = cues_within(carry), loops = loops_within(carry);
    if (family == QV_FAMILY_RIFF) {
        put_riff_cues(cues, out);
        if (carry->metadata->sampler)
            put_riff_loops(carry->metadata->sampler, loops, out);
    } else if (family == QV_FAMILY_AIFF && cues->len <= AIFF_MAX_MARKERS) {
        g_autoptr(GByteArray) instrument = g_byte_array_new();
        if (carry->metadata->sampler)
            put_aiff_loops(carry, cues, loops, instrument);
        if (cues->len > 0)
            put_aiff_markers(carry, cues, out);
        if (instrument->len > 0)
            g_byte_array_append(out, instrument->data, instrument->len);
    } else {
        if (cues->len > 0)
            lose(carry, _("cue points"));
        if (loops->len > 0)
            lose(carry, _("loop points"));
    }
}

static gboolean is_list(const QvChunk *chunk, const char *type)
{
    return g_str_equal(chunk->id, "LIST") && g_bytes_get_size(chunk->bytes) >= 4 &&
           memcmp(g_bytes_get_data(chunk->bytes, NULL), type, 4) == 0;
}

static gboolean is_among(const QvChunk *chunk, const char *const *ids)
{
    return g_strv_contains(ids, chunk->id);
}

static void put_other(const QvCarry *carry, const QvChunk *chunk, GByteArray *out)
{
    static const char *const REMADE[] = {"fmt ", "desc", "cue ", "smpl", "MARK", "INST", NULL};
    static const char *const TAG_CHUNKS[] = {"NAME", "AUTH", "(c) ", "ANNO", "COMT",
                                             "APPL", "4",    "info", NULL};
    static const char *const ID3[] = {"id3 ", "ID3 ", NULL};
    /* These hold positions that are not moved here. */
    static const char *const TIMED[] = {"5", "acid", "plst", "r64m", NULL};
    QvFamily family = qv_family_of(carry->container);
    gboolean takes_id3 =
        is_among(chunk, ID3) && (family == QV_FAMILY_RIFF || family == QV_FAMILY_AIFF);
    if (is_among(chunk, REMADE) || is_list(chunk, "adtl") ||
        (!is_alike(carry) && (is_among(chunk, TAG_CHUNKS) || is_list(chunk, "INFO"))))
        return;
    gboolean takes_bext = g_str_equal(chunk->id, "bext") && family == QV_FAMILY_RIFF;
    if (!takes_id3 && !takes_bext &&
        (!is_alike(carry) || is_among(chunk, ID3) ||
         (carry->frames.start > 0 && is_among(chunk, TIMED)))) {
        g_autofree char *other = g_strdup_printf(_("the “%s” chunk"), chunk->id);
        lose(carry, g_str_equal(chunk->id, "bext")   ? _("the broadcast chunk")
                    : is_among(chunk, ID3)           ? _("the ID3 tag")
                    : g_str_equal(chunk->id, "mark") ? _("cue points")
                    : g_str_equal(chunk->id, "6")    ? _("pictures")
                    : g_str_equal(chunk->id, "5")    ? _("the cue sheet")
                    : g_str_equal(chunk->id, "2")    ? _("other programs’ data")
                                                     : other);
        return;
    }
    size_t size = g_bytes_get_size(chunk->bytes), start = out->len + 8;
    qv_put_chunk(out, family,
                 takes_id3 && !is_alike(carry) ? ID3[family == QV_FAMILY_AIFF] : chunk->id,
                 g_bytes_get_data(chunk->bytes, NULL), size);
    if (g_str_equal(chunk->id, "bext") && size >= BEXT_TIME_OFFSET + 8) {
        guint64 time =
            GUINT64_TO_LE(qv_bytes_little(chunk->bytes, BEXT_TIME_OFFSET, 8) + carry->frames.start);
        memcpy(out->data + start + BEXT_TIME_OFFSET, &time, sizeof time);
    }
}

GBytes *qv_carry_chunks(const QvCarry *carry)
{
    const QvChunks *chunks = &carry->metadata->chunks;
    GByteArray *out = g_byte_array_new();
    for (guint i = 0; i < chunks->list->len; i++)
        put_other(carry, &g_array_index(chunks->list, QvChunk, i), out);
    if (qv_family_of(carry->container) == QV_FAMILY_RIFF && !is_alike(carry))
        put_riff_tags(carry, out);
    put_positions(carry, out);
    if (chunks->has_skipped)
        lose(carry, _("some very large chunks"));
    return g_byte_array_free_to_bytes(out);
}
