#include "transpose/envelope.h"

#include "base/simd.h"

#include <math.h>

/* Without a pitch: narrow enough to part formants, and wide enough not to ring. */
#define UNVOICED_WIDTH_HZ 200.0F
/* High up, a band spans about this share of its frequency, since formants are wider there. */
#define RELATIVE_WIDTH 0.06F
/* A band ends at the weakest bin within this share of its width, so as not to split a partial. */
#define EDGE_PLAY 0.25F
/* A band with less than this share of a neighbour's power is pulled off centre by its skirt. */
#define SKIRT 0.1F
/* In a choir, a chord or a rough voice, the bands differ by chance as much as by formants, and a
 * close envelope would hold the old pitch in place. So it is blurred as periodicity falls. */
#define BLUR_HZ 400.0F
#define CLEAR 0.95F
#define DOUBTFUL 0.7F
/* A harmonic further under both neighbours is taken for a gap between partials, not a valley. */
#define DEEPEST_DIP_DB 6.0F

#define MOST_BOOST_DB 24.0F /* more would bring up the noise between formants */
#define MOST_CUT_DB 36.0F

/* A region reaches an octave to each side, and is wider below the knee, as the ear's bands are. */
#define REGION_KNEE_HZ 300.0F
#define MOST_BALANCE_DB 6.0F /* what a formant loses when it falls between harmonics */

/* The level is made up by raising all bands this far at most, and then by cutting less. Otherwise
 * a lone tone, which moves off its own envelope, would raise all the noise around it. */
#define MOST_MAKEUP_DB 3.0F
#define LEVEL_TOLERANCE_DB 0.02F

#define FLOOR 1e-12F /* of the whole power; about where single precision ends */
/* Between these, no sum leaves the range of a float. */
#define LEAST_POWER 1e-20F
#define MOST_POWER 1e28F
#define DB_PER_DOUBLING 3.0103F /* of power */

enum {
    MAX_BANDS = 192, /* from the lowest pitch, RELATIVE_WIDTH reaches 384 kHz in about 120 */
    MAX_LEVEL_STEPS = 40,
};

/* Frequencies are in bins. Band 0 is what lies under the voice: it is left alone, and is no part
 * of the envelope. */
typedef struct {
    int n;
    int n_kept; /* the rest will be moved past the Nyquist frequency */
    float total_power;
    int first[MAX_BANDS + 1];
    float centre[MAX_BANDS]; /* of the band's power, so a harmonic's own frequency */
    float power[MAX_BANDS], n_harmonics[MAX_BANDS];
    float level_db[MAX_BANDS]; /* the envelope at `centre` */
    float gain_db[MAX_BANDS];
} Bands;

static float to_db(float power)
{
    return DB_PER_DOUBLING * qv_fast_log2(power);
}

static float from_db(float db)
{
    return qv_fast_exp2(db / DB_PER_DOUBLING);
}

static void add_band(Bands *bands, const float *power, int end)
{
    int b = bands->n++, first = bands->first[b];
    float sum = 0, moment = 0;
    for (int k = first; k < end; k++) {
        sum += power[k];
        moment += power[k] * (float)(k - first);
    }
    bands->centre[b] = (float)first + (isnormal(sum) ? moment / sum : 0);
    bands->power[b] = sum;
    bands->first[b + 1] = end;
}

static int weakest_bin(const float *power, int n_bins, float edge, float width)
{
    int weakest = (int)ceilf(edge - EDGE_PLAY * width);
    int end = MIN((int)ceilf(edge + EDGE_PLAY * width), n_bins);
    for (int k = weakest + 1; k < end; k++)
        if (power[k] < power[weakest])
            weakest = k;
    return MIN(weakest, n_bins);
}

/* Each band holds a whole number of harmonics, which are `spacing` apart. Returns FALSE if there
 * is no envelope to speak of. */
static gboolean measure_bands(Bands *bands, const float *power, int n_bins, float spacing)
{
    float edge = spacing / 2, *n_harmonics = bands->n_harmonics;
    add_band(bands, power, weakest_bin(power, n_bins, edge, spacing));
    while (bands->first[bands->n] < n_bins && bands->n < MAX_BANDS) {
        int b = bands->n;
        n_harmonics[b] = MAX(1, floorf(RELATIVE_WIDTH * edge / spacing + 0.5F));
        float width = n_harmonics[b] * spacing;
        gboolean last = edge + width + width / 2 > (float)n_bins;
        if (last)
            n_harmonics[b] = MAX(1, ((float)n_bins - edge) / spacing);
        edge += width;
        add_band(bands, power, last ? n_bins : weakest_bin(power, n_bins, edge, width));
        bands->total_power += bands->power[b];
    }
    return bands->n > 2 && bands->total_power > LEAST_POWER &&
           bands->total_power + bands->power[0] < MOST_POWER;
}

static void recentre_weak_bands(Bands *bands)
{
    for (int b = 0; b < bands->n; b++) {
        float middle = (float)(bands->first[b] + bands->first[b + 1] - 1) / 2;
        if (b > 0 && bands->power[b] < SKIRT * bands->power[b - 1])
            bands->centre[b] = MAX(bands->centre[b], middle);
        if (b + 1 < bands->n && bands->power[b] < SKIRT * bands->power[b + 1])
            bands->centre[b] = MIN(bands->centre[b], middle);
    }
}

/* The envelope at a band is the mean power of the harmonics that are within `blur` bins of it. */
static void set_levels(Bands *bands, float blur)
{
    for (int b = 1, first = 1; b < bands->n; b++) {
        while (bands->centre[b] - bands->centre[first] > blur)
            first++;
        float power = 0, n_harmonics = 0;
        for (int j = first; j < bands->n && bands->centre[j] - bands->centre[b] <= blur; j++) {
            float weight = j == b ? 1 : 1 - fabsf(bands->centre[j] - bands->centre[b]) / blur;
            power += weight * bands->power[j];
            n_harmonics += weight * bands->n_harmonics[j];
        }
        bands->level_db[b] = to_db(power / bands->total_power / n_harmonics + FLOOR);
    }
}

static void fill_dips(Bands *bands)
{
    float *db = bands->level_db;
    for (int b = 2; b < bands->n - 1; b++)
        db[b] = MAX(db[b], MIN(db[b - 1], db[b + 1]) - DEEPEST_DIP_DB);
}

/* A Catmull-Rom spline, level past its ends. `above` is where the last search ended: bins must
 * rise from call to call. */
static float envelope_db(const Bands *bands, float bin, int *above)
{
    while (*above < bands->n && bands->centre[*above] < bin)
        ++*above;
    int b = *above;
    const float *db = bands->level_db;
    if (b == 1 || b == bands->n)
        return db[MIN(b, bands->n - 1)];
    float x = (bin - bands->centre[b - 1]) / (bands->centre[b] - bands->centre[b - 1]);
    float rise = db[b] - db[b - 1];
    float bend_below = b > 2 ? (db[b - 1] - db[b - 2] - rise) / 2 : 0;
    float bend_above = b + 1 < bands->n ? (rise - db[b + 1] + db[b]) / 2 : 0;
    return db[b - 1] + x * (rise + (1 - x) * ((1 - x) * bend_below + x * bend_above));
}

static void follow_envelope(Bands *bands, float ratio)
{
    float nyquist = (float)(bands->first[bands->n] - 1);
    float spread_db = to_db(ratio); /* harmonics that move apart must each be louder */
    int b = 1;
    for (int above = 1; b < bands->n && ratio * bands->centre[b] < nyquist; b++) {
        float db = envelope_db(bands, ratio * bands->centre[b], &above) - bands->level_db[b];
        bands->gain_db[b] = CLAMP(db + spread_db, -MOST_CUT_DB, MOST_BOOST_DB);
    }
    bands->n_kept = b;
}

/* The power around `centre`, of bands 1 … end − 1 at rising `octaves`. `first` is where the last
 * region began: centres must rise from call to call. */
static float region_power(const float *octaves, const float *power, int end, float centre,
                          int *first)
{
    while (*first < end && octaves[*first] < centre - 1)
        ++*first;
    float sum = 0;
    for (int b = *first; b < end && octaves[b] < centre + 1; b++) {
        float weight = 1 - (octaves[b] - centre) * (octaves[b] - centre);
        sum += weight * weight * power[b];
    }
    return sum;
}

/* Gives each wide region the power that it had. The harmonics of a high voice sample its envelope
 * too sparsely for that to follow of itself. */
static void keep_balance(Bands *bands, float ratio, float bin_hz)
{
    float octaves[MAX_BANDS], moved_octaves[MAX_BANDS], moved_power[MAX_BANDS];
    for (int b = 1; b < bands->n; b++) {
        float hz = bands->centre[b] * bin_hz;
        octaves[b] = qv_fast_log2(hz + REGION_KNEE_HZ);
        moved_octaves[b] = qv_fast_log2(ratio * hz + REGION_KNEE_HZ);
        moved_power[b] = bands->power[b] * from_db(bands->gain_db[b]);
    }
    float least = FLOOR * bands->total_power;
    for (int b = 1, first = 1, moved_first = 1; b < bands->n_kept; b++) {
        float at = moved_octaves[b];
        float wanted = region_power(octaves, bands->power, bands->n, at, &first);
        float got = region_power(moved_octaves, moved_power, bands->n_kept, at, &moved_first);
        float db = to_db((wanted + least) / (got + least));
        bands->gain_db[b] += CLAMP(db, -MOST_BALANCE_DB, MOST_BALANCE_DB);
    }
}

static void keep_level(Bands *bands)
{
    float ceiling_db[MAX_BANDS];
    for (int b = 1; b < bands->n_kept; b++) {
        bands->gain_db[b] = MIN(bands->gain_db[b], MOST_BOOST_DB);
        ceiling_db[b] = MAX(bands->gain_db[b], 0) + MOST_MAKEUP_DB;
    }
    for (int step = 0; step < MAX_LEVEL_STEPS; step++) {
        float got = 0;
        for (int b = 1; b < bands->n_kept; b++)
            got += bands->power[b] * from_db(bands->gain_db[b]);
        float short_db = -to_db(got / bands->total_power + FLOOR);
        for (int b = 1; b < bands->n_kept; b++)
            bands->gain_db[b] = MIN(bands->gain_db[b] + short_db, ceiling_db[b]);
        if (fabsf(short_db) < LEVEL_TOLERANCE_DB)
            break;
    }
}

/* The curve is level at each centre, so that a harmonic's whole peak gets nearly one gain. */
QV_VECTORISED static void spread_gains(const Bands *bands, int n_bins, float *gains)
{
    int k = 0;
    for (; (float)k < bands->centre[0]; k++)
        gains[k] = bands->gain_db[0];
    for (int b = 1; b < bands->n; b++) {
        float from = bands->centre[b - 1], per_bin = 1 / (bands->centre[b] - from);
        float start_db = bands->gain_db[b - 1], rise_db = bands->gain_db[b] - start_db;
        for (int end = MIN((int)ceilf(bands->centre[b]), n_bins); k < end; k++) {
            float x = ((float)k - from) * per_bin;
            gains[k] = start_db + rise_db * x * x * (3 - 2 * x);
        }
    }
    for (; k < n_bins; k++)
        gains[k] = bands->gain_db[bands->n - 1];
    for (k = 0; k < n_bins; k++)
        gains[k] = qv_fast_exp2(gains[k] * (0.5F / DB_PER_DOUBLING));
}

/* Overlapping windows give a steady partial the mean of the gains under its peak, and a low one's
 * peak reaches the slopes to its neighbours. This takes back the level that it gains there. */
QV_VECTORISED static void trim_gains(const Bands *bands, const float *power, int n_bins,
                                     float *gains)
{
    float wanted = 0, got = 0;
    for (int b = 0; b < bands->n; b++) {
        float sum = 0;
        for (int k = bands->first[b]; k < bands->first[b + 1]; k++)
            sum += power[k] * gains[k];
        wanted += bands->power[b] * from_db(bands->gain_db[b]);
        got += sum > 0 ? sum * (sum / bands->power[b]) : 0;
    }
    float scale = sqrtf(wanted / got);
    for (int k = 0; k < n_bins; k++)
        gains[k] *= scale;
}

void qv_envelope_gains(const float *power, int n_bins, float bin_hz, QvPitch pitch, float ratio,
                       float *gains)
{
    Bands bands = {0};
    float spacing = (pitch.hz > 0 ? pitch.hz : UNVOICED_WIDTH_HZ) / bin_hz;
    if (ratio == 1 || !measure_bands(&bands, power, n_bins, spacing)) {
        for (int k = 0; k < n_bins; k++)
            gains[k] = 1;
        return;
    }
    recentre_weak_bands(&bands);
    float doubt = CLAMP((CLEAR - pitch.periodicity) / (CLEAR - DOUBTFUL), 0, 1);
    set_levels(&bands, doubt * BLUR_HZ / bin_hz);
    fill_dips(&bands);
    follow_envelope(&bands, ratio);
    keep_balance(&bands, ratio, bin_hz);
    keep_level(&bands);
    spread_gains(&bands, n_bins, gains);
    trim_gains(&bands, power, n_bins, gains);
}
