/* Transforms a tone of awkward length, finds it among the bands, and gets it back exactly.
 *
 *     cc round-trip.c $(pkg-config --cflags --libs qanvas) -lm */
#include <complex.h>
#include <math.h>
#include <qanvas.h>
#include <stdio.h>

int main(void)
{
    const int64_t n_frames = 100003, length = qv_fft_fast_length(n_frames);
    g_autofree double *signal = g_new0(double, length), *back = g_new(double, length);
    for (int64_t i = 0; i < n_frames; i++)
        signal[i] = 0.5 * sin(2 * G_PI * 440 * (double)i / 44100);

    QvBankParams params = {.settings = QV_TRANSFORM_SETTINGS_DEFAULT, .rate_hz = 44100};
    g_autoptr(GError) error = NULL;
    g_autoptr(QvBank) bank = qv_bank_new(&params, length, &error);
    if (!bank) {
        fprintf(stderr, "%s\n", error->message);
        return 1;
    }
    g_autoptr(QvCqt) cqt = qv_cqt_new(bank);
    g_autofree double complex *coefficients = g_new(double complex, qv_cqt_n_coefficients(cqt));
    qv_cqt_analyze(cqt, signal, coefficients);

    double loudest = 0, loudest_hz = 0, worst = 0;
    for (int band = 0; band < qv_bank_n_bands(bank); band++) {
        double middle =
            cabs(coefficients[qv_cqt_row_offset(cqt, band) + qv_bank_n_columns(bank, band) / 2]);
        loudest_hz = middle > loudest ? qv_bank_centre_hz(bank, band) : loudest_hz;
        loudest = fmax(loudest, middle);
    }
    qv_cqt_synthesize(cqt, coefficients, back);
    for (int64_t i = 0; i < n_frames; i++)
        worst = fmax(worst, fabs(back[i] - signal[i]));
    printf("Amplitude %.2f at %.0f Hz, back within %.0e\n", loudest, loudest_hz, worst);
    return worst > 1e-12;
}
