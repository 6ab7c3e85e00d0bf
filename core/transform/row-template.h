/* The body of row.c; see each-precision.h. A band's spectrum is periodised, not re-centred: bin j
 * lies at j mod n_columns, so its bins make at most two runs. */

QV_VECTORISED void NAME(qv_row_analyze)(QvRow grid, const Real complex *spectrum, Real complex *row,
                                        Real complex *scratch)
{
    const QvBand *band = band_of(grid);
    const Real *filter = band->NAME(filter);
    const Real complex *bins = spectrum + band->first_bin;
    int64_t n = grid.n_columns, at = band->first_bin % n, run = MIN(band->n_bins, n - at);
    Real scale = (Real)((band->plateau ? 1.0 : 2.0) / (double)qv_bank_n_frames(grid.bank));
    memset(scratch + band->n_bins - run, 0, sizeof *scratch * (at - (band->n_bins - run)));
    memset(scratch + at + run, 0, sizeof *scratch * (n - at - run));
    for (int64_t i = 0; i < run; i++)
        scratch[at + i] = scale * filter[i] * bins[i];
    for (int64_t i = run; i < band->n_bins; i++)
        scratch[i - run] = scale * filter[i] * bins[i];
    for (int64_t i = 0; band->plateau && i < band->n_bins; i++)
        scratch[mirror_of(grid, band->first_bin + i) % n] =
            (Real complex)conj(scratch[(at + i) % n]);
    NAME(qv_ifft)(n, scratch, row);
}

QV_VECTORISED void NAME(qv_row_synthesize)(QvRow grid, const Real complex *row,
                                           Real complex *spectrum, Real complex *scratch)
{
    const QvBand *band = band_of(grid);
    const Real *dual = band->NAME(dual);
    Real complex *bins = spectrum + band->first_bin;
    int64_t n = grid.n_columns, at = band->first_bin % n, run = MIN(band->n_bins, n - at);
    Real scale = (Real)((double)qv_bank_n_frames(grid.bank) / 2 / (double)n);
    NAME(qv_fft)(n, row, scratch);
    for (int64_t i = 0; i < run; i++)
        bins[i] += scale * dual[i] * scratch[at + i];
    for (int64_t i = run; i < band->n_bins; i++)
        bins[i] += scale * dual[i] * scratch[i - run];
    for (int64_t i = 0; band->plateau && i < band->n_bins; i++)
        bins[i] +=
            scale * dual[i] * (Real complex)conj(scratch[mirror_of(grid, band->first_bin + i) % n]);
}
