#include "bench/bench.h"
#include "support/measures.h"

static double *with_rubber_band(const double *signal, double semitones,
                                G_GNUC_UNUSED gconstpointer data)
{
    test_write_sound("in.wav", signal, MEASURE_FRAMES, QV_FORMAT_FLOAT);
    bench_run("rubberband -q -3 -p %g in.wav out.wav", semitones);
    int64_t n_frames = 0;
    double *out = test_read_sound("out.wav", &n_frames);
    g_assert_cmpint(n_frames, >=, MEASURE_FRAMES);
    return out;
}

static void print_row(const char *name, Transpose transpose, gconstpointer data)
{
    static const double SEMITONES[] = {2, -5, 0.37};
    double scores_db[3][N_MEASURES];
    for (int i = 0; i < 3; i++)
        measure_all(transpose, data, SEMITONES[i], scores_db[i]);
    g_print("| %s |", name);
    for (int m = 0; m < N_MEASURES; m++)
        g_print(" %.0f / %.0f / %.0f |", scores_db[0][m], scores_db[1][m], scores_db[2][m]);
    g_print("\n");
}

void bench_transposition(void)
{
    g_print("\n| +2 / -5 / +0.37 semitones, dB | tone | low chord | vibrato | struck bar | "
            "pre-echo |\n|---|---|---|---|---|---|\n");
    print_row("Qanvas, locked", measure_with_qanvas, "");
    print_row("Qanvas, plain", measure_with_qanvas, ", 'phase': 'plain'");
    print_row("Rubber Band, R3", with_rubber_band, NULL);
}

void bench_real(void)
{
    bench_run("/usr/bin/python3 %s", g_getenv("QANVAS_REAL"));
}
