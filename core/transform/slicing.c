#include "transform/slicing.h"

#include "base/error.h"
#include "transform/fft.h"

#include <glib/gi18n-lib.h>
#include <math.h>

#define FLOOR_BINS 16 /* the paper's section 5.3 */

QvSlicing qv_slicing_default(double rate_hz)
{
    int64_t slice = 16 * qv_fft_fast_length(MAX(16, (int64_t)(16384 * rate_hz / 44100)));
    return (QvSlicing){slice, slice / 4};
}

gboolean qv_slicing_check(QvSlicing slicing, GError **error)
{
    if (slicing.slice_frames < 2 || slicing.slice_frames % 2 ||
        slicing.slice_frames > QV_MAX_SLICE_FRAMES) {
        g_set_error(error, QV_ERROR, QV_ERROR_RANGE,
                    _("A slice must be an even number of frames, at most %d"), QV_MAX_SLICE_FRAMES);
        return FALSE;
    }
    if (slicing.transition_frames < 0 || slicing.transition_frames >= slicing.slice_frames / 2) {
        g_set_error_literal(error, QV_ERROR, QV_ERROR_RANGE,
                            _("A transition must be shorter than half a slice"));
        return FALSE;
    }
    return TRUE;
}

QvBankParams qv_slicing_bank_params(QvSlicing slicing, const QvTransformSettings *settings,
                                    double rate_hz)
{
    return (QvBankParams){*settings, rate_hz, FLOOR_BINS * rate_hz / (double)slicing.slice_frames,
                          QV_LAYOUT_RECTANGULAR};
}

/* From 0 to 1 over `width`, passing 1/2 at x = 0. */
static double rise(double x, double width)
{
    if (fabs(x) >= width / 2)
        return x == 0 ? 0.5 : x > 0;
    return 0.5 + 0.5 * sin(G_PI * x / width);
}

double qv_slicing_window(QvSlicing slicing, double frame)
{
    double hop = (double)slicing.slice_frames / 2;
    return rise(hop / 2 - fabs(frame - hop), (double)slicing.transition_frames);
}

double qv_slicing_synthesis_window(QvSlicing slicing, double frame)
{
    double hop = (double)slicing.slice_frames / 2;
    double padding = (hop - (double)slicing.transition_frames) / 2;
    return rise(hop - fabs(frame - hop) - padding / 2, padding);
}

static float *sample(QvSlicing slicing, double (*window)(QvSlicing, double))
{
    float *values = g_new(float, slicing.slice_frames + 1);
    for (int64_t i = 0; i <= slicing.slice_frames / 2; i++)
        values[i] = values[slicing.slice_frames - i] = (float)window(slicing, (double)i);
    return values;
}

float *qv_slicing_new_window(QvSlicing slicing)
{
    return sample(slicing, qv_slicing_window);
}

float *qv_slicing_new_synthesis_window(QvSlicing slicing)
{
    return sample(slicing, qv_slicing_synthesis_window);
}
