/* Interpolating n samples lowers the energy by sᵀ B⁻¹ s, where s is the slope over them and B the
 * Toeplitz matrix of the model's couplings. The lattice of B's Schur recursion gives what one more
 * sample adds, at every start at once, so all spans together cost no more than solving for one. */
#include "restore/clicks/span.h"

#include "restore/clicks/sums.h"

/* In units of the residual's power. An undamaged sample gives 1 on average, and seldom this. */
#define PRICE 6.0F
#define PATIENCE_S 0.0002 /* a stretch this long that does not pay ends the click */
#define LEAST_PATIENCE 4
#define RIDGE 1e-6      /* keeps B's condition within what floats resolve */
#define MOST_FRAMES 960 /* sizes.longest at the highest rate */

float qv_span_worth(QvSpan span, float level)
{
    return span.drop / level - PRICE * (float)span.n_frames;
}

QvSpan qv_spans_choose(const QvSpan *spans, int n_spans, float level)
{
    QvSpan best = spans[0];
    for (int i = 1; i < n_spans; i++)
        if (qv_span_worth(spans[i], level) > qv_span_worth(best, level))
            best = spans[i];
    return best;
}

typedef struct {
    const QvClickTrack *track;
    const QvArModel *model;
    int peak;
    float level;
} Question;

/* Tries lengths up to `reach`. Returns how many it listed, which is fewer if that was enough. */
QV_VECTORISED static int list_within(const Question *question, int reach, QvSpan *spans)
{
    const QvArModel *model = question->model;
    int origin = question->peak - reach + 1, n_all = 2 * reach - 1, order = model->order;
    float forward[2 * MOST_FRAMES], backward[2 * MOST_FRAMES], drops[MOST_FRAMES];
    qv_ar_slope(model, question->track->clean + origin, forward, n_all);
    memcpy(backward, forward, sizeof(float) * (size_t)n_all);
    memset(drops, 0, sizeof(float) * (size_t)reach);
    double upper[QV_AR_MAX_ORDER + MOST_FRAMES + 1], lower[QV_AR_MAX_ORDER + 1];
    for (int lag = 0; lag <= order; lag++)
        upper[lag] = lower[lag] = model->couplings[lag];
    memset(upper + order + 1, 0, sizeof(double) * (size_t)reach);
    lower[0] = model->couplings[0] * (1 + RIDGE);

    int patience = MAX(qv_click_frames(&question->track->sizes, PATIENCE_S), LEAST_PATIENCE);
    int best = 0;
    for (int n = 1; n <= reach; n++) {
        const float *newest = forward + n - 1;
        float share = (float)(1 / lower[0]);
        for (int start = 0; start < reach; start++)
            drops[start] += share * newest[start] * newest[start];
        int start = reach - n + qv_find_peak(drops + reach - n, n);
        spans[n - 1] = (QvSpan){origin + start, n, drops[start]};
        if (qv_span_worth(spans[n - 1], question->level) >
            qv_span_worth(spans[best], question->level))
            best = n - 1;
        if (n - 1 - best >= patience + best / 4)
            return n;

        double by = -upper[n] / lower[0];
        if (!(by * by < 1))
            return n;
        for (int k = 0; k <= order; k++) {
            double u = upper[n + k], l = lower[k];
            upper[n + k] = u + by * l;
            lower[k] = l + by * u;
        }
        for (int t = 0; t < n_all - n; t++) {
            float f = forward[n + t], b = backward[t];
            forward[n + t] = f + (float)by * b;
            backward[t] = b + (float)by * f;
        }
    }
    return reach;
}

int qv_spans_list(const QvClickTrack *track, const QvArModel *model, int peak, float level,
                  QvSpan *spans)
{
    Question question = {track, model, peak, level};
    int longest = track->sizes.longest;
    /* Most clicks are short, and the cost is the square of the reach. */
    for (int reach = MIN(2 * track->sizes.cell, longest);; reach = MIN(3 * reach, longest)) {
        int n_spans = list_within(&question, reach, spans);
        if (n_spans < reach || reach == longest)
            return n_spans;
    }
}
