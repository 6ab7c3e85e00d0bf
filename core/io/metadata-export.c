#include "io/metadata-export.h"

#include "io/layout.h"
#include "io/tags-export.h"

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

void qv_metadata_export_lose(const QvMetadataExport *job, const char *what)
{
    if (!g_ptr_array_find_with_equal_func(job->losses, what, g_str_equal, NULL))
        g_ptr_array_add(job->losses, g_strdup(what));
}

/* Then chunks that nothing here understands can go across. */
static gboolean is_alike(const QvMetadataExport *job)
{
    QvFamily family = qv_family_of(job->container);
    return family != QV_FAMILY_OTHER && family == job->metadata->chunks.family;
}

static gboolean has_usual_layout(const QvMetadataExport *job)
{
    const int *layout = job->metadata->layout, *usual = qv_layout_usual(job->n_channels);
    return !layout || (usual && memcmp(usual, layout, sizeof(int) * job->n_channels) == 0);
}

guint32 qv_metadata_export_flac_mask(const QvMetadataExport *job)
{
    return has_usual_layout(job) ? 0 : qv_layout_to_mask(job->metadata->layout, job->n_channels);
}

static void set_layout(const QvMetadataExport *job, SNDFILE *file)
{
    const QvMetadata *metadata = job->metadata;
    int size = (int)sizeof(int) * job->n_channels;
    gboolean is_held = TRUE;
    if (metadata->is_ambisonic)
        is_held = job->container == SF_FORMAT_WAVEX &&
                  sf_command(file, SFC_WAVEX_SET_AMBISONIC, NULL, SF_AMBISONIC_B_FORMAT) ==
                      SF_AMBISONIC_B_FORMAT;
    else if (metadata->layout && job->container == SF_FORMAT_FLAC)
        is_held = has_usual_layout(job) || qv_metadata_export_flac_mask(job);
    else if (metadata->layout)
        is_held = sf_command(file, SFC_SET_CHANNEL_MAP_INFO, metadata->layout, size) == SF_TRUE;
    if (!is_held)
        qv_metadata_export_lose(job, _("the channel layout"));
}

void qv_metadata_export_set_up(const QvMetadataExport *job, SNDFILE *file)
{
    /* lossy.h fits the channels to those two. */
    if (job->container != SF_FORMAT_MPEG && job->container != SF_FORMAT_OGG)
        set_layout(job, file);
    qv_tags_export_set_strings(job, file);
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
static GArray *cues_within(const QvMetadataExport *job)
{
    GArray *cues = g_array_new(FALSE, FALSE, sizeof(QvCue));
    for (guint i = 0; i < job->metadata->cues->len; i++) {
        QvCue cue = g_array_index(job->metadata->cues, QvCue, i);
        if (cue.frame < job->frames.start || cue.frame > job->frames.end)
            continue;
        cue.n_frames = MIN(cue.n_frames, job->frames.end - cue.frame);
        cue.frame -= job->frames.start;
        g_array_append_val(cues, cue);
    }
    return cues;
}

static GArray *loops_within(const QvMetadataExport *job)
{
    GArray *loops = g_array_new(FALSE, FALSE, sizeof(QvLoop));
    for (guint i = 0; i < job->metadata->loops->len; i++) {
        QvLoop loop = g_array_index(job->metadata->loops, QvLoop, i);
        loop.start -= job->frames.start;
        loop.end -= job->frames.start;
        /* Many programs write the end one frame late. */
        if (loop.start >= 0 && loop.end <= job->frames.end - job->frames.start + 1)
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

static void put_aiff_loops(const QvMetadataExport *job, GArray *cues, const GArray *loops,
                           GByteArray *out)
{
    /* The root note and its tuning, then every key and velocity, and no gain. */
    guint64 start = qv_bytes_little(job->metadata->sampler, 12, 1) << 56 | 0x007f017f0000;
    for (guint i = 0; i < job->metadata->chunks.list->len; i++)
        if (g_str_equal(g_array_index(job->metadata->chunks.list, QvChunk, i).id, "INST"))
            start = qv_bytes_big(g_array_index(job->metadata->chunks.list, QvChunk, i).bytes, 0, 8);
    g_autoptr(GByteArray) chunk = g_byte_array_new();
    qv_put_big(chunk, start, 8);
    for (guint i = 0; i < 2; i++) {
        const QvLoop *loop = i < loops->len ? &g_array_index(loops, QvLoop, i) : NULL;
        qv_put_big(chunk, loop ? 1 + (loop->direction == 1) : 0, 2);
        qv_put_big(chunk, loop ? marker_at(cues, loop->start) : 0, 2);
        qv_put_big(chunk, loop ? marker_at(cues, loop->end) : 0, 2);
        if (loops->len > 2 || (loop && loop->direction > 1))
            qv_metadata_export_lose(job, _("some loop points"));
    }
    put_array(out, QV_FAMILY_AIFF, "INST", chunk);
}

static void put_aiff_markers(const QvMetadataExport *job, const GArray *cues, GByteArray *out)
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
            qv_metadata_export_lose(job, _("the notes and lengths of cue points"));
    }
    put_array(out, QV_FAMILY_AIFF, "MARK", chunk);
}

static void put_positions(const QvMetadataExport *job, GByteArray *out)
{
    QvFamily family = qv_family_of(job->container);
    g_autoptr(GArray) cues = cues_within(job), loops = loops_within(job);
    if (family == QV_FAMILY_RIFF) {
        put_riff_cues(cues, out);
        if (job->metadata->sampler)
            put_riff_loops(job->metadata->sampler, loops, out);
    } else if (family == QV_FAMILY_AIFF && cues->len <= AIFF_MAX_MARKERS) {
        g_autoptr(GByteArray) instrument = g_byte_array_new();
        if (job->metadata->sampler)
            put_aiff_loops(job, cues, loops, instrument);
        if (cues->len > 0)
            put_aiff_markers(job, cues, out);
        if (instrument->len > 0)
            g_byte_array_append(out, instrument->data, instrument->len);
    } else {
        if (cues->len > 0)
            qv_metadata_export_lose(job, _("cue points"));
        if (loops->len > 0)
            qv_metadata_export_lose(job, _("loop points"));
    }
}

static gboolean is_among(const QvChunk *chunk, const char *const *ids)
{
    return g_strv_contains(ids, chunk->id);
}

static void put_other(const QvMetadataExport *job, const QvChunk *chunk, GByteArray *out)
{
    static const char *const REMADE[] = {"fmt ", "desc", "cue ", "smpl", "MARK", "INST", NULL};
    /* These hold positions that are not moved here. */
    static const char *const TIMED[] = {QV_FLAC_CUE_SHEET, "acid", "plst", "r64m", NULL};
    QvFamily family = qv_family_of(job->container);
    if (is_among(chunk, REMADE) || qv_chunk_is_list(chunk, "adtl") ||
        (qv_chunk_holds_tags(chunk) && !qv_tags_export_copies(job)))
        return;
    gboolean takes_bext = g_str_equal(chunk->id, "bext") && family == QV_FAMILY_RIFF;
    if (!takes_bext && (!is_alike(job) || (job->frames.start > 0 && is_among(chunk, TIMED)))) {
        g_autofree char *other = g_strdup_printf(_("the “%s” chunk"), chunk->id);
        qv_metadata_export_lose(
            job, g_str_equal(chunk->id, "bext")                ? _("the broadcast chunk")
                 : g_str_equal(chunk->id, "mark")              ? _("cue points")
                 : g_str_equal(chunk->id, QV_FLAC_CUE_SHEET)   ? _("the cue sheet")
                 : g_str_equal(chunk->id, QV_FLAC_APPLICATION) ? _("other programs’ data")
                                                               : other);
        return;
    }
    size_t size = g_bytes_get_size(chunk->bytes), start = out->len + 8;
    qv_put_chunk(out, family, chunk->id, g_bytes_get_data(chunk->bytes, NULL), size);
    if (g_str_equal(chunk->id, "bext") && size >= BEXT_TIME_OFFSET + 8) {
        guint64 time =
            GUINT64_TO_LE(qv_bytes_little(chunk->bytes, BEXT_TIME_OFFSET, 8) + job->frames.start);
        memcpy(out->data + start + BEXT_TIME_OFFSET, &time, sizeof time);
    }
}

GBytes *qv_metadata_export_chunks(const QvMetadataExport *job)
{
    const QvChunks *chunks = &job->metadata->chunks;
    GByteArray *out = g_byte_array_new();
    for (guint i = 0; i < chunks->list->len; i++)
        put_other(job, &g_array_index(chunks->list, QvChunk, i), out);
    qv_tags_export_put(job, out);
    put_positions(job, out);
    if (chunks->has_skipped)
        qv_metadata_export_lose(job, _("some very large chunks"));
    return g_byte_array_free_to_bytes(out);
}
