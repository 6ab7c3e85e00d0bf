#include "sweep/case.h"

#define QUICK_CASES 6
/* A case costs about its rate times its channels times its overlap. */
#define QUICK_COST 200e3
#define LONG_COST 1600e3

double case_between(Case *self, double low, double high)
{
    return g_rand_double_range(self->random, low, high);
}

double case_log_between(Case *self, double low, double high)
{
    return exp(case_between(self, log(low), log(high)));
}

static gboolean one_in(Case *self, int n)
{
    return g_rand_int_range(self->random, 0, n) == 0;
}

/* Faults gather at the limits, so each is drawn now and then. */
static double up_to_limits(Case *self, double low, double high)
{
    return one_in(self, 5) ? (one_in(self, 2) ? low : high) : case_log_between(self, low, high);
}

static void draw_shape(Case *self)
{
    static const int RATES_HZ[] = {8000,  11025, 16000, 22050, 24000,  32000, 44100,
                                   48000, 48000, 88200, 96000, 176400, 192000};
    self->rate_hz = one_in(self, 3)
                        ? (int)up_to_limits(self, QV_MIN_RATE_HZ, QV_MAX_RATE_HZ)
                        : RATES_HZ[g_rand_int_range(self->random, 0, G_N_ELEMENTS(RATES_HZ))];
    self->n_channels = one_in(self, 3) ? (int)up_to_limits(self, 1, QV_MAX_CHANNELS)
                                       : g_rand_int_range(self->random, 1, 3);
    self->n_frames = (int64_t)(one_in(self, 3) ? up_to_limits(self, 1, self->rate_hz)
                                               : case_between(self, 2, 7) * self->rate_hz);
    self->duration_s = (double)self->n_frames / self->rate_hz;
}

static void draw_settings(Case *self)
{
    QvTransformSettings *settings = &self->settings;
    double nyquist_hz = self->rate_hz / 2.0;
    *settings = QV_TRANSFORM_SETTINGS_DEFAULT;
    if (one_in(self, 4))
        return;
    settings->bins_per_octave = (int)up_to_limits(self, 1, QV_MAX_BINS_PER_OCTAVE);
    settings->overlap = up_to_limits(self, 1, QV_MAX_OVERLAP);
    settings->min_hz = up_to_limits(self, 1, one_in(self, 3) ? nyquist_hz : 100);
    settings->max_hz = one_in(self, 3) ? case_log_between(self, 2, nyquist_hz) : 0;
    settings->window = one_in(self, 3) ? QV_FILTER_BLACKMAN_HARRIS : QV_FILTER_HANN;
    settings->scale = (QvFrequencyScale)g_rand_int_range(self->random, 0, QV_SCALE_BARK + 1);
    if (settings->scale == QV_SCALE_VARIABLE_Q)
        settings->offset_hz = up_to_limits(self, 0.1, QV_MAX_OFFSET_HZ);
}

/* Fails if the settings do not suit the rate, as the window would say. */
static gboolean draw_tone(Case *self)
{
    QvSlicing slicing = qv_slicing_default(self->rate_hz);
    QvBankParams params = qv_slicing_bank_params(slicing, &self->settings, self->rate_hz);
    g_autoptr(GError) error = NULL;
    g_autoptr(QvBank) bank = qv_bank_new(&params, slicing.slice_frames, &error);
    if (!bank) {
        g_assert_error(error, QV_ERROR, QV_ERROR_RANGE);
        return FALSE;
    }
    double wish_hz = case_log_between(self, 200, MIN(self->rate_hz / 4.0, 8000));
    int band = 1;
    while (band + 2 < qv_bank_n_bands(bank) && qv_bank_centre_hz(bank, band + 1) < wish_hz)
        band++;
    self->hz = qv_bank_centre_hz(bank, band);
    self->bandwidth_hz = qv_bank_bandwidth_hz(bank, band);
    return TRUE;
}

static Case case_new(guint32 seed, double most_cost)
{
    Case self = {.random = g_rand_new_with_seed(seed)};
    do {
        draw_shape(&self);
        draw_settings(&self);
    } while (self.settings.overlap * self.rate_hz * self.n_channels > most_cost ||
             !draw_tone(&self));
    self.frames = g_new(double, self.n_frames *self.n_channels);
    for (int64_t i = 0; i < self.n_frames; i++)
        for (int c = 0; c < self.n_channels; c++)
            self.frames[i * self.n_channels + c] =
                CASE_AMPLITUDE * cos(2 * G_PI * self.hz * (double)i / self.rate_hz + c);
    self.source =
        qv_source_new_from_frames(self.frames, self.n_frames, self.n_channels, self.rate_hz);
    const QvTransformSettings *s = &self.settings;
    g_test_message("seed %u: %d Hz × %d, %" G_GINT64_FORMAT " frames, tone at %g Hz; scale %d, %d "
                   "bands, %g to %g Hz, overlap %g, window %d, offset %g",
                   seed, self.rate_hz, self.n_channels, self.n_frames, self.hz, s->scale,
                   s->bins_per_octave, s->min_hz, s->max_hz, s->overlap, s->window, s->offset_hz);
    return self;
}

static guint32 number_from(const char *variable, guint32 otherwise)
{
    const char *text = g_getenv(variable);
    return text ? (guint32)g_ascii_strtoull(text, NULL, 10) : otherwise;
}

void case_sweep(gboolean (*check)(Case *self))
{
    guint32 n_cases = number_from("QANVAS_SWEEP", QUICK_CASES), n_known = 0;
    guint32 first = number_from("QANVAS_SWEEP_FROM", g_str_hash(g_test_get_path()) % 1000 * 1000);
    for (guint32 seed = first; seed < first + n_cases; seed++) {
        Case self = case_new(seed, g_getenv("QANVAS_SWEEP") ? LONG_COST : QUICK_COST);
        n_known += check(&self);
        qv_source_unref(self.source);
        g_free(self.frames);
        g_rand_free(self.random);
    }
    g_assert_true(n_known > 0 || n_cases < QUICK_CASES);
}

QvProject *case_project(const Case *self)
{
    QvProject *project = qv_project_new();
    project->transform = self->settings;
    return project;
}

static QvPoint draw_point(Case *self)
{
    double time_s = case_between(self, -0.1, 1.1) * self->duration_s;
    return (QvPoint){time_s, one_in(self, 2) ? self->hz * case_between(self, 0.9, 1.1)
                                             : case_log_between(self, 1, self->rate_hz)};
}

QvMark *case_shape(Case *self)
{
    QvMark *mark = qv_mark_new(g_rand_int_range(self->random, QV_MARK_RECT, QV_MARK_POLYGON + 1));
    mark->harmonics = one_in(self, 4) ? (int)up_to_limits(self, 1, 256) : 1;
    mark->strength = one_in(self, 2) ? 1 : case_between(self, 0, 1);
    if (mark->type == QV_MARK_RECT) {
        QvPoint a = draw_point(self), b = draw_point(self);
        mark->time_s = (QvRange){MIN(a.time_s, b.time_s), MAX(a.time_s, b.time_s)};
        mark->freq_hz = (QvRange){MIN(a.hz, b.hz), MAX(a.hz, b.hz)};
    }
    for (int n = mark->type == QV_MARK_RECT ? 0 : g_rand_int_range(self->random, 3, 7); n > 0; n--)
        g_array_append_vals(mark->points, (QvPoint[]){draw_point(self)}, 1);
    if (mark->type == QV_MARK_STROKE) {
        mark->radius_s = case_log_between(self, 1e-4, 2);
        mark->radius_semitones = case_log_between(self, 0.05, 24);
        mark->hardness = case_between(self, 0, 1);
    } else if (one_in(self, 2)) {
        mark->feather_s = case_log_between(self, 1e-4, 1);
        mark->feather_semitones = case_log_between(self, 0.05, 12);
    }
    return mark;
}

double *case_render(Case *self, const QvProject *project)
{
    QvRenderOptions options = {.n_threads = g_rand_int_range(self->random, 1, 4),
                               .interactive = one_in(self, 4)};
    double *mix = test_render(self->source, project, &options);
    for (int64_t i = 0; i < self->n_frames * self->n_channels; i++)
        g_assert_true(isfinite(mix[i]));
    return mix;
}

double case_amplitude(const Case *self, const double *frames, double hz)
{
    int64_t n = self->n_frames / 3;
    g_autofree double *middle = g_new(double, n);
    for (int64_t i = 0; i < n; i++)
        middle[i] = frames[(n + i + 1) * self->n_channels - 1];
    return test_amplitude(middle, n, hz * TEST_RATE / self->rate_hz);
}
