#include "render/note-mixer.h"

#include "base/digest.h"
#include "edit/note.h"
#include "render/phrase-sound.h"

/* A note has one set of partials, so it does with broader bands than a whole layer. Their short
 * hop wastes less work to each side of it. */
#define TRANSPOSER_HOPS_PER_SLICE 16

typedef struct {
    guint id;
    QvTransposeBank bank;
    guint64 digest;
    QvPhrase *whole; /* NULL if it is no layer of notes */
    QvPhraseSound *share;
    GPtrArray *phrases;
    QvPhraseSound **sounds; /* for each phrase; NULL while it is far away */
    GPtrArray *sounding;    /* those of them that are prepared */
    QvFrames wanted_edits;
} Layer;

struct QvNoteMixer {
    QvWorkers *workers;
    QvGrid short_grid; /* only its shape is set */
    QvPhraseStage stage;
    int n_layers;
    Layer *layers;
};

QvNoteMixer *qv_note_mixer_new(const QvGrid *grid, QvSource *source, QvSenses *senses,
                               QvWorkers *workers, int64_t spare_frames)
{
    QvNoteMixer *self = g_new0(QvNoteMixer, 1);
    self->workers = workers;
    self->short_grid = (QvGrid){.rate_hz = grid->rate_hz,
                                .n_channels = grid->n_channels,
                                .hop_frames = qv_slicing_default(grid->rate_hz).slice_frames /
                                              TRANSPOSER_HOPS_PER_SLICE};
    self->stage = (QvPhraseStage){.fits = qv_note_fits_new(grid, source, senses, workers),
                                  .transposers = qv_transposer_pool_new(&self->short_grid, workers),
                                  .rate_hz = grid->rate_hz,
                                  .n_channels = grid->n_channels,
                                  .recording = {0, qv_source_n_frames(source)},
                                  .spare_frames = spare_frames};
    return self;
}

static void drop_sounds(Layer *layer)
{
    g_clear_pointer(&layer->share, qv_phrase_sound_free);
    for (guint i = 0; i < layer->phrases->len; i++)
        g_clear_pointer(&layer->sounds[i], qv_phrase_sound_free);
    g_ptr_array_set_size(layer->sounding, 0);
}

static void drop_layers(QvNoteMixer *self)
{
    for (int l = 0; l < self->n_layers; l++) {
        Layer *layer = &self->layers[l];
        if (!layer->whole)
            continue;
        drop_sounds(layer);
        qv_phrase_unref(layer->whole);
        g_ptr_array_unref(layer->phrases);
        g_ptr_array_unref(layer->sounding);
        g_free(layer->sounds);
    }
    g_free(self->layers);
}

void qv_note_mixer_free(QvNoteMixer *mixer)
{
    drop_layers(mixer);
    qv_transposer_pool_free(mixer->stage.transposers);
    qv_note_fits_free(mixer->stage.fits);
    g_free(mixer);
}

typedef struct {
    QvMark *note;
    int layer;
} Placed;

/* Among notes with the same sound, the copies come last. */
static int by_sound(gconstpointer a, gconstpointer b)
{
    const QvMark *first = ((const Placed *)a)->note, *second = ((const Placed *)b)->note;
    int order = qv_note_compare(first, second);
    return order ? order : first->note.copy - second->note.copy;
}

static GArray *sort_notes(const QvProject *project)
{
    GArray *all = g_array_new(FALSE, FALSE, sizeof(Placed));
    for (int l = 0; l < qv_project_n_layers(project); l++) {
        const QvLayer *layer = qv_project_layer(project, l);
        for (guint i = 0; layer->has_notes && !layer->heal && i < layer->marks->len; i++)
            g_array_append_vals(all, &(Placed){layer->marks->pdata[i], l}, 1);
    }
    g_array_sort(all, by_sound); /* which is stable */
    return all;
}

/* Gives each layer its QvPhraseNotes, and returns the different sounds. A sound goes to the first
 * note that claims it. */
static GPtrArray *deal_notes(const QvProject *project, int rate_hz, GArray **dealt)
{
    g_autoptr(GArray) all = sort_notes(project);
    GPtrArray *played = g_ptr_array_new();
    uint64_t claimed = 0;
    for (guint i = 0; i < all->len; i++) {
        const Placed *placed = &g_array_index(all, Placed, i);
        const QvLayer *layer = qv_project_layer(project, placed->layer);
        if (i == 0 || qv_note_compare(placed[-1].note, placed->note) != 0) {
            g_ptr_array_add(played, placed->note);
            claimed = 0;
        }
        gboolean claims = !placed->note->note.copy && !layer->copy;
        QvPhraseNote note = {.note = placed->note,
                             .channels = layer->channels & ~(claims ? claimed : 0),
                             .takes = !placed->note->note.copy,
                             .frames = qv_note_frames(played->pdata[played->len - 1], rate_hz)};
        claimed |= claims ? layer->channels : 0;
        if (note.channels)
            g_array_append_val(dealt[placed->layer], note);
    }
    return played;
}

static Layer layer_new(const QvNoteMixer *self, const QvLayer *settings, int index,
                       const GArray *dealt)
{
    const QvPhraseNote *notes = (const QvPhraseNote *)dealt->data;
    Layer layer = {.id = settings->id,
                   .bank = settings->bank,
                   .whole = qv_phrase_new_whole(notes, (int)dealt->len, self->stage.rate_hz),
                   .phrases = qv_phrases_new(notes, (int)dealt->len, self->stage.rate_hz),
                   .sounding = g_ptr_array_new()};
    layer.sounds = g_new0(QvPhraseSound *, layer.phrases->len);
    layer.digest = qv_digest_add(qv_note_fits_digest(self->stage.fits, index), layer.whole->digest);
    for (guint i = 0; i < layer.phrases->len; i++)
        layer.digest =
            qv_digest_add(layer.digest, ((const QvPhrase *)layer.phrases->pdata[i])->digest);
    return layer;
}

/* Takes over the sounds that the edit has not outdated. */
static void inherit(Layer *layer, int index, Layer *old)
{
    if (old->share && qv_phrase_sound_suits(old->share, layer->whole, layer->bank, index))
        layer->share = g_steal_pointer(&old->share);
    for (guint o = 0; o < old->phrases->len; o++)
        for (guint i = 0; old->sounds[o] && i < layer->phrases->len; i++)
            if (!layer->sounds[i] &&
                qv_phrase_sound_suits(old->sounds[o], layer->phrases->pdata[i], layer->bank, index))
                layer->sounds[i] = g_steal_pointer(&old->sounds[o]);
}

void qv_note_mixer_set_project(QvNoteMixer *mixer, const QvProject *project, gboolean *changed)
{
    int n_layers = qv_project_n_layers(project);
    g_autoptr(GPtrArray) dealt = g_ptr_array_new_with_free_func((GDestroyNotify)g_array_unref);
    for (int l = 0; l < n_layers; l++)
        g_ptr_array_add(dealt, g_array_new(FALSE, FALSE, sizeof(QvPhraseNote)));
    g_autoptr(GPtrArray) played =
        deal_notes(project, mixer->stage.rate_hz, (GArray **)dealt->pdata);
    qv_note_fits_set_project(mixer->stage.fits, project, played);
    Layer *layers = g_new0(Layer, n_layers);
    for (int l = 0; l < n_layers; l++) {
        if (!qv_project_layer(project, l)->has_notes)
            continue;
        layers[l] = layer_new(mixer, qv_project_layer(project, l), l, dealt->pdata[l]);
        changed[l] = TRUE;
        for (int o = 0; o < mixer->n_layers; o++) {
            if (mixer->layers[o].id == layers[l].id) {
                changed[l] = mixer->layers[o].digest != layers[l].digest;
                inherit(&layers[l], l, &mixer->layers[o]);
            }
        }
    }
    drop_layers(mixer);
    mixer->layers = layers;
    mixer->n_layers = n_layers;
}

guint64 qv_note_mixer_share_digest(const QvNoteMixer *mixer, int layer, QvFrames frames)
{
    const QvPhrase *whole = mixer->layers[layer].whole;
    frames = qv_frames_common(frames, mixer->stage.recording);
    for (guint i = 0; i < whole->notes->len; i++)
        if (!qv_frames_is_empty(
                qv_frames_common(g_array_index(whole->notes, QvPhraseNote, i).frames, frames)))
            return qv_digest_add(qv_note_fits_digest(mixer->stage.fits, layer), whole->digest);
    return 0;
}

void qv_note_mixer_want_share(QvNoteMixer *mixer, int layer, QvFrames frames)
{
    Layer *own = &mixer->layers[layer];
    if (!own->share)
        own->share = qv_phrase_sound_new(&mixer->stage, own->whole, own->bank, TRUE);
    qv_phrase_sound_want_taken(own->share, frames);
}

void qv_note_mixer_want_edits(QvNoteMixer *mixer, int layer, QvFrames frames)
{
    mixer->layers[layer].wanted_edits = frames;
}

static void choose_sounds(const QvNoteMixer *self, Layer *layer)
{
    QvFrames frames = layer->wanted_edits;
    QvFrames kept = {frames.start - self->stage.spare_frames,
                     frames.end + self->stage.spare_frames};
    g_ptr_array_set_size(layer->sounding, 0);
    for (guint i = 0; i < layer->phrases->len; i++) {
        QvPhrase *phrase = layer->phrases->pdata[i];
        if (qv_frames_is_empty(frames) || !qv_phrase_sounds_in(phrase, kept)) {
            g_clear_pointer(&layer->sounds[i], qv_phrase_sound_free);
        } else if (qv_phrase_sounds_in(phrase, frames)) {
            if (!layer->sounds[i])
                layer->sounds[i] = qv_phrase_sound_new(&self->stage, phrase, layer->bank, FALSE);
            qv_phrase_sound_want_taken(layer->sounds[i], frames);
            qv_phrase_sound_want_played(layer->sounds[i], frames);
            g_ptr_array_add(layer->sounding, layer->sounds[i]);
        }
    }
    layer->wanted_edits = (QvFrames){0};
}

static void transpose(int index, gpointer sounds)
{
    qv_phrase_sound_transpose(((QvPhraseSound **)sounds)[index]);
}

gboolean qv_note_mixer_prepare(QvNoteMixer *mixer, GError **error)
{
    g_autoptr(GArray) uses = g_array_new(FALSE, FALSE, sizeof(QvNoteFitUse));
    g_autoptr(GPtrArray) sounds = g_ptr_array_new();
    for (int l = 0; l < mixer->n_layers; l++) {
        Layer *layer = &mixer->layers[l];
        if (!layer->whole)
            continue;
        choose_sounds(mixer, layer);
        if (layer->share)
            qv_phrase_sound_list_uses(layer->share, l, uses);
        for (guint i = 0; i < layer->sounding->len; i++)
            qv_phrase_sound_list_uses(layer->sounding->pdata[i], l, uses);
        g_ptr_array_extend(sounds, layer->sounding, NULL, NULL);
    }
    if (!qv_note_fits_use(mixer->stage.fits, uses, qv_phrase_sound_separate, error)) {
        for (int l = 0; l < mixer->n_layers; l++)
            if (mixer->layers[l].whole)
                drop_sounds(&mixer->layers[l]);
        return FALSE;
    }
    qv_workers_run(mixer->workers, (int)sounds->len, transpose, sounds->pdata);
    return TRUE;
}

gboolean qv_note_mixer_add_share(const QvNoteMixer *mixer, int layer, QvFrames frames, int channel,
                                 float *signal)
{
    return qv_phrase_sound_add_taken(mixer->layers[layer].share, 1, frames, channel, signal);
}

gboolean qv_note_mixer_add_edits(const QvNoteMixer *mixer, int layer, QvFrames frames, int channel,
                                 float *signal)
{
    const GPtrArray *sounding = mixer->layers[layer].sounding;
    gboolean any = FALSE;
    for (guint i = 0; i < sounding->len; i++) {
        any |= qv_phrase_sound_add_taken(sounding->pdata[i], -1, frames, channel, signal);
        any |= qv_phrase_sound_add_played(sounding->pdata[i], frames, channel, signal);
    }
    return any;
}
