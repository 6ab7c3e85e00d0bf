/* Finding the notes of a song, and working with them. */
#include "bench/bench.h"
#include "edit/project.h"

#define SONG_S 300
#define N_NOTES 3000
#define N_EDITED 500

static int compare_certainty(gconstpointer a, gconstpointer b)
{
    double first = (*(QvMark *const *)a)->note.certainty,
           second = (*(QvMark *const *)b)->note.certainty;
    return (first < second) - (first > second);
}

static int compare_start(gconstpointer a, gconstpointer b)
{
    double first = (*(QvMark *const *)a)->time_s.low, second = (*(QvMark *const *)b)->time_s.low;
    return (first > second) - (first < second);
}

/* Most are transposed, each by an interval of its own. */
static void edit(QvNote *note, guint number)
{
    if (number % 10 == 0)
        note->mute = TRUE;
    else if (number % 10 == 1)
        note->gain_db = -6;
    else if (number % 10 == 2)
        note->shift_s = 0.1;
    else
        note->semitones = (number % 2 ? 1 : -1) * (1 + number % 3 + number % 37 / 100.0);
}

/* The surest of the notes that were found, with edits spread evenly among them. */
static QvProject *new_edited_project(const char *path)
{
    QvProject *project = qv_project_load(path, NULL);
    QvLayer *layer = qv_project_layer(project, 0);
    g_autoptr(GPtrArray) notes = qv_marks_new(0);
    for (guint i = 0; i < layer->marks->len; i++)
        g_ptr_array_add(notes, qv_mark_copy(layer->marks->pdata[i]));
    g_ptr_array_sort(notes, compare_certainty);
    g_ptr_array_set_size(notes, (int)MIN(notes->len, N_NOTES));
    g_ptr_array_sort(notes, compare_start);
    for (guint e = 0; e < N_EDITED; e++)
        edit(&((QvMark *)notes->pdata[e * notes->len / N_EDITED])->note, e);
    qv_layer_clear(layer);
    for (guint i = 0; i < notes->len; i++)
        g_ptr_array_add(layer->marks, qv_mark_ref(notes->pdata[i]));
    return project;
}

/* Each of these takes seconds, so it runs once. */
void bench_notes(void)
{
    bench_write_music("minute.wav", 60);
    bench_write_music("song.wav", SONG_S);
    BenchCost minute = bench_run("qanvas-cli notes minute.wav --sensitivity 100 -o notes.qanvas"),
              song = bench_run("qanvas-cli notes song.wav --sensitivity 100 -o notes.qanvas");
    bench_row("find the notes of a five-minute song", "%.0f × (%.0f × by processor time)",
              SONG_S / song.seconds, SONG_S / song.processor_s);
    bench_row("its memory, for one minute and for five", "%.0f and %.0f MB", minute.peak_mb,
              song.peak_mb);

    g_autoptr(QvProject) project = new_edited_project("notes.qanvas");
    g_assert_true(qv_project_save(project, "notes.qanvas", NULL));
    g_autofree char *what = g_strdup_printf("render it with %u notes, %d of them edited",
                                            qv_project_layer(project, 0)->marks->len, N_EDITED);
    BenchCost render = bench_run("qanvas-cli render notes.qanvas -o out.wav");
    bench_row(what, "%.0f × (%.0f × by processor time), %.0f MB", SONG_S / render.seconds,
              SONG_S / render.processor_s, render.peak_mb);
    bench_note_audition(project);
    bench_note_window();
}
