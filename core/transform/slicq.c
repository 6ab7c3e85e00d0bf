#include "transform/slicing.h"

#include <complex.h>
#include <string.h>

struct QvSlicq {
    QvCqt *cqt;
    int64_t hop_frames;
    double *window, *synthesis_window; /* [2 · hop_frames] */
    /* These have room for either precision. */
    void *input; /* the slice being filled */
    int64_t n_filled;
    void *slice;
    void *tail; /* the second half of the last slice synthesised */
};

QvSlicq *qv_slicq_new(const QvBankParams *params, QvSlicing slicing, GError **error)
{
    if (!qv_slicing_check(slicing, error))
        return NULL;
    int64_t n = slicing.slice_frames;
    g_autoptr(QvBank) bank = qv_bank_new(params, n, error);
    if (!bank)
        return NULL;
    QvSlicq *slicq = g_new(QvSlicq, 1);
    *slicq = (QvSlicq){
        .cqt = qv_cqt_new(bank),
        .hop_frames = n / 2,
        .window = g_new(double, n),
        .synthesis_window = g_new(double, n),
        .input = g_new0(double, n),
        .n_filled = n / 2,
        .slice = g_new(double, n),
        .tail = g_new0(double, n / 2),
    };
    for (int64_t i = 0; i < n; i++) {
        slicq->window[i] = qv_slicing_window(slicing, (double)i);
        slicq->synthesis_window[i] = qv_slicing_synthesis_window(slicing, (double)i);
    }
    return slicq;
}

void qv_slicq_free(QvSlicq *slicq)
{
    qv_cqt_free(slicq->cqt);
    g_free(slicq->window);
    g_free(slicq->synthesis_window);
    g_free(slicq->input);
    g_free(slicq->slice);
    g_free(slicq->tail);
    g_free(slicq);
}

const QvCqt *qv_slicq_cqt(const QvSlicq *slicq)
{
    return slicq->cqt;
}

int64_t qv_slicq_delay_frames(const QvSlicq *slicq)
{
    return 2 * slicq->hop_frames;
}

#define TEMPLATE "transform/slicq-template.h"
#include "transform/each-precision.h"
