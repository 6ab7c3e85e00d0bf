#include "render/mixer.h"

#include "base/simd.h"
#include "render/coverage.h"
#include "transpose/transposer.h"

#include <string.h>

#define PIECE_FRAMES 2048 /* mixed at a time, within the first-level cache */

/* A transposer, for one unbroken run of hops in which a layer sounds. Frames are the layer's own,
 * before any shift. */
typedef struct {
    QvTransposer *transposer;
    QvFrames run;      /* so far */
    QvFrames prepared; /* may be empty */
} Loan;

typedef struct {
    guint layer_id;
    gboolean copy, has_notes;
    double gain;
    gboolean is_transposed;
    QvTransposeSettings transposition;
    int64_t shift_frames;
    GArray *coverage; /* to the ends of the slices that it meets */
    GArray *loans;
    gboolean has_in_place, has_played; /* among the prepared spans */
    gboolean has_edits;                /* of notes, where they lie */
} Track;

struct QvMixer {
    const QvGrid *grid;
    QvSlices *slices;
    QvNoteMixer *notes;
    QvWorkers *workers;
    QvTransposerPool *transposers;
    gboolean interactive;
    int n_tracks;
    Track *tracks;
    double remainder_gain;
    QvFrames prepared;
};

static guint64 note_share_digest(gconstpointer notes, int layer, QvFrames frames)
{
    return qv_note_mixer_share_digest(notes, layer, frames);
}

static gboolean add_note_share(gconstpointer notes, int layer, QvFrames frames, int channel,
                               float *signal)
{
    return qv_note_mixer_add_share(notes, layer, frames, channel, signal);
}

QvMixer *qv_mixer_new(const QvGrid *grid, QvSlices *slices, QvNoteMixer *notes, QvWorkers *workers,
                      gboolean interactive)
{
    QvMixer *self = g_new0(QvMixer, 1);
    self->grid = grid;
    self->slices = slices;
    self->notes = notes;
    qv_slices_set_notes(slices, (QvNoteShares){note_share_digest, add_note_share, notes});
    self->workers = workers;
    self->transposers = qv_transposer_pool_new(grid, workers);
    self->interactive = interactive;
    return self;
}

static void end_loan(gpointer loan)
{
    qv_transposer_give_back(((Loan *)loan)->transposer);
}

static void drop_tracks(QvMixer *self)
{
    for (int l = 0; l < self->n_tracks; l++) {
        g_clear_pointer(&self->tracks[l].loans, g_array_unref);
        g_array_unref(self->tracks[l].coverage);
    }
    g_free(self->tracks);
}

void qv_mixer_free(QvMixer *mixer)
{
    drop_tracks(mixer);
    qv_transposer_pool_free(mixer->transposers);
    g_free(mixer);
}

static QvTransposeSettings transposition_of(const QvLayer *layer)
{
    double ratio = exp2(layer->semitones / 12);
    return (QvTransposeSettings){.ratio = {.least = ratio, .most = ratio},
                                 .phase = layer->phase,
                                 .bank = layer->bank,
                                 .keep_formants = layer->keep_formants};
}

static GArray *take_loans(QvMixer *self, const Track *track, gboolean has_changed)
{
    for (int l = 0; !has_changed && track->is_transposed && l < self->n_tracks; l++) {
        Track *old = &self->tracks[l];
        if (old->layer_id == track->layer_id && old->loans &&
            old->shift_frames == track->shift_frames &&
            qv_transpose_settings_equal(&old->transposition, &track->transposition))
            return g_steal_pointer(&old->loans);
    }
    GArray *loans = g_array_new(FALSE, FALSE, sizeof(Loan));
    g_array_set_clear_func(loans, end_loan);
    return loans;
}

void qv_mixer_set_project(QvMixer *mixer, const QvProject *project)
{
    const QvGrid *grid = mixer->grid;
    int n_layers = qv_project_n_layers(project);
    g_autofree gboolean *changed = g_new0(gboolean, n_layers);
    qv_note_mixer_set_project(mixer->notes, project, changed);
    qv_slices_set_project(mixer->slices, project, changed);
    Track *made = g_new0(Track, n_layers);
    for (int l = 0; l < n_layers; l++) {
        const QvLayer *layer = qv_project_layer(project, l);
        if (!layer->heal)
            made[l] = (Track){.layer_id = layer->id,
                              .copy = layer->copy,
                              .has_notes = layer->has_notes,
                              .gain = qv_project_stem_gain(project, l),
                              .is_transposed = layer->semitones != 0,
                              .transposition = transposition_of(layer),
                              .shift_frames = llround(layer->shift_s * grid->rate_hz)};
        made[l].coverage = qv_coverage_new(layer, (double)grid->slice_frames / grid->rate_hz);
        made[l].loans = take_loans(mixer, &made[l], changed[l]);
    }
    drop_tracks(mixer);
    mixer->tracks = made;
    mixer->n_tracks = n_layers;
    mixer->remainder_gain = qv_project_stem_gain(project, n_layers);
}

/* Is its sound other than its share, where that lies? */
static gboolean is_apart(const Track *track)
{
    return track->is_transposed || track->shift_frames || track->copy;
}

/* The factor on a layer's share, where it lies, that brings it from the remainder's gain to its
 * own. For a neutral layer that is exactly 0, and the share is never made. */
static double share_gain(const QvMixer *self, const Track *track)
{
    return track->copy ? 0 : (is_apart(track) ? 0 : track->gain) - self->remainder_gain;
}

static QvFrames unshifted(const Track *track, QvFrames frames)
{
    return (QvFrames){frames.start - track->shift_frames, frames.end - track->shift_frames};
}

/* The frames of a layer that are played during `frames`. What is predicted past the recording's
 * ends is not among them. */
static QvFrames played_frames(const QvMixer *self, const Track *track, QvFrames frames)
{
    return qv_frames_common(unshifted(track, frames), qv_slices_recording(self->slices));
}

/* The frames of its share that a layer's `played` frames are made of. */
static QvFrames share_under(const QvMixer *self, const Track *track, QvFrames played)
{
    return track->is_transposed
               ? qv_transposer_pool_input(self->transposers, &track->transposition, played)
               : played;
}

static QvShareSpan span_of(int layer, QvFrames frames)
{
    return (QvShareSpan){layer, frames.start, frames.end};
}

static int n_spare(const QvMixer *self)
{
    return self->interactive ? QV_SPARE_HOPS : 0;
}

/* Notes are fitted only when they are heard, so that those without edits cost nothing. */
static gboolean is_kept_ready(const QvMixer *self, const Track *track)
{
    return self->interactive && !track->has_notes;
}

static gboolean wants_in_place(const QvMixer *self, const Track *track, gboolean for_stems)
{
    return !track->copy &&
           (for_stems || is_kept_ready(self, track) || share_gain(self, track) != 0);
}

static gboolean wants_played(const QvMixer *self, const Track *track)
{
    return is_apart(track) && (track->gain != 0 || is_kept_ready(self, track));
}

/* May the layer's share sound within so many hops of `frames`? A mask holds its value past the
 * ends. */
static gboolean is_near(const QvMixer *self, const Track *track, QvFrames frames, int n_hops)
{
    int64_t margin = n_hops * self->grid->hop_frames;
    int64_t start = MIN(frames.start - margin, qv_slices_recording(self->slices).end),
            end = MAX(frames.end + margin, 0);
    return track->has_notes ||
           qv_coverage_meets(track->coverage, (QvRange){(double)start / self->grid->rate_hz,
                                                        (double)end / self->grid->rate_hz});
}

int qv_mixer_n_sounding(const QvMixer *mixer, QvFrames frames, gboolean for_stems)
{
    int n_sounding = 0;
    for (const Track *track = mixer->tracks; track < mixer->tracks + mixer->n_tracks; track++)
        n_sounding +=
            (wants_in_place(mixer, track, for_stems) && is_near(mixer, track, frames, 0)) ||
            (wants_played(mixer, track) && is_near(mixer, track, unshifted(track, frames), 0));
    return n_sounding;
}

static QvFrames with_slices_of(const QvGrid *grid, QvFrames input, QvFrames frames)
{
    frames = qv_grid_slices_over(grid, frames);
    return (QvFrames){MIN(input.start, frames.start), MAX(input.end, frames.end)};
}

QvFrames qv_mixer_input(const QvMixer *mixer, QvFrames frames)
{
    QvFrames input = frames;
    for (const Track *track = mixer->tracks; track < mixer->tracks + mixer->n_tracks; track++) {
        input = with_slices_of(mixer->grid, input, frames);
        if (wants_played(mixer, track))
            input = with_slices_of(mixer->grid, input,
                                   share_under(mixer, track, unshifted(track, frames)));
    }
    return input;
}

static gboolean add_share(const QvMixer *self, int layer, QvFrames frames, int channel,
                          float *signal)
{
    return self->tracks[layer].has_notes
               ? qv_note_mixer_add_share(self->notes, layer, frames, channel, signal)
               : qv_slices_add_share(self->slices, span_of(layer, frames), channel, signal);
}

/* What a layer transposes and shifts: its share, after any edits of its notes. */
static gboolean add_edited_share(const QvMixer *self, int layer, QvFrames frames, int channel,
                                 float *signal)
{
    gboolean any = add_share(self, layer, frames, channel, signal);
    if (self->tracks[layer].has_notes)
        any |= qv_note_mixer_add_edits(self->notes, layer, frames, channel, signal);
    return any;
}

/* Adds `played` to the run that it goes on from, or starts one. */
static void lend(QvMixer *self, Track *track, QvFrames played)
{
    for (guint i = 0; i < track->loans->len; i++) {
        Loan *loan = &g_array_index(track->loans, Loan, i);
        if (played.start >= loan->run.start && played.start <= loan->run.end) {
            loan->run.end = MAX(loan->run.end, played.end);
            if (qv_frames_is_empty(loan->prepared))
                loan->prepared.start = played.start;
            loan->prepared.end = played.end;
            return;
        }
    }
    Loan loan = {qv_transposer_borrow(self->transposers, &track->transposition), played, played};
    g_array_append_val(track->loans, loan);
}

/* Playback may step back into a run that has just ended, and should find its phases there. */
static gboolean is_spare(const QvMixer *self, const Track *track, const Loan *loan)
{
    int64_t start = unshifted(track, self->prepared).start;
    return track->has_played && loan->run.end <= start &&
           loan->run.end > start - n_spare(self) * self->grid->hop_frames;
}

/* It goes hop by hop, so that runs start and end alike however many hops are prepared at once. */
static void settle_loans(QvMixer *self, int layer)
{
    Track *track = &self->tracks[layer];
    for (guint i = 0; i < track->loans->len; i++)
        g_array_index(track->loans, Loan, i).prepared = (QvFrames){0};
    for (QvFrames hop = {.end = self->prepared.start};
         track->has_played && track->is_transposed && hop.end < self->prepared.end;) {
        hop.start = hop.end;
        hop.end = MIN(qv_grid_hop_start(self->grid, qv_grid_hop_at(self->grid, hop.start) + 1),
                      self->prepared.end);
        QvFrames played = played_frames(self, track, hop);
        if (!qv_frames_is_empty(played) &&
            add_edited_share(self, layer, share_under(self, track, played), 0, NULL))
            lend(self, track, played);
    }
    for (guint i = track->loans->len; i-- > 0;) {
        const Loan *loan = &g_array_index(track->loans, Loan, i);
        if (qv_frames_is_empty(loan->prepared) && !is_spare(self, track, loan))
            g_array_remove_index(track->loans, i);
    }
}

typedef struct {
    const QvMixer *mixer;
    int layer;
    const Loan *loan;
} Transposition;

static gboolean read_edited_share(gconstpointer data, QvFrames frames, int channel, float *signal)
{
    const Transposition *job = data;
    return add_edited_share(job->mixer, job->layer, frames, channel, signal);
}

static void transpose(int index, gpointer jobs)
{
    const Transposition *job = (Transposition *)jobs + index;
    qv_transposer_make(job->loan->transposer, (QvSoundReader){read_edited_share, job},
                       job->loan->prepared, n_spare(job->mixer));
}

static void want_share(QvMixer *self, int layer, QvFrames frames, GArray *spans)
{
    if (self->tracks[layer].has_notes) {
        qv_note_mixer_want_share(self->notes, layer, frames);
        return;
    }
    g_array_append_vals(spans, (QvShareSpan[]){span_of(layer, frames)}, 1);
    for (int l = 0; l < layer; l++)
        if (self->tracks[l].has_notes && !self->tracks[l].copy)
            qv_note_mixer_want_share(self->notes, l, with_slices_of(self->grid, frames, frames));
}

/* A layer that is far from its marks has no spans, and costs nothing more. */
static GArray *choose_spans(QvMixer *self, QvFrames frames, gboolean for_stems)
{
    GArray *spans = g_array_new(FALSE, FALSE, sizeof(QvShareSpan));
    for (int l = 0; l < self->n_tracks; l++) {
        Track *track = &self->tracks[l];
        QvFrames played = played_frames(self, track, frames);
        track->has_in_place =
            wants_in_place(self, track, for_stems) && is_near(self, track, frames, n_spare(self));
        track->has_played = wants_played(self, track) && !qv_frames_is_empty(played) &&
                            is_near(self, track, share_under(self, track, played), n_spare(self));
        track->has_edits = track->has_notes && !is_apart(track) && track->gain != 0;
        if (track->has_in_place)
            want_share(self, l, frames, spans);
        if (track->has_played)
            want_share(self, l, share_under(self, track, played), spans);
        if (track->has_edits || (track->has_notes && track->has_played))
            qv_note_mixer_want_edits(self->notes, l,
                                     track->has_edits ? frames : share_under(self, track, played));
    }
    return spans;
}

gboolean qv_mixer_prepare(QvMixer *mixer, QvFrames frames, gboolean for_stems, GError **error)
{
    g_autoptr(GArray) spans = choose_spans(mixer, frames, for_stems);
    if (!qv_note_mixer_prepare(mixer->notes, error) ||
        !qv_slices_prepare(mixer->slices, (QvShareSpan *)spans->data, (int)spans->len,
                           n_spare(mixer), error)) {
        /* The slices have gone, so a change to them would not show. */
        for (int l = 0; l < mixer->n_tracks; l++)
            g_array_set_size(mixer->tracks[l].loans, 0);
        return FALSE;
    }
    mixer->prepared = frames;
    g_autoptr(GArray) jobs = g_array_new(FALSE, FALSE, sizeof(Transposition));
    for (int l = 0; l < mixer->n_tracks; l++) {
        settle_loans(mixer, l);
        const GArray *loans = mixer->tracks[l].loans;
        for (guint i = 0; i < loans->len; i++) {
            Transposition job = {mixer, l, &g_array_index(loans, Loan, i)};
            if (!qv_frames_is_empty(job.loan->prepared))
                g_array_append_val(jobs, job);
        }
    }
    qv_workers_run(mixer->workers, (int)jobs->len, transpose, jobs->data);
    return TRUE;
}

/* These two add a channel of a layer to signal[end − start], as qv_slices_add_share() does: its
 * share where that lies, and its own sound where that is played. For notes in a layer that is not
 * apart, the second is only what their edits change. */
typedef gboolean (*AddPart)(const QvMixer *self, int layer, QvFrames frames, int channel,
                            float *signal);

static gboolean add_in_place(const QvMixer *self, int layer, QvFrames frames, int channel,
                             float *signal)
{
    return self->tracks[layer].has_in_place && add_share(self, layer, frames, channel, signal);
}

static gboolean add_played(const QvMixer *self, int layer, QvFrames frames, int channel,
                           float *signal)
{
    const Track *track = &self->tracks[layer];
    QvFrames played = played_frames(self, track, frames);
    int64_t start = unshifted(track, frames).start;
    if (track->has_edits)
        return qv_note_mixer_add_edits(self->notes, layer, frames, channel, signal);
    if (!track->has_played || qv_frames_is_empty(played))
        return FALSE;
    if (!track->is_transposed)
        return add_edited_share(self, layer, played, channel,
                                signal ? signal + (played.start - start) : NULL);
    gboolean any = FALSE;
    for (guint i = 0; i < track->loans->len; i++) {
        const Loan *loan = &g_array_index(track->loans, Loan, i);
        QvFrames part = qv_frames_common(played, loan->prepared);
        if (!qv_frames_is_empty(part))
            any |= qv_transposer_add(loan->transposer, part, channel,
                                     signal ? signal + (part.start - start) : NULL);
    }
    return any;
}

gboolean qv_mixer_changes(const QvMixer *mixer, QvFrames frames)
{
    for (int l = 0; l < mixer->n_tracks; l++) {
        const Track *track = &mixer->tracks[l];
        if ((share_gain(mixer, track) != 0 && add_in_place(mixer, l, frames, 0, NULL)) ||
            (track->gain != 0 && add_played(mixer, l, frames, 0, NULL)))
            return TRUE;
    }
    return FALSE;
}

/* Adds signals[n_channels][PIECE_FRAMES]. Inlined for one and two channels, where the loop then
 * vectorises. */
static inline void interleave(const float *signals, int64_t n_channels, int64_t n_frames,
                              double gain, double *restrict sum)
{
    for (int64_t i = 0; i < n_frames; i++)
        for (int64_t c = 0; c < n_channels; c++)
            sum[i * n_channels + c] += gain * signals[c * PIECE_FRAMES + i];
}

QV_VECTORISED static void add_frames(const float *signals, int n_channels, int64_t n_frames,
                                     double gain, double *sum)
{
    if (n_channels == 1)
        interleave(signals, 1, n_frames, gain, sum);
    else if (n_channels == 2)
        interleave(signals, 2, n_frames, gain, sum);
    else
        interleave(signals, n_channels, n_frames, gain, sum);
}

typedef struct {
    double mix, stem, remainder;
} Gains;

static void mix_part(const QvMixer *self, AddPart add, int layer, Gains gains, QvBlock block)
{
    if (!add(self, layer, block.frames, 0, NULL))
        return;
    int n_channels = self->grid->n_channels;
    size_t n_bytes = sizeof(float) * PIECE_FRAMES * n_channels;
    g_autofree float *signals = g_malloc(n_bytes);
    double *const outputs[] = {block.mix, block.stem, block.remainder};
    const double factors[] = {gains.mix, gains.stem, gains.remainder};
    for (int64_t start = block.frames.start; start < block.frames.end; start += PIECE_FRAMES) {
        QvFrames piece = {start, MIN(start + PIECE_FRAMES, block.frames.end)};
        memset(signals, 0, n_bytes);
        for (int c = 0; c < n_channels; c++)
            add(self, layer, piece, c, signals + (size_t)c * PIECE_FRAMES);
        for (size_t o = 0; o < G_N_ELEMENTS(outputs); o++)
            if (outputs[o] && factors[o] != 0)
                add_frames(signals, n_channels, piece.end - start, factors[o],
                           outputs[o] + (start - block.frames.start) * n_channels);
    }
}

void qv_mixer_mix(const QvMixer *mixer, int layer, QvBlock block)
{
    const Track *track = &mixer->tracks[layer];
    Gains in_place = {share_gain(mixer, track), is_apart(track) ? 0 : track->gain,
                      -mixer->remainder_gain};
    if (block.stem || in_place.mix != 0)
        mix_part(mixer, add_in_place, layer, in_place, block);
    if (track->gain != 0)
        mix_part(mixer, add_played, layer, (Gains){track->gain, track->gain, 0}, block);
}
