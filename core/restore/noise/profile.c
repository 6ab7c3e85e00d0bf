/* Welch's method, on the span alone, so that no sound next to it leaks in. What is silent in the
 * span is left out, and a spectrum from few columns is smoothed wherever it has no clear peak. */
#include "restore/noise/profile.h"

#include "base/error.h"
#include "restore/noise/excerpt.h"
#include "restore/noise/spectrum.h"

#include <glib/gi18n-lib.h>
#include <math.h>

#define SPAN_SLACK_S 0.001 /* a span drawn to the end may be rounded past it */
/* A long span is sampled in pieces, 12 s in all. More would be no steadier than the noise. */
#define PIECE_WINDOWS 4
#define MAX_PIECES 32
#define PROBES_PER_PIECE 64   /* places that are tried for one, in a span that is mostly silent */
#define SILENT_SHARE 0.01     /* of the mean power: a part 20 dB down has been faded or gated */
#define WANTED_READINGS 150.0 /* independent ones for each level, which is then within 0.4 dB */
#define MOST_SMOOTHED_BINS 16 /* to each side */
#define SMOOTHED_SHARE 0.25   /* of a bin's frequency, at most: spectra are steep in the bass */
#define PEAK_DEVIATIONS 4.0   /* a bin so far above its neighbours is a tone, and not chance */

/* A level that is too low by chance leaves chirps, so it is raised, the more the fewer readings it
 * has. It is doubled at this many. */
#define MARGIN_READINGS 7.0

/* The sum of the columns of one channel and size. */
typedef struct {
    double *powers;
    int n_columns;
} Sum;

typedef struct {
    QvSource *input;
    int rate_hz, n_channels;
    int64_t piece_frames;
    double *frames; /* [piece_frames][n_channels] */
    float *samples; /* [piece_frames] */
    QvTightStft *stfts[QV_NOISE_N_SIZES];
    float complex *column;
} Reader;

static gboolean check_span(const QvSource *input, QvRange span_s, GError **error)
{
    double duration_s = qv_source_duration_s(input);
    if (span_s.low < 0 || span_s.high > duration_s + SPAN_SLACK_S)
        g_set_error(error, QV_ERROR, QV_ERROR_RANGE,
                    _("The noise span (profile_s), %g to %g s, is not within the recording’s %g s"),
                    span_s.low, span_s.high, duration_s);
    else if (span_s.high - span_s.low < QV_MIN_PROFILE_S - 1e-9)
        g_set_error(error, QV_ERROR, QV_ERROR_RANGE,
                    _("The noise span (profile_s) is too short: mark %g s or more of noise alone"),
                    QV_MIN_PROFILE_S);
    else
        return TRUE;
    return FALSE;
}

/* Reads a piece, and adds each channel's mean power in it to powers[n_channels]. */
static gboolean read_piece(Reader *reader, int64_t start, double *powers, GError **error)
{
    if (!qv_source_read(reader->input, start, reader->piece_frames, reader->frames, error))
        return FALSE;
    const double *sample = reader->frames;
    for (int64_t i = 0; powers && i < reader->piece_frames; i++)
        for (int c = 0; c < reader->n_channels; c++, sample++)
            powers[c] += *sample * *sample / (double)reader->piece_frames;
    return TRUE;
}

/* Is there sound in the short window at `start`? */
static gboolean probe(Reader *reader, int64_t start, gboolean *has_sound, GError **error)
{
    int64_t n = MIN(reader->stfts[QV_NOISE_SHORT]->size, reader->piece_frames);
    if (!qv_source_read(reader->input, start, n, reader->frames, error))
        return FALSE;
    *has_sound = FALSE;
    for (int64_t i = 0; i < n * reader->n_channels && !*has_sound; i++)
        *has_sound = reader->frames[i] != 0;
    return TRUE;
}

/* Spreads the pieces over the span. Each moves on from its place, as far as the next one's, until
 * it begins in sound. powers[n_channels] gets the mean of the pieces. */
static gboolean place_pieces(Reader *reader, QvFrames span, GArray *starts, double *powers,
                             GError **error)
{
    int64_t length = reader->piece_frames, spare = span.end - span.start - length;
    int64_t n_pieces = MIN(1 + (spare + length - 1) / length, MAX_PIECES);
    int64_t apart = spare / MAX(n_pieces - 1, 1);
    int64_t step = MAX(apart / PROBES_PER_PIECE, length / PIECE_WINDOWS);
    for (int64_t p = 0; p < n_pieces; p++) {
        int64_t start = span.start + p * apart;
        int64_t last = MIN(start + apart - length, span.start + spare);
        for (gboolean has_sound = FALSE; !has_sound && start + step <= last;) {
            if (!probe(reader, start, &has_sound, error))
                return FALSE;
            start += has_sound ? 0 : step;
        }
        if (!read_piece(reader, start, powers, error))
            return FALSE;
        g_array_append_val(starts, start);
    }
    for (int c = 0; c < reader->n_channels; c++)
        powers[c] /= (double)n_pieces;
    return TRUE;
}

/* Has a window a gap, or a quarter whose power is below `least`? */
static gboolean is_partly_silent(const Reader *reader, const QvTightStft *stft,
                                 const float *samples, double least)
{
    for (int64_t start = 0; start < stft->size; start += stft->hop) {
        double energy = 0;
        for (int64_t i = start; i < start + stft->hop; i++)
            energy += samples[i] * samples[i];
        if (energy < least * (double)stft->hop)
            return TRUE;
    }
    return qv_excerpt_has_gap(samples, stft->size, reader->rate_hz);
}

/* Adds one channel of the piece that was read to sums[QV_NOISE_N_SIZES]. With a `mean_power` of 0
 * no column is left out. */
static void add_piece(Reader *reader, int channel, double mean_power, Sum *sums)
{
    for (int64_t i = 0; i < reader->piece_frames; i++)
        reader->samples[i] = (float)reader->frames[i * reader->n_channels + channel];
    double scale = ldexp(1, 2 * qv_excerpt_normalise(reader->samples, reader->piece_frames));
    for (int s = 0; s < QV_NOISE_N_SIZES; s++) {
        QvTightStft *stft = reader->stfts[s];
        for (int64_t at = 0; at + stft->size <= reader->piece_frames; at += stft->hop) {
            const float *samples = reader->samples + at;
            if (mean_power > 0 &&
                is_partly_silent(reader, stft, samples, SILENT_SHARE * mean_power / scale))
                continue;
            qv_tight_stft_analyze(stft, samples, reader->column);
            for (int64_t bin = 0; bin < stft->n_bins; bin++)
                sums[s].powers[bin] += scale * qv_power_f(reader->column[bin]);
            sums[s].n_columns++;
        }
    }
}

static void write_levels(const Sum *sum, int64_t n_bins, float *levels)
{
    /* Neighbours overlap, so it takes two columns, or two bins, to make a reading. */
    double n_readings = (sum->n_columns + 1) / 2.0;
    int64_t most = MIN((int64_t)(WANTED_READINGS / n_readings), MOST_SMOOTHED_BINS);
    double peak_ratio = 1 + PEAK_DEVIATIONS / sqrt(n_readings);
    for (int64_t bin = 0; bin < n_bins; bin++) {
        int64_t reach = MIN(most, (int64_t)ceil(SMOOTHED_SHARE * (double)bin));
        int64_t first = bin - reach, last = MIN(bin + reach, n_bins - 1);
        double mean = 0;
        for (int64_t b = first; b <= last; b++)
            mean += sum->powers[b] / (double)(last - first + 1);
        /* Beside a tone, the mean is mostly the tone's. */
        double own = sum->powers[bin], rest = 0;
        int n_rest = 0;
        for (int64_t b = first; b <= last; b++) {
            if (sum->powers[b] <= peak_ratio * mean) {
                rest += sum->powers[b];
                n_rest++;
            }
        }
        rest /= n_rest;
        double margin = exp2(MARGIN_READINGS / (n_readings * (double)(1 + reach)));
        double power = margin * (own > peak_ratio * rest ? own : rest) / sum->n_columns;
        levels[bin] = power > 0 ? (float)log2(power) : QV_NOISE_NO_LEVEL;
    }
}

static void write_spectrum(const Reader *reader, const Sum *sums, float *spectrum)
{
    for (int s = 0; s < QV_NOISE_N_SIZES; s++) {
        /* One or two columns say less than the smaller size's do. */
        if (s > 0 && sums[s].n_columns < QV_NOISE_OVERLAP)
            qv_noise_spectrum_resize(spectrum, reader->rate_hz, s - 1, s);
        else
            write_levels(&sums[s], reader->stfts[s]->n_bins,
                         spectrum + qv_noise_spectrum_offset(reader->rate_hz, s));
    }
}

static gboolean measure(Reader *reader, const GArray *starts, const double *mean_powers,
                        float *spectra, GError **error)
{
    int64_t length = qv_noise_spectrum_offset(reader->rate_hz, QV_NOISE_N_SIZES);
    g_autofree double *powers = g_new0(double, length * reader->n_channels);
    Sum sums[QV_MAX_CHANNELS][QV_NOISE_N_SIZES] = {0};
    for (int c = 0; c < reader->n_channels; c++)
        for (int s = 0; s < QV_NOISE_N_SIZES; s++)
            sums[c][s].powers = powers + c * length + qv_noise_spectrum_offset(reader->rate_hz, s);

    /* A channel in which every column has a gap, as sparse crackle has, is then taken whole. */
    gboolean is_done[QV_MAX_CHANNELS] = {0};
    int n_done = 0;
    for (int pass = 0; pass < 2 && n_done < reader->n_channels; pass++) {
        for (guint p = 0; p < starts->len; p++) {
            if (!read_piece(reader, g_array_index(starts, int64_t, p), NULL, error))
                return FALSE;
            for (int c = 0; c < reader->n_channels; c++)
                if (!is_done[c])
                    add_piece(reader, c, pass == 0 ? mean_powers[c] : 0, sums[c]);
        }
        for (int c = 0; c < reader->n_channels; c++) {
            if (!is_done[c] && sums[c][QV_NOISE_SHORT].n_columns > 0) {
                write_spectrum(reader, sums[c], spectra + c * length);
                is_done[c] = TRUE;
                n_done++;
            }
        }
    }
    return TRUE;
}

static GBytes *learn(Reader *reader, QvFrames span, QvRange span_s, GError **error)
{
    g_autoptr(GArray) starts = g_array_new(FALSE, FALSE, sizeof(int64_t));
    double mean_powers[QV_MAX_CHANNELS] = {0}, total = 0;
    if (!place_pieces(reader, span, starts, mean_powers, error))
        return NULL;
    for (int c = 0; c < reader->n_channels; c++)
        total += mean_powers[c];
    if (total == 0) {
        g_set_error(error, QV_ERROR, QV_ERROR_RANGE,
                    _("The noise span (profile_s), %g to %g s, holds only silence"), span_s.low,
                    span_s.high);
        return NULL;
    }
    size_t n = qv_noise_spectrum_offset(reader->rate_hz, QV_NOISE_N_SIZES) * reader->n_channels;
    g_autofree float *spectra = g_new(float, n);
    if (!measure(reader, starts, mean_powers, spectra, error))
        return NULL;
    return g_bytes_new_take(g_steal_pointer(&spectra), sizeof(float) * n);
}

GBytes *qv_noise_profile_learn(QvSource *input, QvRange span_s, GError **error)
{
    Reader reader = {.input = input,
                     .rate_hz = qv_source_rate_hz(input),
                     .n_channels = qv_source_n_channels(input)};
    QvFrames span = {llround(span_s.low * reader.rate_hz), llround(span_s.high * reader.rate_hz)};
    if (!qv_source_advance(input, 0, span.end, error) || !check_span(input, span_s, error))
        return NULL;
    for (int s = 0; s < QV_NOISE_N_SIZES; s++)
        reader.stfts[s] = qv_noise_stft_new(reader.rate_hz, s);
    const QvTightStft *longest = reader.stfts[QV_NOISE_LONG];
    reader.piece_frames = MIN(span.end - span.start, PIECE_WINDOWS * longest->size);
    reader.frames = g_new(double, reader.piece_frames *reader.n_channels);
    reader.samples = g_new(float, reader.piece_frames);
    reader.column = qv_tight_stft_new_columns(longest, 1);

    GBytes *profile = learn(&reader, span, span_s, error);

    for (int s = 0; s < QV_NOISE_N_SIZES; s++)
        qv_tight_stft_free(reader.stfts[s]);
    g_free(reader.frames);
    g_free(reader.samples);
    qv_fft_free(reader.column);
    return profile;
}
