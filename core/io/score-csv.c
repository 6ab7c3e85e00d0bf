#include "base/printable.h"
#include "io/atomic-file.h"
#include "io/score.h"
#include "picture/axis.h"

/* With a point, whatever the locale. */
static void add_number(GString *text, const char *format, double number)
{
    char digits[G_ASCII_DTOSTR_BUF_SIZE];
    g_string_append_printf(text, "%s,", g_ascii_formatd(digits, sizeof digits, format, number));
}

/* An apostrophe keeps a spreadsheet from taking a name for a formula. */
static void add_name(GString *text, const char *name)
{
    g_autofree char *printable = qv_printable(name);
    g_autoptr(GString) quoted = g_string_new(printable);
    g_string_replace(quoted, "\"", "\"\"", 0);
    g_string_append_printf(text, "\"%s%s\"", strspn(printable, "=+-@") ? "'" : "", quoted->str);
}

gboolean qv_score_save_csv(const QvScore *score, const char *path, GError **error)
{
    g_autoptr(GString) text =
        g_string_new("start_s,end_s,hz,key,name,cents,velocity,certainty,layer\n");
    for (guint i = 0; i < score->notes->len; i++) {
        const QvScoreNote *note = &g_array_index(score->notes, QvScoreNote, i);
        add_number(text, "%.3f", note->time_s.low);
        add_number(text, "%.3f", note->time_s.high);
        add_number(text, "%.3f", note->hz);
        g_string_append_printf(text, "%d,%s,%ld,%d,", note->key, qv_label_note(note->key).text,
                               lround(100 * (qv_hz_note(note->hz) - note->key)), note->velocity);
        add_number(text, "%.2f", note->certainty);
        add_name(text, score->layer_names[note->layer]);
        g_string_append_c(text, '\n');
    }
    return qv_atomic_file_save(path, text->str, text->len, error);
}
