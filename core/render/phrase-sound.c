#include "render/phrase-sound.h"

#include "base/simd.h"

#define TRANSPOSER_RING_S 0.1 /* to each side of its input */

/* What one stretch's fit gives. Its arrays are [channel][frame], or NULL for silence. */
typedef struct {
    const QvPhraseSound *owner;
    int64_t stretch;
    guint64 key; /* of the fit; 0 until it is asked for */
    QvFrames frames;
    QvFrames sounding;    /* the rest of those are 0, so a transposer can skip them */
    float *taken, *given; /* the second has the notes' gains, and is yet to be transposed */
    gboolean is_kept;
} Part;

struct QvPhraseSound {
    const QvPhraseStage *stage;
    QvPhrase *phrase;
    gboolean only_takes;
    GHashTable *parts; /* Part by stretch */

    QvTransposeSettings settings;
    QvTransposer *transposer;
    QvFrames transposed; /* what that holds */
    QvFrames next;       /* what it is to hold; empty if nothing is wanted */
};

static void part_free(gpointer data)
{
    Part *part = data;
    g_free(part->taken);
    g_free(part->given);
    g_free(part);
}

QvPhraseSound *qv_phrase_sound_new(const QvPhraseStage *stage, QvPhrase *phrase,
                                   QvTransposeBank bank, gboolean only_takes)
{
    QvPhraseSound *self = g_new0(QvPhraseSound, 1);
    self->stage = stage;
    self->phrase = qv_phrase_ref(phrase);
    self->only_takes = only_takes;
    self->parts = g_hash_table_new_full(g_int64_hash, g_int64_equal, NULL, part_free);
    self->settings = (QvTransposeSettings){.bank = bank, .keep_formants = phrase->keeps_formants};
    if (phrase->is_retuned)
        self->settings.ratio = qv_phrase_ratio(phrase);
    return self;
}

void qv_phrase_sound_free(QvPhraseSound *sound)
{
    g_clear_pointer(&sound->transposer, qv_transposer_give_back);
    g_hash_table_unref(sound->parts);
    qv_phrase_unref(sound->phrase);
    g_free(sound);
}

gboolean qv_phrase_sound_suits(const QvPhraseSound *sound, const QvPhrase *phrase,
                               QvTransposeBank bank, int layer)
{
    if (sound->phrase->digest != phrase->digest || sound->settings.bank != bank)
        return FALSE;
    GHashTableIter iter;
    const Part *part = NULL;
    g_hash_table_iter_init(&iter, sound->parts);
    while (g_hash_table_iter_next(&iter, NULL, (gpointer *)&part))
        if (part->key != qv_note_fits_key(sound->stage->fits, layer, part->stretch))
            return FALSE;
    return TRUE;
}

static gboolean meet(QvFrames a, QvFrames b)
{
    return !qv_frames_is_empty(qv_frames_common(a, b));
}

static QvFrames unshifted(const QvPhrase *phrase, QvFrames frames)
{
    return (QvFrames){frames.start - phrase->shift_frames, frames.end - phrase->shift_frames};
}

static QvFrames played_frames(const QvPhrase *phrase)
{
    return qv_frames_widened(
        phrase->frames, phrase->is_retuned ? (int64_t)(TRANSPOSER_RING_S * phrase->rate_hz) : 0);
}

gboolean qv_phrase_sounds_in(const QvPhrase *phrase, QvFrames frames)
{
    return meet(phrase->frames, frames) || meet(played_frames(phrase), unshifted(phrase, frames));
}

static QvFrames within_phrase(const QvPhraseSound *self, QvFrames frames)
{
    return qv_frames_common(qv_frames_common(frames, self->phrase->frames), self->stage->recording);
}

static QvFrames part_frames(const QvPhraseSound *self, int64_t stretch)
{
    return within_phrase(self, qv_separate_made_frames(self->stage->rate_hz, stretch));
}

/* The stretches start … end − 1 have all the parts that meet `frames`, and perhaps two more. */
static QvFrames stretches_around(const QvPhraseSound *self, QvFrames frames)
{
    int64_t length = qv_separate_stretch_frames(self->stage->rate_hz);
    frames = within_phrase(self, frames);
    return qv_frames_is_empty(frames)
               ? (QvFrames){0}
               : (QvFrames){frames.start / length - 1, (frames.end - 1) / length + 2};
}

void qv_phrase_sound_want_taken(QvPhraseSound *sound, QvFrames frames)
{
    QvFrames kept = qv_frames_widened(frames, sound->stage->spare_frames),
             stretches = stretches_around(sound, kept);
    for (int64_t j = stretches.start; j < stretches.end; j++) {
        gboolean is_wanted = meet(part_frames(sound, j), frames);
        Part *part = g_hash_table_lookup(sound->parts, &j);
        if (!part && is_wanted) {
            part = g_new(Part, 1);
            *part = (Part){.owner = sound, .stretch = j, .frames = part_frames(sound, j)};
            g_hash_table_insert(sound->parts, &part->stretch, part);
        }
        if (part)
            part->is_kept = TRUE;
    }
}

void qv_phrase_sound_want_played(QvPhraseSound *sound, QvFrames frames)
{
    const QvPhraseStage *stage = sound->stage;
    QvFrames all = played_frames(sound->phrase);
    frames = qv_frames_common(unshifted(sound->phrase, frames), all);
    if (qv_frames_is_empty(frames))
        return;
    if (!sound->phrase->is_retuned) {
        qv_phrase_sound_want_taken(sound, frames);
        return;
    }
    QvFrames *held = &sound->transposed;
    if (!sound->transposer || frames.start < held->start || frames.start > held->end) {
        g_clear_pointer(&sound->transposer, qv_transposer_give_back);
        gboolean catches_up = frames.start - all.start <= (int64_t)QV_CATCH_UP_S * stage->rate_hz;
        held->start = held->end = catches_up ? all.start : frames.start;
    }
    int64_t first_kept = sound->transposer ? frames.start - stage->spare_frames : held->start;
    sound->next = (QvFrames){MAX(held->start, first_kept), MAX(held->end, frames.end)};
    qv_phrase_sound_want_taken(
        sound, qv_transposer_pool_input(stage->transposers, &sound->settings,
                                        (QvFrames){MIN(held->end, frames.end - 1), frames.end}));
}

void qv_phrase_sound_list_uses(QvPhraseSound *sound, int layer, GArray *uses)
{
    GHashTableIter iter;
    Part *part = NULL;
    g_hash_table_iter_init(&iter, sound->parts);
    while (g_hash_table_iter_next(&iter, NULL, (gpointer *)&part)) {
        if (!part->is_kept) {
            g_hash_table_iter_remove(&iter);
            continue;
        }
        part->is_kept = FALSE;
        if (!part->key) {
            part->key = qv_note_fits_key(sound->stage->fits, layer, part->stretch);
            g_array_append_vals(uses, &(QvNoteFitUse){layer, part->stretch, part}, 1);
        }
    }
}

QV_VECTORISED static void add_scaled(const float *from, float gain, int64_t n, float *restrict to)
{
    for (int64_t i = 0; i < n; i++)
        to[i] += gain * from[i];
}

/* The sound of some notes, as a fit makes it. */
typedef struct {
    float *signals;
    QvFrames frames;
} Separated;

static void add_to_part(const Part *part, Separated sound, const QvPhraseNote *note, float gain,
                        float **sum)
{
    int n_channels = part->owner->stage->n_channels;
    int64_t n = part->frames.end - part->frames.start,
            stride = sound.frames.end - sound.frames.start;
    if (gain == 0)
        return;
    if (!*sum)
        *sum = g_new0(float, (size_t)n *n_channels);
    for (int c = 0; c < n_channels; c++)
        if (note->channels >> c & 1)
            add_scaled(sound.signals + c * stride + (part->frames.start - sound.frames.start), gain,
                       n, *sum + c * n);
}

static void fade(const QvPhraseStage *stage, Separated sound, const QvPhraseNote *note)
{
    int64_t stride = sound.frames.end - sound.frames.start;
    for (int64_t i = 0; i < stride; i++) {
        float weight =
            (float)qv_phrase_note_weight(note, (double)(sound.frames.start + i) / stage->rate_hz);
        for (int c = 0; c < stage->n_channels; c++)
            sound.signals[c * stride + i] *= weight;
    }
}

static gboolean fades(const QvPhraseNote *note)
{
    return isfinite(note->whole_s.low) || isfinite(note->whole_s.high);
}

/* Can the two be separated in one go? */
static gboolean are_alike(const QvPhraseSound *self, const QvPhraseNote *a, const QvPhraseNote *b)
{
    return a->channels == b->channels && !fades(a) && !fades(b) &&
           (self->only_takes || qv_phrase_note_gain(a) == qv_phrase_note_gain(b));
}

static void separate_alike(const QvNoteFit *fit, Part *part, const GPtrArray *notes,
                           const QvPhraseNote *like)
{
    const QvPhraseStage *stage = part->owner->stage;
    QvFrames made = qv_separate_made_frames(stage->rate_hz, part->stretch);
    g_autofree float *signals = g_new0(float, (size_t)(made.end - made.start) * stage->n_channels);
    if (!qv_note_fit_add(fit, (const QvMark *const *)notes->pdata, (int)notes->len, signals,
                         made.end - made.start))
        return;
    Separated sound = {signals, made};
    if (fades(like))
        fade(stage, sound, like);
    add_to_part(part, sound, like, like->takes ? 1 : 0, &part->taken);
    if (!part->owner->only_takes)
        add_to_part(part, sound, like, (float)qv_phrase_note_gain(like), &part->given);
}

static QvFrames find_sounding(const Part *part)
{
    int64_t n = part->frames.end - part->frames.start, first = n, end = 0;
    const float *const both[] = {part->taken, part->given};
    for (size_t s = 0; s < G_N_ELEMENTS(both); s++) {
        for (int c = 0; both[s] && c < part->owner->stage->n_channels; c++) {
            const float *signal = both[s] + c * n;
            int64_t own_first = 0, own_end = n;
            while (own_first < first && signal[own_first] == 0)
                own_first++;
            while (own_end > end && signal[own_end - 1] == 0)
                own_end--;
            first = own_first;
            end = own_end;
        }
    }
    return (QvFrames){part->frames.start + first, part->frames.start + end};
}

void qv_phrase_sound_separate(const QvNoteFit *fit, gpointer data)
{
    Part *part = data;
    const GArray *all = part->owner->phrase->notes;
    g_autoptr(GPtrArray) alike = g_ptr_array_new();
    const QvPhraseNote *last = NULL;
    for (guint i = 0; i < all->len; i++) {
        const QvPhraseNote *note = &g_array_index(all, QvPhraseNote, i);
        if (!meet(note->frames, part->frames))
            continue;
        if (last && !are_alike(part->owner, last, note)) {
            separate_alike(fit, part, alike, last);
            g_ptr_array_set_size(alike, 0);
        }
        g_ptr_array_add(alike, note->note);
        last = note;
    }
    if (last)
        separate_alike(fit, part, alike, last);
    part->sounding = find_sounding(part);
}

typedef struct {
    const QvPhraseSound *sound;
    gboolean is_given;
    float gain;
} Parts;

static gboolean add_parts(gconstpointer data, QvFrames frames, int channel, float *signal)
{
    const Parts *parts = data;
    QvFrames stretches = stretches_around(parts->sound, frames);
    gboolean any = FALSE;
    for (int64_t j = stretches.start; j < stretches.end; j++) {
        QvFrames common = qv_frames_common(part_frames(parts->sound, j), frames);
        if (qv_frames_is_empty(common))
            continue;
        const Part *part = g_hash_table_lookup(parts->sound->parts, &j);
        g_assert(part);
        common = qv_frames_common(common, part->sounding);
        const float *signals = qv_frames_is_empty(common) ? NULL
                               : parts->is_given          ? part->given
                                                          : part->taken;
        if (signals && signal)
            add_scaled(signals + channel * (part->frames.end - part->frames.start) +
                           (common.start - part->frames.start),
                       parts->gain, common.end - common.start,
                       signal + (common.start - frames.start));
        any |= signals != NULL;
    }
    return any;
}

void qv_phrase_sound_transpose(QvPhraseSound *sound)
{
    if (qv_frames_is_empty(sound->next))
        return;
    if (!sound->transposer)
        sound->transposer = qv_transposer_borrow(sound->stage->transposers, &sound->settings);
    qv_transposer_make(sound->transposer, (QvSoundReader){add_parts, &(Parts){sound, TRUE, 1}},
                       sound->next, 0);
    sound->transposed = sound->next;
    sound->next = (QvFrames){0};
}

gboolean qv_phrase_sound_add_taken(const QvPhraseSound *sound, float gain, QvFrames frames,
                                   int channel, float *signal)
{
    return add_parts(&(Parts){sound, FALSE, gain}, frames, channel, signal);
}

gboolean qv_phrase_sound_add_played(const QvPhraseSound *sound, QvFrames frames, int channel,
                                    float *signal)
{
    frames = unshifted(sound->phrase, frames);
    if (!sound->phrase->is_retuned)
        return add_parts(&(Parts){sound, TRUE, 1}, frames, channel, signal);
    QvFrames common = qv_frames_common(frames, played_frames(sound->phrase));
    return !qv_frames_is_empty(common) &&
           qv_transposer_add(sound->transposer, common, channel,
                             signal ? signal + (common.start - frames.start) : NULL);
}
