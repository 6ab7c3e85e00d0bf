#include "render/phrase.h"

#include "base/digest.h"
#include "edit/note.h"

#define GLIDE_S 0.06              /* about as fast as a singer changes pitch */
#define LEVEL_GLIDE_SEMITONES 0.5 /* the most that tuning moves a note */
#define FADE_S 0.04
/* A neighbour goes through the transposer from before the glide, and until its phases are its own
 * again. So it fades between two equal sounds, and cannot dip. */
#define LEAD_IN_S (GLIDE_S / 2 + 0.03)
#define LEAD_OUT_S (GLIDE_S / 2 + 0.5 / QV_SETTLE_HZ + 0.08)
#define RANGE_STEP_S 0.005 /* finer than a curve */

static void note_clear(gpointer note)
{
    qv_mark_unref(((QvPhraseNote *)note)->note);
}

static QvPhrase *phrase_new(int rate_hz)
{
    QvPhrase *phrase = g_rc_box_new0(QvPhrase);
    phrase->notes = g_array_new(FALSE, FALSE, sizeof(QvPhraseNote));
    g_array_set_clear_func(phrase->notes, note_clear);
    phrase->rate_hz = rate_hz;
    return phrase;
}

QvPhrase *qv_phrase_ref(QvPhrase *phrase)
{
    return g_rc_box_acquire(phrase);
}

static void phrase_clear(gpointer phrase)
{
    g_array_unref(((QvPhrase *)phrase)->notes);
}

void qv_phrase_unref(QvPhrase *phrase)
{
    g_rc_box_release_full(phrase, phrase_clear);
}

static void append(QvPhrase *phrase, QvPhraseNote note, QvRange whole_s, guint64 digest)
{
    note.whole_s = whole_s;
    if (isfinite(whole_s.low))
        note.frames.start =
            MAX(note.frames.start, (int64_t)((whole_s.low - FADE_S) * phrase->rate_hz));
    if (isfinite(whole_s.high))
        note.frames.end =
            MIN(note.frames.end, (int64_t)((whole_s.high + FADE_S) * phrase->rate_hz) + 1);
    phrase->frames = phrase->notes->len == 0
                         ? note.frames
                         : (QvFrames){MIN(phrase->frames.start, note.frames.start),
                                      MAX(phrase->frames.end, note.frames.end)};
    digest = qv_digest_add(qv_digest_add(digest, note.channels), note.takes);
    phrase->digest = qv_digest_add(phrase->digest, digest);
    qv_mark_ref(note.note);
    g_array_append_val(phrase->notes, note);
}

static void append_edited(QvPhrase *phrase, QvPhraseNote note, QvRange whole_s)
{
    const QvNote *edit = &note.note->note;
    append(phrase, note, whole_s, qv_mark_digest(note.note));
    phrase->shift_frames = llround(edit->shift_s * phrase->rate_hz);
    if (qv_note_is_retuned(note.note) && !edit->mute) {
        phrase->is_retuned = TRUE;
        phrase->keeps_formants |= edit->keep_formants;
    }
}

QvPhrase *qv_phrase_new_whole(const QvPhraseNote *notes, int n_notes, int rate_hz)
{
    QvPhrase *phrase = phrase_new(rate_hz);
    for (int i = 0; i < n_notes; i++)
        if (notes[i].takes)
            append(phrase, notes[i], QV_EVERYTHING, qv_note_played_digest(notes[i].note));
    return phrase;
}

/* Two level notes may be one key struck twice, whose attack must not be bent far. */
static gboolean may_glide(const QvMark *note, const QvMark *next)
{
    return note->points->len > 0 || next->points->len > 0 || note->note.keep_formants ||
           next->note.keep_formants ||
           fabs(next->note.semitones - note->note.semitones) <= LEVEL_GLIDE_SEMITONES;
}

static gboolean may_join(const QvPhraseNote *note, const QvPhraseNote *next)
{
    const QvNote *a = &note->note->note, *b = &next->note->note;
    return !a->mute && !b->mute && a->shift_s == b->shift_s && note->takes == next->takes &&
           qv_note_runs_into(note->note, next->note) && may_glide(note->note, next->note);
}

/* The nearest in pitch of the notes that `index` runs into, and that no other does; or −1. */
static int find_next(const QvPhraseNote *notes, int n_notes, int index, const gboolean *is_next)
{
    const QvMark *note = notes[index].note;
    int first = index + 1, best = -1;
    for (int end = n_notes; first < end;) {
        int middle = (first + end) / 2;
        if (notes[middle].note->time_s.low < note->time_s.high - QV_NOTE_JOIN_S)
            first = middle + 1;
        else
            end = middle;
    }
    double least = INFINITY;
    for (int i = first;
         i < n_notes && notes[i].note->time_s.low <= note->time_s.high + QV_NOTE_JOIN_S; i++) {
        double octaves = fabs(log2(notes[i].note->note.hz / note->note.hz));
        if (octaves < least && !is_next[i] && may_join(&notes[index], &notes[i])) {
            least = octaves;
            best = i;
        }
    }
    return best;
}

static gboolean is_edited(const QvPhraseNote *note)
{
    return qv_note_is_edited(note->note);
}

/* Is line[index] edited, or too short to lead both out of one edited note and into another? */
static gboolean is_inside(const QvPhraseNote *line, int n_notes, int index)
{
    QvRange time_s = line[index].note->time_s;
    return is_edited(&line[index]) ||
           (index > 0 && index + 1 < n_notes && is_edited(&line[index - 1]) &&
            is_edited(&line[index + 1]) &&
            time_s.high - time_s.low < LEAD_OUT_S + LEAD_IN_S + 2 * FADE_S);
}

/* The notes of line[n_notes] run each into the next. */
static void add_phrases(GPtrArray *phrases, const QvPhraseNote *line, int n_notes, int rate_hz)
{
    for (int first = 0, end = 0; first < n_notes; first = end + 1) {
        gboolean is_retuned = FALSE;
        for (end = first; end < n_notes && is_inside(line, n_notes, end); end++)
            is_retuned |= qv_note_is_retuned(line[end].note);
        if (end == first)
            continue;
        QvPhrase *phrase = phrase_new(rate_hz);
        if (is_retuned && first > 0)
            append_edited(phrase, line[first - 1],
                          (QvRange){line[first - 1].note->time_s.high - LEAD_IN_S, INFINITY});
        for (int i = first; i < end; i++)
            append_edited(phrase, line[i], QV_EVERYTHING);
        if (is_retuned && end < n_notes)
            append_edited(phrase, line[end],
                          (QvRange){-INFINITY, line[end].note->time_s.low + LEAD_OUT_S});
        g_ptr_array_add(phrases, phrase);
    }
}

GPtrArray *qv_phrases_new(const QvPhraseNote *notes, int n_notes, int rate_hz)
{
    g_autofree int *next = g_new(int, n_notes);
    g_autofree gboolean *is_next = g_new0(gboolean, n_notes);
    for (int i = 0; i < n_notes; i++) {
        next[i] = find_next(notes, n_notes, i, is_next);
        if (next[i] >= 0)
            is_next[next[i]] = TRUE;
    }
    GPtrArray *phrases = g_ptr_array_new_with_free_func((GDestroyNotify)qv_phrase_unref);
    g_autofree QvPhraseNote *line = g_new(QvPhraseNote, n_notes);
    for (int first = 0; first < n_notes; first++) {
        int n_joined = 0;
        for (int i = first; !is_next[first] && i >= 0; i = next[i])
            line[n_joined++] = notes[i];
        add_phrases(phrases, line, n_joined, rate_hz);
    }
    return phrases;
}

static const QvMark *note_at(const QvPhrase *phrase, guint index)
{
    return g_array_index(phrase->notes, QvPhraseNote, index).note;
}

static double join_s(const QvPhrase *phrase, guint next)
{
    return (note_at(phrase, next - 1)->time_s.high + note_at(phrase, next)->time_s.low) / 2;
}

/* From 0 to 1, as x does. */
static double rise(double x)
{
    return x <= 0 ? 0 : x >= 1 ? 1 : 0.5 - 0.5 * cos(G_PI * x);
}

static double ratio_at(gconstpointer data, double frame)
{
    const QvPhrase *phrase = data;
    double time_s = frame / phrase->rate_hz;
    guint first = 0; /* the last note whose glide is over */
    for (guint end = phrase->notes->len; end - first > 1;) {
        guint middle = (first + end) / 2;
        *(join_s(phrase, middle) + GLIDE_S / 2 <= time_s ? &first : &end) = middle;
    }
    double semitones = qv_note_semitones_at(note_at(phrase, first), time_s);
    for (guint i = first + 1; i < phrase->notes->len && join_s(phrase, i) - GLIDE_S / 2 < time_s;
         i++)
        semitones += rise((time_s - join_s(phrase, i)) / GLIDE_S + 0.5) *
                     (qv_note_semitones_at(note_at(phrase, i), time_s) - semitones);
    return exp2(semitones / 12);
}

QvRatio qv_phrase_ratio(const QvPhrase *phrase)
{
    QvRange semitones = QV_NOTHING;
    for (guint i = 0; i < phrase->notes->len; i++) {
        const QvMark *note = note_at(phrase, i);
        const QvPoint *curve = (const QvPoint *)note->points->data;
        double own = qv_note_semitones_at(note, note->time_s.low), last_s = -INFINITY;
        semitones = qv_ranges_join(semitones, (QvRange){own, own});
        for (guint p = 0; p < note->points->len; p++) {
            if (curve[p].time_s < last_s + RANGE_STEP_S)
                continue;
            own = qv_note_semitones_at(note, last_s = curve[p].time_s);
            semitones = qv_ranges_join(semitones, (QvRange){own, own});
        }
    }
    QvRatio ratio = {.least = exp2(semitones.low / 12), .most = exp2(semitones.high / 12)};
    if (ratio.least < ratio.most) {
        ratio.at = ratio_at;
        ratio.data = phrase;
        ratio.settles = TRUE;
    }
    return ratio;
}

double qv_phrase_note_gain(const QvPhraseNote *note)
{
    return note->note->note.mute ? 0 : pow(10, note->note->note.gain_db / 20);
}

double qv_phrase_note_weight(const QvPhraseNote *note, double time_s)
{
    return rise(1 + MIN(time_s - note->whole_s.low, note->whole_s.high - time_s) / FADE_S);
}
