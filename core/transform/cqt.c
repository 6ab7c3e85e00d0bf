#include "transform/cqt.h"

#include "transform/fft.h"
#include "transform/row.h"

#include <string.h>

struct QvCqt {
    QvBank *bank;
    int64_t *offsets;                        /* [n_bands + 1] */
    void *signal, *spectrum, *row, *scratch; /* room for either precision */
};

QvCqt *qv_cqt_new(QvBank *bank)
{
    int64_t n_frames = qv_bank_n_frames(bank);
    size_t row_size = sizeof(double complex) * qv_bank_most_columns(bank);
    QvCqt *cqt = g_new(QvCqt, 1);
    *cqt = (QvCqt){
        .bank = qv_bank_ref(bank),
        .offsets = g_new0(int64_t, qv_bank_n_bands(bank) + 1),
        .signal = qv_fft_alloc(sizeof(double) * n_frames),
        .spectrum = qv_fft_alloc(sizeof(double complex) * (n_frames / 2 + 1)),
        .row = qv_fft_alloc(row_size),
        .scratch = qv_fft_alloc(row_size),
    };
    for (int k = 0; k < qv_bank_n_bands(bank); k++)
        cqt->offsets[k + 1] = cqt->offsets[k] + qv_bank_band(bank, k)->n_columns;
    return cqt;
}

void qv_cqt_free(QvCqt *cqt)
{
    qv_bank_unref(cqt->bank);
    g_free(cqt->offsets);
    qv_fft_free(cqt->signal);
    qv_fft_free(cqt->spectrum);
    qv_fft_free(cqt->row);
    qv_fft_free(cqt->scratch);
    g_free(cqt);
}

const QvBank *qv_cqt_bank(const QvCqt *cqt)
{
    return cqt->bank;
}

int64_t qv_cqt_n_coefficients(const QvCqt *cqt)
{
    return cqt->offsets[qv_bank_n_bands(cqt->bank)];
}

int64_t qv_cqt_row_offset(const QvCqt *cqt, int band)
{
    return cqt->offsets[band];
}

#define TEMPLATE "transform/cqt-template.h"
#include "transform/each-precision.h"
