/* Where the sound pauses, the noise is at the plateaus (cues.h). But music that never pauses has
 * plateaus too, far above its hiss. No one sign tells the two apart, so a network weighs them all
 * (floor-network.h). It has learnt from mixes whose noise was known. */
#include "restore/noise/floor.h"

#include "restore/noise/floor-network.h"
#include "restore/noise/spectrum.h"

#include <math.h>

/* Levels over a plateau. Whatever the network makes of a strange sound, the floor is no higher
 * than a noise that flutters can be. */
#define MOST_OFFSET 2.5F
/* The floor that is filtered with gets a margin where the noise shows, lest it leave chirps. The
 * resonances of a room stand above their band's level, and need more. */
#define MARGIN 0.15F
#define MARGIN_PER_PEAKINESS 20.0F
#define MOST_MARGIN 0.8F
#define PEAKY_BANDS_SHARE 0.6F
/* Where the sound hides the noise, so far under a plateau, there is no margin, and the floor is
 * lowered by this much of the gap between the likely and the sure one. */
#define HIDDEN_OFFSET (-1.0F)
#define CAUTION 1.0F
#define TRUST_SHARE 0.6F /* of the way up to the plateaus, at full sensitivity */
#define CLIFF 4.0F       /* a fall of 12 dB within three bands is the edge of a filter */

/* 0 at `none`, and 1 at `full`. */
static float ramp(float value, float none, float full)
{
    return CLAMP((value - none) / (full - none), 0, 1);
}

static float centre_bin(const QvTileBands *bands, int band)
{
    return (float)(bands->first_bin[band] + bands->first_bin[band + 1] - 1) / 2;
}

/* `offsets` are one band's. */
static float temper(const float *offsets, float margin, double sensitivity)
{
    float hidden = ramp(offsets[QV_FLOOR_AMPLE], 0, HIDDEN_OFFSET);
    float doubt = MAX(offsets[QV_FLOOR_LIKELY] - offsets[QV_FLOOR_SURE], 0);
    float offset = offsets[QV_FLOOR_AMPLE] + (1 - hidden) * margin - hidden * CAUTION * doubt;
    /* With more sensitivity the user says that there is noise under this sound. */
    float trust = TRUST_SHARE * ramp((float)sensitivity, (float)QV_DEFAULT_SENSITIVITY, 1);
    return offset - trust * MIN(offset, 0);
}

static void find_levels(const QvTileHistory *history, QvFloorKind kind, double sensitivity,
                        float *levels)
{
    QvFloorCues cues;
    qv_floor_cues_find(history, &cues);
    float offsets[QV_MAX_TILE_BANDS][QV_N_FLOOR_KINDS] = {0};
    qv_floor_network_run(&cues, history->bands.n, offsets);
    float peakiness =
        qv_level_quantile(cues.peakinesses, history->bands.n_audible, PEAKY_BANDS_SHARE);
    float margin = CLAMP(MARGIN + MARGIN_PER_PEAKINESS * peakiness, MARGIN, MOST_MARGIN);
    for (int b = 0; b < history->bands.n; b++) {
        float offset =
            kind == QV_FLOOR_AMPLE ? temper(offsets[b], margin, sensitivity) : offsets[b][kind];
        levels[b] = cues.plateaus[b] + MIN(offset, MOST_OFFSET);
    }
}

/* A band that lies across a cliff is at neither level. If it were left low, a strip of the noise
 * would remain, and whistle. */
static void cover_cliffs(int n_bands, float *levels)
{
    for (int b = n_bands - 1; b > 0; b--)
        if (levels[MIN(b + 1, n_bands - 1)] < levels[MAX(b - 2, 0)] - CLIFF)
            levels[b] = MAX(levels[b], levels[b - 1]);
}

static void interpolate(const QvTileBands *bands, const float *levels, int64_t n_bins, float *bins)
{
    for (int bin = 0, b = 0; bin < n_bins; bin++) {
        while (b + 2 < bands->n && centre_bin(bands, b + 1) < (float)bin)
            b++;
        float part = ramp((float)bin, centre_bin(bands, b), centre_bin(bands, b + 1));
        bins[bin] = levels[b] + part * (levels[b + 1] - levels[b]);
    }
}

void qv_noise_floor_find(const QvRestoreJob *job, int channel, int border, QvFloorKind kind,
                         float *spectrum)
{
    QvTileHistory history;
    qv_tile_history_gather(&history, job, channel, border);
    if (history.n_times < QV_LEAST_HISTORY_TIMES) {
        for (int64_t i = qv_noise_spectrum_offset(job->rate_hz, QV_NOISE_N_SIZES); i-- > 0;)
            spectrum[i] = QV_NOISE_NO_LEVEL;
        return;
    }
    float levels[QV_MAX_TILE_BANDS] = {0};
    find_levels(&history, kind, job->mark->sensitivity, levels);
    if (kind == QV_FLOOR_AMPLE)
        cover_cliffs(history.bands.n, levels);
    interpolate(&history.bands, levels,
                qv_noise_window_frames(job->rate_hz, QV_NOISE_MIDDLE) / 2 + 1,
                spectrum + qv_noise_spectrum_offset(job->rate_hz, QV_NOISE_MIDDLE));
    qv_noise_spectrum_resize(spectrum, job->rate_hz, QV_NOISE_MIDDLE, QV_NOISE_SHORT);
    qv_noise_spectrum_resize(spectrum, job->rate_hz, QV_NOISE_MIDDLE, QV_NOISE_LONG);
}
