/* The body of cqt.c; see each-precision.h. */

void NAME(qv_cqt_analyze)(QvCqt *cqt, const Real *signal, Real complex *coefficients)
{
    int64_t n_frames = qv_bank_n_frames(cqt->bank);
    NAME(qv_fft_real)
    (n_frames, memcpy(cqt->signal, signal, sizeof(Real) * n_frames), cqt->spectrum);
    for (int k = 0; k < qv_bank_n_bands(cqt->bank); k++) {
        QvRow row = {cqt->bank, k, qv_bank_band(cqt->bank, k)->n_columns};
        NAME(qv_row_analyze)(row, cqt->spectrum, cqt->row, cqt->scratch);
        memcpy(coefficients + cqt->offsets[k], cqt->row, sizeof *coefficients * row.n_columns);
    }
}

void NAME(qv_cqt_synthesize)(QvCqt *cqt, const Real complex *coefficients, Real *signal)
{
    int64_t n_frames = qv_bank_n_frames(cqt->bank);
    memset(cqt->spectrum, 0, sizeof(Real complex) * (n_frames / 2 + 1));
    for (int k = 0; k < qv_bank_n_bands(cqt->bank); k++) {
        QvRow row = {cqt->bank, k, qv_bank_band(cqt->bank, k)->n_columns};
        memcpy(cqt->row, coefficients + cqt->offsets[k], sizeof *coefficients * row.n_columns);
        NAME(qv_row_synthesize)(row, cqt->row, cqt->spectrum, cqt->scratch);
    }
    Real *unscaled = cqt->signal;
    NAME(qv_ifft_real)(n_frames, cqt->spectrum, unscaled);
    for (int64_t i = 0; i < n_frames; i++)
        signal[i] = unscaled[i] / (Real)n_frames;
}
