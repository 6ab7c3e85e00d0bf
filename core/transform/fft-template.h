/* The body of fft.c; see each-precision.h. */

static FFTW(plan) NAME(make_plan)(Kind kind, int64_t n, void *in, void *out)
{
    /* Estimating reads only the arrays' addresses. */
    FFTW(iodim64) size = {n, 1, 1};
    if (kind == REAL_FORWARD)
        return FFTW(plan_guru64_dft_r2c)(1, &size, 0, NULL, in, out, FFTW_ESTIMATE);
    if (kind == REAL_INVERSE)
        return FFTW(plan_guru64_dft_c2r)(1, &size, 0, NULL, in, out, FFTW_ESTIMATE);
    int sign = kind == FORWARD ? FFTW_FORWARD : FFTW_BACKWARD;
    return FFTW(plan_guru64_dft)(1, &size, 0, NULL, in, out, sign, FFTW_ESTIMATE);
}

static FFTW(plan) NAME(plan)(Kind kind, int64_t n, const void *in, void *out)
{
    static GHashTable *plans;
    int64_t key = n * N_KINDS + kind;
    G_LOCK(planner);
    if (!plans)
        plans = g_hash_table_new(g_int64_hash, g_int64_equal);
    FFTW(plan) found = g_hash_table_lookup(plans, &key);
    if (!found) {
        found = NAME(make_plan)(kind, n, (void *)in, out);
        g_hash_table_insert(plans, g_memdup2(&key, sizeof key), found);
    }
    G_UNLOCK(planner);
    return found;
}

void NAME(qv_fft_real)(int64_t n, const Real *signal, Real complex *spectrum)
{
    FFTW(execute_dft_r2c)(NAME(plan)(REAL_FORWARD, n, signal, spectrum), (Real *)signal, spectrum);
}

void NAME(qv_ifft_real)(int64_t n, Real complex *spectrum, Real *signal)
{
    FFTW(execute_dft_c2r)(NAME(plan)(REAL_INVERSE, n, spectrum, signal), spectrum, signal);
}

void NAME(qv_fft)(int64_t n, const Real complex *in, Real complex *out)
{
    FFTW(execute_dft)(NAME(plan)(FORWARD, n, in, out), (Real complex *)in, out);
}

void NAME(qv_ifft)(int64_t n, const Real complex *in, Real complex *out)
{
    FFTW(execute_dft)(NAME(plan)(INVERSE, n, in, out), (Real complex *)in, out);
}
