/* info --json. Scripts rely on its keys, which docs/command-line.md lists. */
#include "edit/schema.h"
#include "io/json-file.h"
#include "json-line.h"
#include "repair-plan.h"

static void add_mix(GString *text, const QvMix *mix)
{
    qv_json_add_number(text, "gain_db", mix->gain_db);
    qv_json_add_flag(text, "mute", mix->mute);
    qv_json_add_flag(text, "solo", mix->solo);
}

static void add_metadata(GString *text, const QvMetadata *metadata)
{
    static const char *const TAGS[SF_STR_LAST + 1] = {
        [SF_STR_TITLE] = "title",       [SF_STR_COPYRIGHT] = "copyright",
        [SF_STR_SOFTWARE] = "software", [SF_STR_ARTIST] = "artist",
        [SF_STR_COMMENT] = "comment",   [SF_STR_DATE] = "date",
        [SF_STR_ALBUM] = "album",       [SF_STR_LICENSE] = "license",
        [SF_STR_TRACKNUMBER] = "track", [SF_STR_GENRE] = "genre"};
    g_string_append(qv_json_add_key(text, "tags"), "{");
    for (int i = 0; i < QV_N_COMMON_TAGS; i++) {
        const char *value = qv_tags_get(metadata->tags, QV_COMMON_TAGS[i].key);
        if (value)
            qv_json_add_text(text, TAGS[QV_COMMON_TAGS[i].string], value);
    }
    g_string_append(qv_json_add_key(g_string_append(text, "}"), "cues"), "[");
    for (guint i = 0; i < metadata->cues->len; i++) {
        const QvCue *cue = &g_array_index(metadata->cues, QvCue, i);
        qv_json_add_number(g_string_append(text, i ? ", {" : "{"), "frame", (double)cue->frame);
        qv_json_add_text(text, "name", cue->name);
        g_string_append(text, "}");
    }
    g_string_append(qv_json_add_key(g_string_append(text, "]"), "loops"), "[");
    for (guint i = 0; i < metadata->loops->len; i++) {
        const QvLoop *loop = &g_array_index(metadata->loops, QvLoop, i);
        qv_json_add_number(g_string_append(text, i ? ", {" : "{"), "start", (double)loop->start);
        qv_json_add_number(text, "end", (double)loop->end);
        g_string_append(text, "}");
    }
    g_string_append(text, "]");
}

static void add_repair(GString *text, const QvMark *mark)
{
    if (!mark) {
        qv_json_add_text(text, "repair", NULL);
        return;
    }
    g_string_append(qv_json_add_key(text, "repair"), "{");
    qv_json_add_text(text, "kind", qv_repair_words[qv_repair_kind(mark)]);
    qv_json_add_number(text, "sensitivity", mark->sensitivity);
    if (mark->hz > 0)
        qv_json_add_number(text, "hz", mark->hz);
    if (qv_mark_has_profile(mark)) {
        qv_json_append_number(g_string_append(qv_json_add_key(text, "profile_s"), "["),
                              mark->profile_s.low);
        qv_json_append_number(g_string_append(text, ", "), mark->profile_s.high);
        g_string_append(text, "]");
    }
    g_string_append(text, "}");
}

static void add_layers(GString *text, const QvProject *project)
{
    g_string_append(qv_json_add_key(text, "layers"), "[");
    for (int l = 0; l < qv_project_n_layers(project); l++) {
        const QvLayer *layer = qv_project_layer(project, l);
        qv_json_add_text(g_string_append(text, l ? ", {" : "{"), "name", layer->name);
        qv_json_add_number(text, "marks", layer->has_notes ? 0 : layer->marks->len);
        qv_json_add_number(text, "notes", layer->has_notes ? layer->marks->len : 0);
        qv_json_add_number(text, "semitones", layer->semitones);
        qv_json_add_flag(text, "heal", layer->heal);
        add_repair(text, qv_layer_find_repair(layer));
        add_mix(text, &layer->mix);
        qv_json_add_text(text, "focus", qv_focus_words[layer->focus]);
        qv_json_add_text(text, "bank", qv_bank_words[layer->bank]);
        g_string_append(text, "}");
    }
    add_mix(g_string_append(qv_json_add_key(g_string_append(text, "]"), "remainder"), "{"),
            &project->remainder);
    g_string_append(text, "}");
}

void qv_print_info_json(const QvSource *source, const QvProject *project, int n_bands)
{
    static const char *const FORMATS[] = {NULL,    "pcm16",  "pcm24", "pcm32",
                                          "float", "double", "pcm8"};
    g_autoptr(GString) text = g_string_new("{");
    g_autofree char *warning = qv_source_warning(source);
    qv_json_add_text(text, "path", qv_source_path(source));
    qv_json_add_text(text, "encoding", qv_source_encoding(source));
    qv_json_add_text(text, "format", FORMATS[qv_source_format(source)]);
    qv_json_add_number(text, "rate", qv_source_rate_hz(source));
    qv_json_add_number(text, "channels", qv_source_n_channels(source));
    qv_json_add_number(text, "frames", (double)qv_source_n_frames(source));
    qv_json_add_number(text, "duration_s", qv_source_duration_s(source));
    qv_json_add_number(text, "bands", n_bands);
    add_metadata(text, qv_source_metadata(source));
    add_layers(text, project);
    qv_json_add_text(text, "warning", warning);
    qv_json_print(g_string_append(text, "}"));
}
