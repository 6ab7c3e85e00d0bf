#include "transpose/envelope.h"

#include "base/simd.h"

#include <math.h>

/* Without a pitch: narrow enough to part formants, and wide enough not to ring. */
#define UNVOICED_WIDTH_HZ 200.0F
/* High up, a band spans this share of its frequency, since formants are wider there. */
#define LEAST_WIDTH 0.06F
/* A harmonic further under both neighbours is taken for a gap between partials, not a valley. */
#define DEEPEST_DIP_DB 6.0F
#define MOST_BOOST_DB 24.0F /* more would bring up the noise between formants */
#define MOST_CUT_DB 36.0F
/* The level is made up by raising all bands this far at most, and then by cutting less. Otherwise
 * a lone tone, which moves off its own envelope, would raise all the noise around it. */
#define MOST_MAKEUP_DB 3.0F
#define LEVEL_TOLERANCE_DB 0.02F
#define FLOOR 1e-12F          /* of the whole power; about where single precision ends */
#define DB_PER_OCTAVE 3.0103F /* of power */

enum {
    MAX_BANDS = 192, /* from the lowest pitch, LEAST_WIDTH reaches past 384 kHz in 120 */
    MAX_LEVEL_STEPS = 40,
};

/* Frequencies are in bins. Band 0 is what lies under the voice: it is left alone, and is no part
 * of the envelope. */
typedef struct {
    int n;
    float centre[MAX_BANDS]; /* of the band's power, so a harmonic's own frequency */
    float power[MAX_BANDS];
    float level_db[MAX_BANDS]; /* the envelope at `centre` */
    float gain_db[MAX_BANDS];
} Bands;

static float to_db(float power)
{
    return DB_PER_OCTAVE * qv_fast_log2(power);
}

static float from_db(float db)
{
    return qv_fast_exp2(db / DB_PER_OCTAVE);
}

static void add_band(Bands *bands, const float *power, int first, int end)
{
    float sum = 0, moment = 0;
    for (int k = first; k < end; k++) {
        sum += power[k];
        moment += power[k] * (float)(k - first);
    }
    bands->centre[bands->n] = (float)first + (sum > 0 ? moment / sum : 0);
    bands->power[bands->n++] = sum;
}

/* Each band holds a whole number of harmonics, which are `spacing` apart. Returns FALSE if there
 * is no envelope to speak of. */
static gboolean measure_bands(Bands *bands, const float *power, int n_bins, float spacing)
{
    float edge = spacing / 2, n_harmonics[MAX_BANDS], total = 0;
    int first = CLAMP((int)ceilf(edge), 1, n_bins);
    bands->n = 0;
    add_band(bands, power, 0, first);
    while (first < n_bins && bands->n < MAX_BANDS) {
        int b = bands->n;
        n_harmonics[b] = MAX(1, floorf(LEAST_WIDTH * edge / spacing + 0.5F));
        float width = n_harmonics[b] * spacing;
        int end = (int)ceilf(edge + width);
        if (edge + 1.5F * width > (float)n_bins) { /* the last takes what is left */
            end = n_bins;
            n_harmonics[b] = MAX(1, ((float)n_bins - edge) / spacing);
        }
        add_band(bands, power, first, end);
        total += bands->power[b];
        edge += width;
        first = end;
    }
    if (bands->n < 3 || !isnormal(FLOOR * total))
        return FALSE;
    for (int b = 1; b < bands->n; b++)
        bands->level_db[b] = to_db(bands->power[b] / total / n_harmonics[b] + FLOOR);
    return TRUE;
}

static void fill_dips(Bands *bands)
{
    float *db = bands->level_db;
    for (int b = 2; b < bands->n - 1; b++)
        db[b] = MAX(db[b], MIN(db[b - 1], db[b + 1]) - DEEPEST_DIP_DB);
}

/* The envelope is level past its ends. `above` is where the last search ended: bins must rise. */
static float envelope_db(const Bands *bands, float bin, int *above)
{
    while (*above < bands->n && bands->centre[*above] < bin)
        ++*above;
    int b = *above;
    if (b == 1 || b == bands->n)
        return bands->level_db[MIN(b, bands->n - 1)];
    float x = (bin - bands->centre[b - 1]) / (bands->centre[b] - bands->centre[b - 1]);
    return bands->level_db[b - 1] + x * (bands->level_db[b] - bands->level_db[b - 1]);
}

/* Bands from `n_kept` on will pass the Nyquist frequency. */
static void keep_level(Bands *bands, int n_kept, float ratio)
{
    /* Harmonics that move apart must each be louder. */
    float spread_db = to_db(ratio), wanted = 0, ceiling_db[MAX_BANDS];
    for (int b = 1; b < bands->n; b++)
        wanted += bands->power[b];
    for (int b = 1; b < n_kept; b++) {
        bands->gain_db[b] = CLAMP(bands->gain_db[b] + spread_db, -MOST_CUT_DB, MOST_BOOST_DB);
        ceiling_db[b] = MAX(bands->gain_db[b], 0) + MOST_MAKEUP_DB;
    }
    for (int step = 0; step < MAX_LEVEL_STEPS; step++) {
        float got = FLOOR;
        for (int b = 1; b < n_kept; b++)
            got += bands->power[b] / wanted * from_db(bands->gain_db[b]);
        float short_db = -to_db(got);
        for (int b = 1; b < n_kept; b++)
            bands->gain_db[b] = MIN(bands->gain_db[b] + short_db, ceiling_db[b]);
        if (fabsf(short_db) < LEVEL_TOLERANCE_DB)
            break;
    }
}

/* The curve is level at each centre, so that a harmonic's whole peak gets one gain. */
QV_VECTORISED static void spread_gains(const Bands *bands, int n_bins, float *gains)
{
    int k = 0;
    for (; (float)k < bands->centre[0]; k++)
        gains[k] = bands->gain_db[0];
    for (int b = 1; b < bands->n; b++) {
        float from = bands->centre[b - 1], per_bin = 1 / (bands->centre[b] - from);
        float from_db = bands->gain_db[b - 1], rise_db = bands->gain_db[b] - from_db;
        for (int end = MIN((int)ceilf(bands->centre[b]), n_bins); k < end; k++) {
            float x = ((float)k - from) * per_bin;
            gains[k] = from_db + rise_db * x * x * (3 - 2 * x);
        }
    }
    for (; k < n_bins; k++)
        gains[k] = bands->gain_db[bands->n - 1];
    for (k = 0; k < n_bins; k++)
        gains[k] = qv_fast_exp2(gains[k] * (0.5F / DB_PER_OCTAVE));
}

void qv_envelope_gains(const float *power, int n_bins, float bin_hz, float pitch_hz, float ratio,
                       float *gains)
{
    Bands bands;
    float spacing = (pitch_hz > 0 ? pitch_hz : UNVOICED_WIDTH_HZ) / bin_hz;
    if (ratio == 1 || !measure_bands(&bands, power, n_bins, spacing)) {
        for (int k = 0; k < n_bins; k++)
            gains[k] = 1;
        return;
    }
    fill_dips(&bands);
    memset(bands.gain_db, 0, sizeof bands.gain_db);
    int b = 1;
    for (int above = 1; b < bands.n && ratio * bands.centre[b] < (float)(n_bins - 1); b++)
        bands.gain_db[b] = envelope_db(&bands, ratio * bands.centre[b], &above) - bands.level_db[b];
    keep_level(&bands, b, ratio);
    spread_gains(&bands, n_bins, gains);
}
