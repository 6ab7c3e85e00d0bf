#include "base/printable.h"
#include "cli.h"
#include "edit/repair.h"
#include "edit/schema.h"
#include "picture/axis.h"
#include "transform/slicing.h"

#include <glib/gi18n.h>

static void print_mix(const QvMix *mix)
{
    g_print("%+g dB%s%s", mix->gain_db, mix->mute ? _(", muted") : "",
            mix->solo ? _(", solo") : "");
}

static void print_repair(const QvMark *mark)
{
    static const char *const KINDS[QV_N_REPAIR_KINDS] = {
        [QV_REPAIR_CLIPPING] = N_(", repairs clipping"),
        [QV_REPAIR_CLICKS] = N_(", repairs clicks"),
        [QV_REPAIR_HUM] = N_(", repairs hum"),
        [QV_REPAIR_NOISE] = N_(", repairs noise"),
    };
    g_print("%s", _(KINDS[qv_repair_kind(mark)]));
    if (mark->hz > 0)
        g_print(_(" at %g Hz"), mark->hz);
    if (qv_mark_has_profile(mark))
        g_print(_(" like that from %g to %g s"), mark->profile_s.low, mark->profile_s.high);
    g_print(_(", sensitivity %g"), 100 * mark->sensitivity);
}

gboolean qv_command_info(const QvCall *call, GError **error)
{
    g_autoptr(QvSource) source = NULL;
    g_autoptr(QvProject) project = NULL;
    if (!qv_open_showing_progress(call->input, call->edits, &source, &project, error))
        return FALSE;
    int rate_hz = qv_source_rate_hz(source);
    QvBankParams params =
        qv_slicing_bank_params(qv_slicing_default(rate_hz), &project->transform, rate_hz);
    g_autoptr(QvBank) bank = qv_bank_new(&params, 1, error);
    if (!bank)
        return FALSE;
    int n_bands = qv_bank_n_bands(bank) - 2;
    if (call->json) {
        qv_print_info_json(source, project, n_bands);
        return TRUE;
    }
    g_autofree char *name = qv_printable(qv_source_path(source));
    g_print(_("Recording: %s\nEncoding:  %s\nRate:      %d Hz\nChannels:  %d\n"), name,
            qv_source_encoding(source), rate_hz, qv_source_n_channels(source));
    g_print(_("Length:    %s (%lld frames)\n"), qv_label_time(qv_source_duration_s(source), 3).text,
            (long long)qv_source_n_frames(source));
    g_print(_("Bands:     %d, %d an octave, from %s to %s\n"), n_bands,
            project->transform.bins_per_octave, qv_label_hz(qv_bank_band(bank, 1)->centre_hz).text,
            qv_label_hz(qv_bank_band(bank, n_bands)->centre_hz).text);
    const QvMetadata *metadata = qv_source_metadata(source);
    g_autofree char *title = qv_printable(qv_tags_get(metadata->tags, "TITLE"));
    if (*title)
        g_print(_("Title:     %s\n"), title);
    for (guint i = 0; i < metadata->cues->len; i++) {
        const QvCue *cue = &g_array_index(metadata->cues, QvCue, i);
        g_autofree char *cue_name = qv_printable(cue->name);
        g_print(_("Cue:       %s %s\n"), qv_label_time((double)cue->frame / rate_hz, 3).text,
                cue_name);
    }
    for (int l = 0; l < qv_project_n_layers(project); l++) {
        const QvLayer *layer = qv_project_layer(project, l);
        g_autofree char *layer_name = qv_printable(layer->name);
        g_print(layer->has_notes ? _("Layer:     %s (notes: %u), %+g semitones, ")
                                 : _("Layer:     %s (marks: %u), %+g semitones, "),
                layer_name, layer->marks->len, layer->semitones);
        print_mix(&layer->mix);
        if (qv_layer_find_repair(layer))
            print_repair(qv_layer_find_repair(layer));
        if (layer->focus != QV_FOCUS_PITCH)
            g_print(_(", focus %s"), qv_focus_words[layer->focus]);
        if (layer->bank != QV_BANK_AUTO)
            g_print(_(", bank %s"), qv_bank_words[layer->bank]);
        g_print("\n");
    }
    if (qv_project_n_layers(project) > 0) {
        g_print(_("Remainder: "));
        print_mix(&project->remainder);
        g_print("\n");
    }
    qv_warn_about(source);
    return TRUE;
}
