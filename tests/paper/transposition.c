/* Section 6: a sinusoidal part goes up two semitones and its transient stays, with each engine. */
#include "heal/stft.h"
#include "paper/paper.h"
#include "paper/plot.h"
#include "picture/picture.h"

#include <stdio.h>

#define N_PIXELS ((int64_t)PLOT_WIDTH * PLOT_HEIGHT)
#define STFT_FRAMES 2048

static QvView view_of(const QvSource *source, double fraction)
{
    return (QvView){0,
                    fraction * qv_source_duration_s(source),
                    125,
                    MIN(16000, qv_source_rate_hz(source) / 2),
                    PLOT_WIDTH,
                    PLOT_HEIGHT,
                    QV_KNEE_LOG_HZ};
}

static Axis time_axis(const QvView *view)
{
    return (Axis){"s", 0, view->end_s, exp2(floor(log2(view->end_s / 4))), FALSE};
}

static float *levels_of(const double *signal, const QvSource *like, const QvView *view)
{
    g_autoptr(QvSource) source =
        qv_source_new_from_frames(signal, qv_source_n_frames(like), 1, qv_source_rate_hz(like));
    g_autoptr(QvPicture) picture =
        qv_picture_new(source, &QV_TRANSFORM_SETTINGS_DEFAULT, NULL, NULL, NULL);
    float *levels_db = g_new(float, N_PIXELS);
    g_assert_true(qv_picture_wait(picture, view, NULL) &&
                  qv_picture_levels(picture, view, levels_db));
    return levels_db;
}

static void show(Plot *plot, const char *title, const QvView *view, const float *levels_db)
{
    plot_next_panel(plot, title, time_axis(view),
                    (Axis){"Hz", view->low_hz, view->high_hz, 2, TRUE});
    plot_levels(plot, levels_db);
}

static void show_stft(Plot *plot, const double *signal, const QvSource *source, const QvView *view)
{
    double rate_hz = qv_source_rate_hz(source),
           pixel_bins = view->high_hz / rate_hz * STFT_FRAMES / PLOT_HEIGHT;
    g_autoptr(QvStft) stft = qv_stft_new((QvFrames){0, qv_source_n_frames(source)}, STFT_FRAMES);
    g_autofree float complex *spectra = qv_stft_analyze(stft, signal);
    g_autofree float *levels_db = g_new(float, N_PIXELS);
    for (int64_t i = 0; i < N_PIXELS; i++) {
        int64_t up = PLOT_HEIGHT - 1 - i / PLOT_WIDTH;
        int64_t column = llround(
            (qv_view_time_s(view, (double)(i % PLOT_WIDTH)) * rate_hz - (double)stft->start) /
            (double)stft->step);
        float most = 0;
        for (int64_t bin = (int64_t)((double)up * pixel_bins);
             bin <= (int64_t)((double)(up + 1) * pixel_bins); bin++)
            most = MAX(most, cabsf(spectra[bin * stft->n_columns + column]));
        levels_db[i] =
            20 * log10f(most * sqrtf(6.0F / STFT_FRAMES)); /* a full-scale sine is 0 dB */
    }
    plot_next_panel(plot, "STFT, Hann window of 2048", time_axis(view),
                    (Axis){"Hz", 0, view->high_hz, 4000, FALSE});
    plot_levels(plot, levels_db);
}

static double agreement_db(const float *wanted_db, const float *got_db)
{
    double energy = 0, error = 0;
    for (int64_t i = 0; i < N_PIXELS; i++) {
        energy += pow(10, wanted_db[i] / 10);
        error += pow(pow(10, wanted_db[i] / 20) - pow(10, got_db[i] / 20), 2);
    }
    return 10 * log10(energy / error);
}

void paper_transposition(QvSource *recording)
{
    g_autoptr(QvProject) project = qv_project_new();
    g_autofree double *signal = test_render(recording, project, NULL);
    QvView whole = view_of(recording, 1), part = view_of(recording, 0.55);
    g_autofree float *picture = levels_of(signal, recording, &whole),
                     *original = levels_of(signal, recording, &part);
    Plot plot = plot_new(2);
    show_stft(&plot, signal, recording, &whole);
    show(&plot, "Constant-Q, 48 bands an octave", &whole, picture);
    plot_save(&plot, "paper-stft.png");

    g_autoptr(QvMark) box = qv_mark_new(QV_MARK_RECT), tonal = qv_mark_new(QV_MARK_TONAL);
    box->time_s = (QvRange){0.29 * whole.end_s, 0.41 * whole.end_s};
    box->feather_s = 0.01;
    tonal->mode = QV_MODE_INTERSECT;
    tonal->balance = 0.5;
    QvLayer *layer = qv_project_insert_layer(project, 0, NULL);
    qv_layer_add_mark(layer, box);
    qv_layer_add_mark(layer, tonal);
    layer->semitones = 2;
    static const struct {
        const char *name;
        QvRenderOptions options;
    } ENGINES[] = {{"CQ-NSGT", {.engine = QV_ENGINE_WHOLE}},
                   {"sliCQ 50000/20000", {.slicing = {50000, 20000}}},
                   {"sliCQ 5000/2000", {.slicing = {5000, 2000}}}};
    plot = plot_new(4);
    show(&plot, "Original", &part, original);
    printf("\n| Picture | dB from that of the CQ-NSGT's result |\n|---|---|\n");
    g_autofree float *reference = NULL;
    for (size_t e = 0; e < G_N_ELEMENTS(ENGINES); e++) {
        g_autofree double *moved = test_render(recording, project, &ENGINES[e].options);
        g_autofree float *levels_db = levels_of(moved, recording, &part);
        show(&plot, ENGINES[e].name, &part, levels_db);
        printf("| %s | %.0f |\n", e ? ENGINES[e].name : "Original",
               e ? agreement_db(reference, levels_db) : agreement_db(levels_db, original));
        if (e == 0)
            reference = g_steal_pointer(&levels_db);
    }
    plot_save(&plot, "paper-transposition.png");
}
