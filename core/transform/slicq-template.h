/* The body of slicq.c; see each-precision.h. */

gboolean NAME(qv_slicq_analyze)(QvSlicq *slicq, const Real **block, int64_t *n_frames,
                                Real complex *coefficients)
{
    Real *input = slicq->input, *slice = slicq->slice;
    int64_t hop = slicq->hop_frames, n_taken = MIN(*n_frames, 2 * hop - slicq->n_filled);
    memcpy(input + slicq->n_filled, *block, sizeof(Real) * n_taken);
    *block += n_taken;
    *n_frames -= n_taken;
    slicq->n_filled += n_taken;
    if (slicq->n_filled < 2 * hop)
        return FALSE;
    for (int64_t i = 0; i < 2 * hop; i++)
        slice[i] = input[i] * (Real)slicq->window[i];
    NAME(qv_cqt_analyze)(slicq->cqt, slice, coefficients);
    memcpy(input, input + hop, sizeof(Real) * hop);
    slicq->n_filled = hop;
    return TRUE;
}

void NAME(qv_slicq_synthesize)(QvSlicq *slicq, const Real complex *coefficients, Real *hop)
{
    Real *slice = slicq->slice, *tail = slicq->tail;
    int64_t n = slicq->hop_frames;
    NAME(qv_cqt_synthesize)(slicq->cqt, coefficients, slice);
    for (int64_t i = 0; i < n; i++) {
        hop[i] = tail[i] + slice[i] * (Real)slicq->synthesis_window[i];
        tail[i] = slice[n + i] * (Real)slicq->synthesis_window[n + i];
    }
}
