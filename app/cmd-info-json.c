/* info --json. Scripts rely on its keys, which docs/command-line.md lists. */
#include "cli.h"
#include "edit/schema.h"
#include "io/json-file.h"

#include <stdio.h>

static GString *add_key(GString *text, const char *key)
{
    g_string_append_printf(text, "%s\"%s\": ", strchr("{[", text->str[text->len - 1]) ? "" : ", ",
                           key);
    return text;
}

static void add_number(GString *text, const char *key, double value)
{
    qv_json_append_number(add_key(text, key), value);
}

static void add_text(GString *text, const char *key, const char *value)
{
    if (value)
        qv_json_append_string(add_key(text, key), value);
    else
        g_string_append(add_key(text, key), "null");
}

static void add_flag(GString *text, const char *key, gboolean value)
{
    g_string_append(add_key(text, key), value ? "true" : "false");
}

static void add_mix(GString *text, const QvMix *mix)
{
    add_number(text, "gain_db", mix->gain_db);
    add_flag(text, "mute", mix->mute);
    add_flag(text, "solo", mix->solo);
}

static void add_metadata(GString *text, const QvMetadata *metadata)
{
    static const char *const TAGS[SF_STR_LAST + 1] = {
        [SF_STR_TITLE] = "title",       [SF_STR_COPYRIGHT] = "copyright",
        [SF_STR_SOFTWARE] = "software", [SF_STR_ARTIST] = "artist",
        [SF_STR_COMMENT] = "comment",   [SF_STR_DATE] = "date",
        [SF_STR_ALBUM] = "album",       [SF_STR_LICENSE] = "license",
        [SF_STR_TRACKNUMBER] = "track", [SF_STR_GENRE] = "genre"};
    g_string_append(add_key(text, "tags"), "{");
    for (int i = 0; i < QV_N_COMMON_TAGS; i++) {
        const char *value = qv_tags_get(metadata->tags, QV_COMMON_TAGS[i].key);
        if (value)
            add_text(text, TAGS[QV_COMMON_TAGS[i].string], value);
    }
    g_string_append(add_key(g_string_append(text, "}"), "cues"), "[");
    for (guint i = 0; i < metadata->cues->len; i++) {
        const QvCue *cue = &g_array_index(metadata->cues, QvCue, i);
        add_number(g_string_append(text, i ? ", {" : "{"), "frame", (double)cue->frame);
        add_text(text, "name", cue->name);
        g_string_append(text, "}");
    }
    g_string_append(add_key(g_string_append(text, "]"), "loops"), "[");
    for (guint i = 0; i < metadata->loops->len; i++) {
        const QvLoop *loop = &g_array_index(metadata->loops, QvLoop, i);
        add_number(g_string_append(text, i ? ", {" : "{"), "start", (double)loop->start);
        add_number(text, "end", (double)loop->end);
        g_string_append(text, "}");
    }
    g_string_append(text, "]");
}

static void add_layers(GString *text, const QvProject *project)
{
    g_string_append(add_key(text, "layers"), "[");
    for (int l = 0; l < qv_project_n_layers(project); l++) {
        const QvLayer *layer = qv_project_layer(project, l);
        add_text(g_string_append(text, l ? ", {" : "{"), "name", layer->name);
        add_number(text, "marks", layer->has_notes ? 0 : layer->marks->len);
        add_number(text, "notes", layer->has_notes ? layer->marks->len : 0);
        add_number(text, "semitones", layer->semitones);
        add_flag(text, "heal", layer->heal);
        add_mix(text, &layer->mix);
        add_text(text, "focus", qv_focus_words[layer->focus]);
        add_text(text, "bank", qv_bank_words[layer->bank]);
        g_string_append(text, "}");
    }
    add_mix(g_string_append(add_key(g_string_append(text, "]"), "remainder"), "{"),
            &project->remainder);
    g_string_append(text, "}");
}

/* As UTF-8, whatever the locale. JSON lets DEL and the C1 controls stand bare, but a terminal would
 * obey them. */
static void print_json(const char *json)
{
    for (const char *at = json; *at; at = g_utf8_next_char(at)) {
        if (g_unichar_iscntrl(g_utf8_get_char(at)))
            printf("\\u%04x", g_utf8_get_char(at));
        else
            fwrite(at, 1, g_utf8_next_char(at) - at, stdout);
    }
    putchar('\n');
}

void qv_print_info_json(const QvSource *source, const QvProject *project, int n_bands)
{
    static const char *const FORMATS[] = {NULL,    "pcm16",  "pcm24", "pcm32",
                                          "float", "double", "pcm8"};
    g_autoptr(GString) text = g_string_new("{");
    g_autofree char *path = g_utf8_make_valid(qv_source_path(source), -1),
                    *warning = qv_source_warning(source);
    add_text(text, "path", path);
    add_text(text, "encoding", qv_source_encoding(source));
    add_text(text, "format", FORMATS[qv_source_format(source)]);
    add_number(text, "rate", qv_source_rate_hz(source));
    add_number(text, "channels", qv_source_n_channels(source));
    add_number(text, "frames", (double)qv_source_n_frames(source));
    add_number(text, "duration_s", qv_source_duration_s(source));
    add_number(text, "bands", n_bands);
    add_metadata(text, qv_source_metadata(source));
    add_layers(text, project);
    add_text(text, "warning", warning);
    print_json(g_string_append(text, "}")->str);
}
