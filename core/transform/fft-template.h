/* The body of fft.c; see each-precision.h. Estimating a plan reads only the arrays' addresses. */

static void *NAME(plan_real_forward)(int64_t n, void *in, void *out)
{
    return FFTW(plan_guru64_dft_r2c)(1, &(FFTW(iodim64)){n, 1, 1}, 0, NULL, in, out, FFTW_ESTIMATE);
}

static void *NAME(plan_real_inverse)(int64_t n, void *in, void *out)
{
    return FFTW(plan_guru64_dft_c2r)(1, &(FFTW(iodim64)){n, 1, 1}, 0, NULL, in, out, FFTW_ESTIMATE);
}

static void *NAME(plan_forward)(int64_t n, void *in, void *out)
{
    FFTW(iodim64) size = {n, 1, 1};
    return FFTW(plan_guru64_dft)(1, &size, 0, NULL, in, out, FFTW_FORWARD, FFTW_ESTIMATE);
}

static void *NAME(plan_inverse)(int64_t n, void *in, void *out)
{
    FFTW(iodim64) size = {n, 1, 1};
    return FFTW(plan_guru64_dft)(1, &size, 0, NULL, in, out, FFTW_BACKWARD, FFTW_ESTIMATE);
}

static void NAME(destroy)(void *plan)
{
    FFTW(destroy_plan)(plan);
}

void NAME(qv_fft_real)(int64_t n, const Real *signal, Real complex *spectrum)
{
    static const QvPlanKind KIND = {NAME(plan_real_forward), NAME(destroy)};
    const QvPlan *plan = qv_plan_for_thread(&KIND, n, signal, spectrum);
    FFTW(execute_dft_r2c)(plan->fftw, (Real *)signal, spectrum);
}

void NAME(qv_ifft_real)(int64_t n, Real complex *spectrum, Real *signal)
{
    static const QvPlanKind KIND = {NAME(plan_real_inverse), NAME(destroy)};
    const QvPlan *plan = qv_plan_for_thread(&KIND, n, spectrum, signal);
    FFTW(execute_dft_c2r)(plan->fftw, spectrum, signal);
}

void NAME(qv_fft)(int64_t n, const Real complex *in, Real complex *out)
{
    static const QvPlanKind KIND = {NAME(plan_forward), NAME(destroy)};
    const QvPlan *plan = qv_plan_for_thread(&KIND, n, in, out);
    FFTW(execute_dft)(plan->fftw, (Real complex *)in, out);
}

void NAME(qv_ifft)(int64_t n, const Real complex *in, Real complex *out)
{
    static const QvPlanKind KIND = {NAME(plan_inverse), NAME(destroy)};
    const QvPlan *plan = qv_plan_for_thread(&KIND, n, in, out);
    FFTW(execute_dft)(plan->fftw, (Real complex *)in, out);
}
