#include "notes/note-scale.h"

#define KEY "qv-note-scale"
#define N_CLASSES 12
#define A_HZ 440.0
#define A_CLASS 9
#define MIN_TUNING_NOTES 4 /* fewer say more of themselves than of the recording */
/* The length of the mean of the notes' offsets on a circle: 1 if all agree, and near 0 in speech.
 */
#define MIN_TUNING_AGREEMENT 0.3

typedef struct {
    QvNoteScale scale; /* with the recording's tuning, or NAN until that is measured again */
    gboolean follows_recording;
} Choice;

static void forget_tuning(G_GNUC_UNUSED QvDocument *document, Choice *choice)
{
    choice->scale.tuning_cents = NAN;
}

static Choice *choice_of(QvDocument *document)
{
    Choice *choice = g_object_get_data(G_OBJECT(document), KEY);
    if (!choice) {
        choice = g_new(Choice, 1);
        *choice = (Choice){{QV_CHROMATIC, NAN}, TRUE};
        g_object_set_data_full(G_OBJECT(document), KEY, choice, g_free);
        g_signal_connect(document, "changed", G_CALLBACK(forget_tuning), choice);
    }
    return choice;
}

QvNoteScale qv_note_scale_of(QvDocument *document)
{
    Choice *choice = choice_of(document);
    if (!choice->follows_recording)
        return (QvNoteScale){choice->scale.degrees, 0};
    if (isnan(choice->scale.tuning_cents))
        choice->scale.tuning_cents = qv_notes_tuning_cents(qv_document_project(document));
    return choice->scale;
}

void qv_note_scale_choose(QvDocument *document, guint degrees, gboolean follows_recording)
{
    g_return_if_fail(degrees & QV_CHROMATIC);
    choice_of(document)->scale.degrees = degrees;
    choice_of(document)->follows_recording = follows_recording;
}

guint qv_degrees_in_key(guint degrees, int key)
{
    return (degrees << key | degrees >> (N_CLASSES - key)) & QV_CHROMATIC;
}

/* In semitones above middle C. */
static double pitch_of(QvNoteScale scale, double hz)
{
    return N_CLASSES * log2(hz / A_HZ) + A_CLASS - scale.tuning_cents / 100;
}

/* The mean is taken on a circle, since 49 cents sharp lies beside 49 cents flat. */
double qv_notes_tuning_cents(const QvProject *project)
{
    double x = 0, y = 0;
    int n_notes = 0;
    for (int l = 0; l < qv_project_n_layers(project); l++) {
        const QvLayer *layer = qv_project_layer(project, l);
        for (guint i = 0; layer->has_notes && i < layer->marks->len; i++) {
            const QvMark *mark = layer->marks->pdata[i];
            if (mark->note.copy)
                continue;
            double angle = 2 * G_PI * pitch_of((QvNoteScale){0}, mark->note.hz);
            x += cos(angle);
            y += sin(angle);
            n_notes++;
        }
    }
    if (n_notes < MIN_TUNING_NOTES || hypot(x, y) < MIN_TUNING_AGREEMENT * n_notes)
        return 0;
    return 100 * atan2(y, x) / (2 * G_PI);
}

/* The first degree from the whole `pitch` on, going up (1) or down (−1). */
static double next_degree(QvNoteScale scale, double pitch, int direction)
{
    for (int i = 0; i < N_CLASSES; i++) {
        long candidate = lround(pitch) + (long)i * direction;
        if (scale.degrees >> (candidate % N_CLASSES + N_CLASSES) % N_CLASSES & 1)
            return (double)candidate;
    }
    return pitch;
}

static double nearest_degree(QvNoteScale scale, double pitch)
{
    double below = next_degree(scale, floor(pitch), -1), above = next_degree(scale, ceil(pitch), 1);
    return pitch - below <= above - pitch ? below : above;
}

double qv_note_scale_snap_hz(QvNoteScale scale, double hz)
{
    double pitch = pitch_of(scale, hz);
    return hz * exp2((nearest_degree(scale, pitch) - pitch) / N_CLASSES);
}

double qv_note_scale_snap_move(QvNoteScale scale, double hz, double semitones)
{
    double from = round(pitch_of(scale, hz));
    return fabs(semitones) < 0.5 ? 0 : nearest_degree(scale, from + semitones) - from;
}

double qv_note_scale_step(QvNoteScale scale, double hz, int direction)
{
    double from = round(pitch_of(scale, hz));
    return next_degree(scale, from + direction, direction) - from;
}
