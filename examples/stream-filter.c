/* Takes all above 1 kHz out of a stream of mono floats at 44.1 kHz, from standard input to output.
 *
 *     sox in.wav -t f32 -c 1 -r 44100 - | ./stream-filter | play -t f32 -c 1 -r 44100 - */
#include <complex.h>
#include <qanvas.h>
#include <stdio.h>

#define SLICE_FRAMES 8192
#define HOP_FRAMES (SLICE_FRAMES / 2)
#define BLOCK_FRAMES 1000

static void mute_treble(const QvCqt *cqt, float complex *coefficients)
{
    const QvBank *bank = qv_cqt_bank(cqt);
    for (int band = 0; band < qv_bank_n_bands(bank); band++)
        for (int64_t n = 0;
             qv_bank_centre_hz(bank, band) > 1000 && n < qv_bank_n_columns(bank, band); n++)
            coefficients[qv_cqt_row_offset(cqt, band) + n] = 0;
}

int main(void)
{
    QvSlicing slicing = {SLICE_FRAMES, SLICE_FRAMES / 4};
    QvBankParams params = qv_slicing_bank_params(slicing, &QV_TRANSFORM_SETTINGS_DEFAULT, 44100);
    g_autoptr(QvSlicq) slicq = qv_slicq_new(&params, slicing, NULL);
    const QvCqt *cqt = qv_slicq_cqt(slicq);
    g_autofree float complex *coefficients = g_new(float complex, qv_cqt_n_coefficients(cqt));

    /* The first hop lies before the signal. After the input has ended, zeros push the last one out.
     */
    for (int64_t n_in = 0, n_out = -HOP_FRAMES; !feof(stdin) || n_out < n_in;) {
        float block[BLOCK_FRAMES] = {0}, hop[HOP_FRAMES];
        n_in += (int64_t)fread(block, sizeof(float), BLOCK_FRAMES, stdin);
        const float *next = block;
        for (int64_t n_left = BLOCK_FRAMES; qv_slicq_analyze_f(slicq, &next, &n_left, coefficients);
             n_out += HOP_FRAMES) {
            mute_treble(cqt, coefficients);
            qv_slicq_synthesize_f(slicq, coefficients, hop);
            if (n_out >= 0 && n_out < n_in)
                fwrite(hop, sizeof(float), MIN(HOP_FRAMES, n_in - n_out), stdout);
        }
        if (ferror(stdin) || ferror(stdout))
            return 1;
    }
    return 0;
}
