#include "picture/axis.h"

#define ROOMY_DECIMALS 3 /* the caller's spacing has room for these; more need more */
#define SPACING_PER_DECIMAL 0.1
#define MINOR_SPACING 0.25 /* of that between labels */

double qv_note_hz(double note)
{
    return 440 * exp2((note - 69) / 12);
}

double qv_hz_note(double hz)
{
    return 69 + 12 * log2(hz / 440);
}

G_GNUC_PRINTF(1, 2) static QvLabel label_of(const char *format, ...)
{
    QvLabel label;
    va_list arguments;
    va_start(arguments, format);
    g_vsnprintf(label.text, sizeof label.text, format, arguments);
    va_end(arguments);
    return label;
}

QvLabel qv_label_time(double time_s, int n_decimals)
{
    double unit = pow(10, n_decimals), rounded_s = round(MAX(time_s, 0) * unit) / unit;
    int minutes = (int)(rounded_s / 60), width = n_decimals ? n_decimals + 3 : 2;
    double seconds = rounded_s - 60.0 * minutes;
    if (minutes < 60)
        return label_of("%d:%0*.*f", minutes, width, n_decimals, seconds);
    return label_of("%d:%02d:%0*.*f", minutes / 60, minutes % 60, width, n_decimals, seconds);
}

QvLabel qv_label_hz(double hz)
{
    return hz < 999.5 ? label_of("%.3g Hz", hz) : label_of("%.3g kHz", hz / 1000);
}

QvLabel qv_label_note(int note)
{
    static const char *const NAMES[] = {"C",  "C♯", "D",  "D♯", "E",  "F",
                                        "F♯", "G",  "G♯", "A",  "A♯", "B"};
    int octave = (int)floor(note / 12.0);
    return label_of("%s%d", NAMES[note - 12 * octave], octave - 1);
}

QvLabel qv_label_pitch(double hz)
{
    double note = qv_hz_note(hz);
    QvLabel name = qv_label_note((int)round(note));
    int cents = (int)round(100 * (note - round(note)));
    return cents ? label_of("%s %+d¢", name.text, cents) : name;
}

GArray *qv_axis_time_ticks(const QvView *view, double spacing)
{
    static const double STEPS_S[] = {1e-6, 2e-6, 5e-6, 1e-5, 2e-5, 5e-5, 1e-4, 2e-4, 5e-4, 1e-3,
                                     2e-3, 5e-3, 0.01, 0.02, 0.05, 0.1,  0.2,  0.5,  1,    2,
                                     5,    10,   30,   60,   120,  300,  600,  1800, 3600};
    double step_s = 0, least_s = spacing * qv_view_pixel_s(view);
    int n_decimals = 0;
    for (size_t i = 0;
         step_s < least_s * (1 + SPACING_PER_DECIMAL * MAX(0, n_decimals - ROOMY_DECIMALS)); i++) {
        step_s = i < G_N_ELEMENTS(STEPS_S) ? STEPS_S[i] : 2 * step_s;
        n_decimals = MAX(0, (int)ceil(-log10(step_s) - 1e-9));
    }
    GArray *ticks = g_array_new(FALSE, FALSE, sizeof(QvTick));
    double minor_s = step_s / 5;
    for (gint64 i = (gint64)ceil(view->start_s / minor_s); (double)i * minor_s <= view->end_s;
         i++) {
        QvTick tick = {.position = qv_view_x(view, (double)i * minor_s)};
        if (i % 5 == 0)
            tick.label = qv_label_time((double)i * minor_s, n_decimals);
        g_array_append_val(ticks, tick);
    }
    return ticks;
}

GArray *qv_axis_note_ticks(const QvView *view, double spacing)
{
    double least = spacing * qv_view_pixel_semitones(view);
    int step = 1;
    while (step < least || (12 % step != 0 && step % 12 != 0))
        step++;
    GArray *ticks = g_array_new(FALSE, FALSE, sizeof(QvTick));
    for (int note = (int)ceil(qv_hz_note(view->low_hz)); qv_note_hz(note) <= view->high_hz;
         note++) {
        QvTick tick = {qv_view_y(view, qv_note_hz(note)), qv_label_note(note),
                       qv_label_hz(qv_note_hz(note))};
        if (note % step == 0)
            g_array_append_val(ticks, tick);
    }
    return ticks;
}

/* Is every tick at least `spacing` from `y`? */
static gboolean has_room(const GArray *ticks, double y, double spacing)
{
    for (guint i = 0; i < ticks->len; i++)
        if (fabs(g_array_index(ticks, QvTick, i).position - y) < spacing)
            return FALSE;
    return TRUE;
}

/* At the multiples of `step_hz` whose neighbours are far enough away for a tick, or a label. */
static void add_hz_ticks(GArray *ticks, const QvView *view, double step_hz, double spacing,
                         gboolean labelled)
{
    for (gint64 i = (gint64)ceil(view->low_hz / step_hz); (double)i * step_hz <= view->high_hz;
         i++) {
        double hz = (double)i * step_hz;
        QvTick tick = {.position = qv_view_y(view, hz)};
        if (qv_view_y(view, hz - step_hz) - tick.position < spacing)
            break; /* no axis has more room further up */
        if (!has_room(ticks, tick.position, spacing))
            continue;
        if (labelled)
            tick.label = hz < 1000 ? label_of("%g Hz", hz) : label_of("%g kHz", hz / 1000);
        g_array_append_val(ticks, tick);
    }
}

GArray *qv_axis_hz_ticks(const QvView *view, double spacing)
{
    GArray *ticks = g_array_new(FALSE, FALSE, sizeof(QvTick));
    /* No step is of use that is less than the lowest pixel. */
    int first = (int)floor(log10(view->high_hz));
    int last = (int)floor(log10(qv_view_hz(view, view->height - 1) - view->low_hz));
    for (int labelled = 1; labelled >= 0; labelled--) {
        double least = labelled ? spacing : MINOR_SPACING * spacing;
        for (int power = first; power >= last; power--) {
            add_hz_ticks(ticks, view, 5 * pow(10, power), least, labelled);
            add_hz_ticks(ticks, view, pow(10, power), least, labelled);
        }
    }
    return ticks;
}
