#include "transform/scale.h"

#include <math.h>

/* Where each turns from linear to logarithmic: Glasberg and Moore's ERB rate, O'Shaughnessy's mel,
 * and Schroeder's Bark, which is an inverse hyperbolic sine. */
static const double KNEE_HZ[] = {
    [QV_SCALE_ERB] = 228.8, [QV_SCALE_MEL] = 700, [QV_SCALE_BARK] = 650};

static double knee_hz(const QvTransformSettings *settings)
{
    return settings->scale == QV_SCALE_WIDE ? settings->offset_hz : KNEE_HZ[settings->scale];
}

static gboolean is_hyperbolic(const QvTransformSettings *settings)
{
    return settings->scale == QV_SCALE_BARK || settings->scale == QV_SCALE_WIDE;
}

/* A frequency that doubles every bins_per_octave steps. */
static double warp(const QvTransformSettings *settings, double hz)
{
    return hz + (is_hyperbolic(settings) ? hypot(hz, knee_hz(settings)) : knee_hz(settings));
}

static double unwarp(const QvTransformSettings *settings, double warped)
{
    double knee = knee_hz(settings);
    return is_hyperbolic(settings) ? (warped - knee * knee / warped) / 2 : warped - knee;
}

double qv_scale_hz(const QvTransformSettings *settings, double steps)
{
    return unwarp(settings,
                  warp(settings, settings->min_hz) * exp2(steps / settings->bins_per_octave));
}

double qv_scale_steps(const QvTransformSettings *settings, double hz)
{
    return settings->bins_per_octave * log2(warp(settings, hz) / warp(settings, settings->min_hz));
}

double qv_scale_bandwidth_hz(const QvTransformSettings *settings, double steps)
{
    double width_hz =
        settings->overlap * (qv_scale_hz(settings, steps + 1) - qv_scale_hz(settings, steps - 1));
    if (settings->scale != QV_SCALE_VARIABLE_Q)
        return width_hz;
    return width_hz + (settings->offset_hz > 0 ? settings->offset_hz : QV_DEFAULT_OFFSET_HZ);
}
