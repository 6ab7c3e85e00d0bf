#include "io/carry.h"

#include "io/carry-tags.h"

#include <glib/gi18n-lib.h>

#define BEXT_TIME_OFFSET 338
#define AIFF_MAX_MARKERS 32000
#define AIFF_MAX_NAME 255

QvFamily qv_family_of(int container)
{
    if (container == SF_FORMAT_WAV || container == SF_FORMAT_WAVEX || container == SF_FORMAT_RF64)
        return QV_FAMILY_RIFF;
    return container == SF_FORMAT_AIFF   ? QV_FAMILY_AIFF
           : container == SF_FORMAT_FLAC ? QV_FAMILY_FLAC
           : container == SF_FORMAT_MPEG ? QV_FAMILY_MP3
           : container == SF_FORMAT_OGG  ? QV_FAMILY_OGG
                                         : QV_FAMILY_OTHER;
}

void qv_carry_lose(const QvCarry *carry, const char *what)
{
    if (!g_ptr_array_find_with_equal_func(carry->losses, what, g_str_equal, NULL))
        g_ptr_array_add(carry->losses, g_strdup(what));
}

/* Then chunks that nothing here understands can go across. */
static gboolean is_alike(const QvCarry *carry)
{
    QvFamily family = qv_family_of(carry->container);
    return family != QV_FAMILY_OTHER && family == carry->metadata->chunks.family;
}

static gboolean has_usual_layout(const QvCarry *carry)
{
    const int *layout = carry->metadata->layout,
              *usual = qv_metadata_usual_layout(carry->n_channels);
    return !layout || (usual && memcmp(usual, layout, sizeof(int) * carry->n_channels) == 0);
}

guint32 qv_carry_flac_mask(const QvCarry *carry)
{
    static const int PLACES[] = {/* from the lowest bit */
                                 SF_CHANNEL_MAP_LEFT,
                                 SF_CHANNEL_MAP_RIGHT,
                                 SF_CHANNEL_MAP_CENTER,
                                 SF_CHANNEL_MAP_LFE,
                                 SF_CHANNEL_MAP_REAR_LEFT,
                                 SF_CHANNEL_MAP_REAR_RIGHT,
                                 SF_CHANNEL_MAP_FRONT_LEFT_OF_CENTER,
                                 SF_CHANNEL_MAP_FRONT_RIGHT_OF_CENTER,
                                 SF_CHANNEL_MAP_REAR_CENTER,
                                 SF_CHANNEL_MAP_SIDE_LEFT,
                                 SF_CHANNEL_MAP_SIDE_RIGHT,
                                 SF_CHANNEL_MAP_TOP_CENTER,
                                 SF_CHANNEL_MAP_TOP_FRONT_LEFT,
                                 SF_CHANNEL_MAP_TOP_FRONT_CENTER,
                                 SF_CHANNEL_MAP_TOP_FRONT_RIGHT,
                                 SF_CHANNEL_MAP_TOP_REAR_LEFT,
                                 SF_CHANNEL_MAP_TOP_REAR_CENTER,
                                 SF_CHANNEL_MAP_TOP_REAR_RIGHT};
    if (has_usual_layout(carry))
        return 0;
    guint32 mask = 0;
    int n_placed = 0;
    for (size_t bit = 0; bit < G_N_ELEMENTS(PLACES) && n_placed < carry->n_channels; bit++)
        if (carry->metadata->layout[n_placed] == PLACES[bit]) {
            mask |= 1U << bit;
            n_placed++;
        }
    return n_placed == carry->n_channels ? mask : 0;
}

static void set_layout(const QvCarry *carry, SNDFILE *file)
{
    const QvMetadata *metadata = carry->metadata;
    int size = (int)sizeof(int) * carry->n_channels;
    gboolean is_held = TRUE;
    if (metadata->is_ambisonic)
        is_held = carry->container == SF_FORMAT_WAVEX &&
                  sf_command(file, SFC_WAVEX_SET_AMBISONIC, NULL, SF_AMBISONIC_B_FORMAT) ==
                      SF_AMBISONIC_B_FORMAT;
    else if (metadata->layout && carry->container == SF_FORMAT_FLAC)
        is_held = has_usual_layout(carry) || qv_carry_flac_mask(carry);
    else if (metadata->layout)
        is_held = sf_command(file, SFC_SET_CHANNEL_MAP_INFO, metadata->layout, size) == SF_TRUE;
    if (!is_held)
        qv_carry_lose(carry, _("the channel layout"));
}

void qv_carry_set_up(const QvCarry *carry, SNDFILE *file)
{
    /* lossy.h fits the channels to those two. */
    if (carry->container != SF_FORMAT_MPEG && carry->container != SF_FORMAT_OGG)
        set_layout(carry, file);
    qv_carry_set_strings(carry, file);
}

static void put_array(GByteArray *out, QvFamily family, const char *id, const GByteArray *content)
{
    qv_put_chunk(out, family, id, content->data, content->len);
}

static GByteArray *new_list(const char *type)
{
    return g_byte_array_append(g_byte_array_new(), (const guint8 *)type, 4);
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
            qv_carry_lose(carry, _("some loop points"));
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
            qv_carry_lose(carry, _("the notes and lengths of cue points"));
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
            qv_carry_lose(carry, _("cue points"));
        if (loops->len > 0)
            qv_carry_lose(carry, _("loop points"));
    }
}

static gboolean is_among(const QvChunk *chunk, const char *const *ids)
{
    return g_strv_contains(ids, chunk->id);
}

static void put_other(const QvCarry *carry, const QvChunk *chunk, GByteArray *out)
{
    static const char *const REMADE[] = {"fmt ", "desc", "cue ", "smpl", "MARK", "INST", NULL};
    /* These hold positions that are not moved here. */
    static const char *const TIMED[] = {QV_FLAC_CUE_SHEET, "acid", "plst", "r64m", NULL};
    QvFamily family = qv_family_of(carry->container);
    if (is_among(chunk, REMADE) || qv_chunk_is_list(chunk, "adtl") ||
        (qv_chunk_holds_tags(chunk) && !qv_carry_copies_tags(carry)))
        return;
    gboolean takes_bext = g_str_equal(chunk->id, "bext") && family == QV_FAMILY_RIFF;
    if (!takes_bext && (!is_alike(carry) || (carry->frames.start > 0 && is_among(chunk, TIMED)))) {
        g_autofree char *other = g_strdup_printf(_("the “%s” chunk"), chunk->id);
        qv_carry_lose(carry, g_str_equal(chunk->id, "bext")              ? _("the broadcast chunk")
                             : g_str_equal(chunk->id, "mark")            ? _("cue points")
                             : g_str_equal(chunk->id, QV_FLAC_CUE_SHEET) ? _("the cue sheet")
                             : g_str_equal(chunk->id, QV_FLAC_APPLICATION)
                                 ? _("other programs’ data")
                                 : other);
        return;
    }
    size_t size = g_bytes_get_size(chunk->bytes), start = out->len + 8;
    qv_put_chunk(out, family, chunk->id, g_bytes_get_data(chunk->bytes, NULL), size);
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
    qv_carry_put_tags(carry, out);
    put_positions(carry, out);
    if (chunks->has_skipped)
        qv_carry_lose(carry, _("some very large chunks"));
    return g_byte_array_free_to_bytes(out);
}
