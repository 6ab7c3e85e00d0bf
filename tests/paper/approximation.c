/* Section 5.3: how close sliCQ comes to the whole transform, against the shortest filter. */
#include "support/approximation.h"
#include "paper/paper.h"
#include "paper/plot.h"

#include <stdio.h>

#define N_FRAMES (1 << 20)
#define N_FLOORS 5

static void measure(Plot *plot, const char *what, const double *signal)
{
    static const double BINS[N_FLOORS] = {4, 8, 16, 32, 64};
    plot_next_panel(plot, what, (Axis){"shortest filter, bins", 4, 64, 2, TRUE},
                    (Axis){"SNR, dB", 0, 160, 20, FALSE});
    for (int i = 0; i < 6; i++) {
        int slice = 4096 << i / 2 * 2, part = i % 2 ? 128 : 4;
        g_autofree char *name = g_strdup_printf("%d, 1/%d", slice, part);
        double snr_db[N_FLOORS];
        printf("| %s, %s |", what, name);
        for (int f = 0; f < N_FLOORS; f++) {
            snr_db[f] = approximation_db(
                (Approximation){{slice, slice / part}, QV_FILTER_BLACKMAN_HARRIS, 1, (int)BINS[f]},
                signal, N_FRAMES);
            printf(" %.0f |", snr_db[f]);
        }
        printf("\n");
        plot_line(plot, (Pen){name, i / 2, i % 2}, BINS, snr_db, N_FLOORS);
    }
}

void paper_approximation(QvSource *recording)
{
    printf("\n| SNR in dB: signal, slice, transition | 4 bins | 8 | 16 | 32 | 64 "
           "|\n|---|---|---|---|---|---|\n");
    Plot plot = plot_new(2);
    g_autofree double *signal = test_noise(N_FRAMES, 1);
    measure(&plot, "noise", signal);
    for (int64_t at = 0, n = qv_source_n_frames(recording); at < N_FRAMES; at += n)
        g_assert_true(qv_source_read(recording, 0, MIN(n, N_FRAMES - at), signal + at, NULL));
    measure(&plot, "music", signal);
    plot_save(&plot, "paper-approximation.png");
}
