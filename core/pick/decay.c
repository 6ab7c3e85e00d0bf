#include "pick/decay.h"

#include "transform/fft.h"
#include "transform/row.h"

#define EXCERPT_S 0.4 /* around the attack; its ends are far from what is measured */
#define BEFORE_S ((QvRange){-0.08, -0.015})

struct QvDecay {
    QvBank *bank;
    double *lengths_s; /* [n_bands] */
};

/* power[n_columns] has the attack in its middle. */
static double length_s(const double *power, int64_t n_columns, double step_s)
{
    const double *at = power + n_columns / 2;
    int64_t first = (int64_t)(BEFORE_S.low / step_s), last = (int64_t)(BEFORE_S.high / step_s);
    double before = 0, peak = 0;
    for (int64_t n = first; n <= last; n++)
        before += at[n] / (double)(last - first + 1);
    int64_t n_most = (int64_t)(QV_DECAY_LONGEST_S / step_s), end = 0;
    for (int64_t n = 0; n <= n_most; n++)
        peak = MAX(peak, at[n]);
    double quiet = MAX(pow(QV_DECAY_DIED_AWAY, 2) * peak, pow(QV_DECAY_AS_BEFORE, 2) * before);
    /* A low thump swells for some milliseconds, so the fall counts only once it has risen. */
    while (peak > quiet && at[end] <= quiet)
        end++;
    while (end < n_most && at[end] > quiet)
        end++;
    return (double)end * step_s;
}

static void measure(QvDecay *self, const double *frames, int n_channels)
{
    int64_t n_frames = qv_bank_n_frames(self->bank), n_most = qv_bank_most_columns(self->bank);
    int n_bands = qv_bank_n_bands(self->bank);
    g_autofree double *power = g_new0(double, n_bands *n_most);
    float *signal = qv_fft_alloc(sizeof(float) * n_frames);
    float complex *spectrum = qv_fft_alloc(sizeof(float complex) * (n_frames / 2 + 1));
    float complex *row = qv_fft_alloc(sizeof(float complex) * n_most);
    float complex *scratch = qv_fft_alloc(sizeof(float complex) * n_most);
    for (int c = 0; c < n_channels; c++) {
        for (int64_t i = 0; i < n_frames; i++)
            signal[i] = (float)frames[i * n_channels + c];
        qv_fft_real_f(n_frames, signal, spectrum);
        for (int k = 1; k < n_bands - 1; k++) {
            qv_row_analyze_f((QvRow){self->bank, k, n_most}, spectrum, row, scratch);
            for (int64_t n = 0; n < n_most; n++)
                power[k * n_most + n] += crealf(row[n] * conjf(row[n]));
        }
    }
    double step_s = (double)n_frames / qv_bank_params(self->bank)->rate_hz / (double)n_most;
    for (int k = 1; k < n_bands - 1; k++)
        self->lengths_s[k] = length_s(power + k * n_most, n_most, step_s);
    qv_fft_free(signal);
    qv_fft_free(spectrum);
    qv_fft_free(row);
    qv_fft_free(scratch);
}

QvDecay *qv_decay_new(QvSource *source, double attack_s, GError **error)
{
    int rate_hz = qv_source_rate_hz(source), n_channels = qv_source_n_channels(source);
    int64_t n_frames = qv_fft_fast_length((int64_t)(EXCERPT_S * rate_hz));
    g_autofree double *frames = g_new(double, n_frames *n_channels);
    int64_t start = (int64_t)(attack_s * rate_hz) - n_frames / 2;
    if (!qv_source_read(source, start, n_frames, frames, error))
        return NULL;
    QvDecay *self = g_new(QvDecay, 1);
    QvBankParams params = {QV_TRANSFORM_SETTINGS_DEFAULT, rate_hz, 0, QV_LAYOUT_RECTANGULAR};
    self->bank = qv_bank_new_wide(&params, n_frames);
    self->lengths_s = g_new0(double, qv_bank_n_bands(self->bank));
    measure(self, frames, n_channels);
    return self;
}

void qv_decay_free(QvDecay *decay)
{
    qv_bank_unref(decay->bank);
    g_free(decay->lengths_s);
    g_free(decay);
}

static int band_at(const QvDecay *decay, double hz)
{
    int k = 1;
    while (k < qv_bank_n_bands(decay->bank) - 2 && qv_bank_centre_hz(decay->bank, k) < hz)
        k++;
    return k;
}

double qv_decay_length_s(const QvDecay *decay, double hz)
{
    return decay->lengths_s[band_at(decay, hz)];
}

double qv_decay_bandwidth_hz(const QvDecay *decay, double hz)
{
    return qv_bank_bandwidth_hz(decay->bank, band_at(decay, hz));
}
