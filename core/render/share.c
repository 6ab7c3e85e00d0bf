/* With every mark on the project's bank, a share is the sound weighted by the layer's mask, times 1
 * less each mask above. That product is always made, from the marks that are on that bank: it is
 * the share's "pitch part".
 *
 * Weights on two banks cannot be multiplied, so the marks on the wide bank work on sound, and what
 * they change is the share's "correction". A layer below takes its share of the corrections above
 * away from its own. So it gets what they leave, and far from a short mark nothing changes.
 *
 * A layer of notes has no mask, so to those below all of its share is a correction. */
#include "render/share.h"

#include "base/digest.h"
#include "base/simd.h"
#include "render/stages.h"
#include "render/weighting.h"
#include "transform/fft.h"

#include <string.h>

typedef struct {
    const QvLayer *settings;
    QvMask *mask;         /* of all its marks */
    GArray *stages;       /* NULL if they are all on the project's bank */
    QvMask *staged_mask;  /* with stages, of the marks on that bank */
    guint64 *row_digests; /* [n_bands] of the pitch part's mask; NULL if it takes no share */
    QvRange reach_hz;     /* of the share; only set in a slice with corrections */

    guint64 correction_digest; /* 0 if it has none */
    gboolean corrects_below;
    GMutex lock;
    float complex *correction; /* kept once made, if it corrects below */
} Layer;

struct QvSliceMasks {
    const QvGrid *grid;
    const QvSenses *senses;
    QvNoteShares notes;
    QvFrames frames;
    QvMaskExtent extent;
    QvRange time_s;
    int n_layers, n_bands;
    Layer *layers;
};

static const QvMask *pitch_mask(const Layer *layer)
{
    return layer->stages ? layer->staged_mask : layer->mask;
}

static gboolean takes_from_below(const Layer *layer)
{
    return (layer->row_digests || layer->correction_digest) && !layer->settings->copy;
}

static QvMask *mask_new(const QvSliceMasks *masks, GPtrArray *marks)
{
    return qv_mask_new(marks, &masks->extent, masks->time_s);
}

static void lay_layer(const QvSliceMasks *masks, Layer *layer)
{
    const QvBank *bank = masks->grid->bank;
    g_mutex_init(&layer->lock);
    layer->mask = mask_new(masks, layer->settings->marks);
    if (layer->settings->has_notes && masks->notes.digest) {
        layer->correction_digest =
            masks->notes.digest(masks->notes.data, (int)(layer - masks->layers), masks->frames);
        layer->reach_hz = QV_EVERYTHING;
    }
    if (qv_mask_is_empty(layer->mask) || layer->settings->heal)
        return;
    QvRange within_s = {MIN(masks->time_s.low, masks->extent.duration_s),
                        MAX(masks->time_s.high, 0)};
    layer->stages = qv_stages_new(layer->settings, qv_bank_params(bank), within_s);
    if (layer->stages) {
        g_autoptr(GPtrArray) marks = qv_stages_new_pitch_marks(layer->stages, layer->stages->len);
        layer->staged_mask = mask_new(masks, marks);
    }
    layer->row_digests = g_new(guint64, masks->n_bands);
    for (int k = 0; k < masks->n_bands; k++)
        layer->row_digests[k] = qv_mask_row_digest(pitch_mask(layer), qv_bank_centre_hz(bank, k));
}

static gboolean takes_from(const Layer *above, const Layer *layer)
{
    return takes_from_below(above) && qv_ranges_meet(above->reach_hz, layer->reach_hz);
}

static guint64 add_layer_digest(guint64 digest, const Layer *layer)
{
    digest = qv_digest_add(digest, qv_mask_digest(layer->mask));
    return qv_digest_add(qv_digest_add(digest, layer->settings->channels),
                         layer->correction_digest);
}

/* The layers above have been planned. */
static void plan_correction(const QvSliceMasks *masks, Layer *layer)
{
    QvRange hz = qv_mask_bounds_hz(layer->mask);
    layer->reach_hz = qv_weighting_reach_hz(masks->grid, FALSE, hz);
    if (layer->stages)
        layer->reach_hz =
            qv_ranges_join(layer->reach_hz, qv_weighting_reach_hz(masks->grid, TRUE, hz));
    gboolean is_corrected = layer->stages != NULL;
    guint64 digest = layer->stages ? qv_stages_digest(layer->stages) : 0;
    for (Layer *above = masks->layers; above < layer; above++) {
        if (!takes_from(above, layer))
            continue;
        digest = add_layer_digest(digest, above);
        if (above->correction_digest)
            is_corrected = above->corrects_below = TRUE;
    }
    layer->correction_digest = is_corrected ? add_layer_digest(digest, layer) : 0;
}

QvSliceMasks *qv_slice_masks_new(const QvGrid *grid, const QvProject *project, int64_t slice,
                                 double duration_s, QvNoteShares notes)
{
    QvSliceMasks *self = g_new0(QvSliceMasks, 1);
    self->grid = grid;
    self->notes = notes;
    self->frames =
        (QvFrames){qv_grid_slice_start(grid, slice), qv_grid_slice_start(grid, slice + 2)};
    self->time_s = (QvRange){(double)self->frames.start / grid->rate_hz,
                             (double)self->frames.end / grid->rate_hz};
    self->n_layers = qv_project_n_layers(project);
    self->n_bands = qv_bank_n_bands(grid->bank);
    self->layers = g_new0(Layer, self->n_layers);
    self->extent = (QvMaskExtent){duration_s,
                                  {qv_bank_band(grid->bank, 1)->centre_hz,
                                   qv_bank_band(grid->bank, self->n_bands - 2)->centre_hz}};
    gboolean any_corrects = FALSE;
    for (int l = 0; l < self->n_layers; l++) {
        self->layers[l].settings = qv_project_layer(project, l);
        lay_layer(self, &self->layers[l]);
        any_corrects |= self->layers[l].stages || self->layers[l].correction_digest;
    }
    for (int l = 0; any_corrects && l < self->n_layers; l++)
        if (self->layers[l].row_digests)
            plan_correction(self, &self->layers[l]);
    return self;
}

void qv_slice_masks_free(QvSliceMasks *masks)
{
    for (int l = 0; l < masks->n_layers; l++) {
        Layer *layer = &masks->layers[l];
        qv_mask_free(layer->mask);
        g_clear_pointer(&layer->stages, g_array_unref);
        g_clear_pointer(&layer->staged_mask, qv_mask_free);
        g_clear_pointer(&layer->correction, qv_fft_free);
        g_free(layer->row_digests);
        g_mutex_clear(&layer->lock);
    }
    g_free(masks->layers);
    g_free(masks);
}

guint64 qv_slice_masks_digest(const QvSliceMasks *masks, int layer)
{
    const Layer *own = &masks->layers[layer];
    guint64 digest = own->correction_digest;
    for (int k = 0; own->row_digests && k < masks->n_bands; k++) {
        if (!own->row_digests[k])
            continue;
        digest = qv_digest_add(digest, k);
        for (const Layer *other = masks->layers; other <= own; other++)
            if (other == own ||
                (takes_from_below(other) && other->row_digests && other->row_digests[k]))
                digest = qv_digest_add(qv_digest_add(digest, other->row_digests[k]),
                                       other->settings->channels);
    }
    return digest;
}

void qv_slice_masks_set_senses(QvSliceMasks *masks, const QvSenses *senses)
{
    masks->senses = senses;
}

void qv_slice_masks_list_senses(const QvSliceMasks *masks, int layer, GArray *spans)
{
    for (int l = 0; l <= layer; l++) {
        const GPtrArray *marks = qv_mask_listeners(masks->layers[l].mask);
        for (guint i = 0; !masks->layers[l].settings->heal && i < marks->len; i++)
            g_array_append_vals(spans, &(QvSenseSpan){marks->pdata[i], masks->time_s}, 1);
    }
}

static QvWeighting weighting_for(const QvSliceMasks *masks, const Layer *layer)
{
    return (QvWeighting){.grid = masks->grid,
                         .senses = masks->senses,
                         .start_s = masks->time_s.low,
                         .hz = QV_EVERYTHING,
                         .channels = layer->settings->channels};
}

/* Adds to `out`, rightly within `hz`, what `mask` takes of all that the pitch parts above leave.
 * Without a mask, all of that. Returns FALSE if nothing was added. */
static gboolean add_pitch_part(const QvSliceMasks *masks, const Layer *layer, const QvMask *mask,
                               QvRange hz, const float complex *spectra, float complex *out)
{
    if (mask && qv_mask_is_empty(mask))
        return FALSE;
    g_autofree QvFactor *factors = g_new(QvFactor, masks->n_layers);
    QvWeighting weighting = weighting_for(masks, layer);
    weighting.factors = factors;
    weighting.hz = hz;
    if (mask)
        factors[weighting.n_factors++] = (QvFactor){mask, 0, 1, QV_ALL_CHANNELS};
    for (const Layer *above = masks->layers; above < layer; above++)
        if (takes_from_below(above) && !qv_mask_is_empty(pitch_mask(above)))
            factors[weighting.n_factors++] =
                (QvFactor){pitch_mask(above), 1, -1, above->settings->channels};
    return qv_weighting_add(&weighting, spectra, out);
}

/* sum = keep · sum + gain · other, over all channels. */
QV_VECTORISED static void mix(const QvGrid *grid, float complex *restrict sum, float keep,
                              const float complex *restrict other, float gain)
{
    for (int64_t i = 0; i < grid->spectrum_stride * grid->n_channels; i++)
        sum[i] = keep * sum[i] + gain * other[i];
}

/* The making of one layer's correction. */
typedef struct {
    const QvSliceMasks *masks;
    const Layer *layer;
    const float complex *spectra;
    float complex *sum;           /* the correction, after the marks so far */
    float complex *above;         /* the sum of the corrections above */
    float complex *taken, *other; /* what the next marks find in the share, and outside it */
} Corrector;

/* The mask that `marks` would make of one that is 1 throughout. */
static QvMask *mask_from_full_new(const QvSliceMasks *masks, const GPtrArray *marks)
{
    g_autoptr(GPtrArray) all = qv_marks_new(0);
    g_ptr_array_add(all, qv_mark_new(QV_MARK_ALL));
    for (guint i = 0; i < marks->len; i++)
        g_ptr_array_add(all, qv_mark_ref(marks->pdata[i]));
    return mask_new(masks, all);
}

static gboolean only_add(const GPtrArray *marks)
{
    for (guint i = 0; i < marks->len; i++)
        if (((const QvMark *)marks->pdata[i])->mode != QV_MODE_ADD)
            return FALSE;
    return TRUE;
}

/* Any marks turn a mask m into m · (what they make of 1) + (1 − m) · (what they make of 0). This
 * adds the same of `taken` and `other` to the correction, less `background` · taken. */
static void add_marks(Corrector *self, GPtrArray *marks, gboolean is_wide, float background)
{
    QvWeighting weighting = weighting_for(self->masks, self->layer);
    g_autoptr(QvMask) from_empty = mask_new(self->masks, marks);
    QvFactor factor = {from_empty, 0, 1, QV_ALL_CHANNELS};
    weighting.is_wide = is_wide;
    weighting.hz = self->layer->reach_hz;
    weighting.factors = &factor;
    weighting.n_factors = 1;
    if (!qv_mask_is_empty(from_empty))
        qv_weighting_add(&weighting, self->other, self->sum);
    if (only_add(marks))
        return;
    g_autoptr(QvMask) from_full = mask_from_full_new(self->masks, marks);
    factor = (QvFactor){from_full, -background, 1, QV_ALL_CHANNELS};
    qv_weighting_add(&weighting, self->taken, self->sum);
}

/* These are in the pitch part already, so only the corrections have yet to go through them. */
static void follow_marks_by_pitch(Corrector *self, GPtrArray *marks)
{
    const QvGrid *grid = self->masks->grid;
    mix(grid, self->taken, 0, self->sum, 1);
    mix(grid, self->other, 0, self->above, -1);
    mix(grid, self->other, 1, self->taken, -1);
    add_marks(self, marks, FALSE, 1);
}

/* `left` is all that the layers above leave. */
static void follow_marks_by_time(Corrector *self, guint index, const float complex *left)
{
    const QvGrid *grid = self->masks->grid;
    const QvStage *stage = &g_array_index(self->layer->stages, QvStage, index);
    g_autoptr(GPtrArray) before = qv_stages_new_pitch_marks(self->layer->stages, index);
    for (guint i = 0; i < stage->by_pitch->len; i++)
        g_ptr_array_add(before, qv_mark_ref(stage->by_pitch->pdata[i]));
    g_autoptr(QvMask) mask = mask_new(self->masks, before);
    mix(grid, self->taken, 0, self->sum, 1);
    add_pitch_part(self->masks, self->layer, mask, self->layer->reach_hz, self->spectra,
                   self->taken);
    mix(grid, self->other, 0, left, 1);
    mix(grid, self->other, 1, self->taken, -1);
    float background = (float)qv_stage_background(stage);
    mix(grid, self->sum, background, left, 0);
    add_marks(self, stage->by_time, TRUE, background);
}

static void follow_stages(Corrector *self, gboolean any_above)
{
    const QvGrid *grid = self->masks->grid;
    const Layer *layer = self->layer;
    float complex *left = qv_grid_new_spectra(grid);
    add_pitch_part(self->masks, layer, NULL, layer->reach_hz, self->spectra, left);
    mix(grid, left, 1, self->above, -1);
    for (guint s = 0; s < layer->stages->len; s++) {
        const QvStage *stage = &g_array_index(layer->stages, QvStage, s);
        if (stage->by_pitch->len > 0 && (s > 0 || any_above))
            follow_marks_by_pitch(self, stage->by_pitch);
        if (stage->by_time->len > 0)
            follow_marks_by_time(self, s, left);
    }
    qv_fft_free(left);
}

static void add_correction(const QvSliceMasks *masks, Layer *layer, const float complex *spectra,
                           float complex *out);

static float complex *notes_correction_new(const QvSliceMasks *masks, const Layer *layer)
{
    const QvGrid *grid = masks->grid;
    g_autoptr(QvFloats) signals = qv_grid_new_signals(grid);
    float complex *spectra = qv_grid_new_spectra(grid);
    for (int c = 0; c < grid->n_channels; c++) {
        float *signal = signals + c * grid->signal_stride;
        masks->notes.add(masks->notes.data, (int)(layer - masks->layers), masks->frames, c, signal);
        for (int64_t i = 0; i < grid->slice_frames; i++)
            signal[i] *= grid->window[i];
        qv_fft_real_f(grid->slice_frames, signal, spectra + c * grid->spectrum_stride);
    }
    return spectra;
}

static float complex *correction_new(const QvSliceMasks *masks, const Layer *layer,
                                     const float complex *spectra)
{
    if (layer->settings->has_notes)
        return notes_correction_new(masks, layer);
    const QvGrid *grid = masks->grid;
    Corrector self = {masks, layer, spectra, .above = qv_grid_new_spectra(grid)};
    gboolean any_above = FALSE;
    for (Layer *above = masks->layers; above < layer; above++) {
        if (above->correction_digest && takes_from(above, layer)) {
            add_correction(masks, above, spectra, self.above);
            any_above = TRUE;
        }
    }
    self.sum = qv_grid_new_spectra(grid);
    self.taken = qv_grid_new_spectra(grid);
    self.other = qv_grid_new_spectra(grid);
    if (layer->stages) {
        follow_stages(&self, any_above);
    } else {
        QvWeighting weighting = weighting_for(masks, layer);
        weighting.factors = &(QvFactor){layer->mask, 0, -1, QV_ALL_CHANNELS};
        weighting.n_factors = 1;
        qv_weighting_add(&weighting, self.above, self.sum);
    }
    qv_fft_free(self.above);
    qv_fft_free(self.taken);
    qv_fft_free(self.other);
    return self.sum;
}

/* A thread that holds a layer's lock waits only for those of layers above. */
static void add_correction(const QvSliceMasks *masks, Layer *layer, const float complex *spectra,
                           float complex *out)
{
    g_autoptr(GMutexLocker) locker = g_mutex_locker_new(&layer->lock);
    if (!layer->correction)
        layer->correction = correction_new(masks, layer, spectra);
    mix(masks->grid, out, 1, layer->correction, 1);
    if (!layer->corrects_below)
        g_clear_pointer(&layer->correction, qv_fft_free);
}

float *qv_share_new(const QvSliceMasks *masks, int layer, const float complex *spectra)
{
    const QvGrid *grid = masks->grid;
    Layer *own = &masks->layers[layer];
    if (!own->row_digests)
        return NULL;
    float complex *sum = qv_grid_new_spectra(grid);
    gboolean any = add_pitch_part(masks, own, pitch_mask(own), QV_EVERYTHING, spectra, sum);
    if (own->correction_digest)
        add_correction(masks, own, spectra, sum);
    float *signals = any || own->correction_digest
                         ? qv_fft_alloc(sizeof(float) * grid->signal_stride * grid->n_channels)
                         : NULL;
    for (int c = 0; signals && c < grid->n_channels; c++)
        qv_grid_synthesize(grid, sum + c * grid->spectrum_stride,
                           signals + c * grid->signal_stride);
    qv_fft_free(sum);
    return signals;
}
