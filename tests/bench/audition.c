/* How soon a change reaches the crossfader, while a thread plays it in real time as a card would.
 */
#include "audio/feeder.h"
#include "bench/bench.h"

#include <stdatomic.h>

#define BLOCK 441L
#define PLAYED_S 10L
#define NOTE(low, high)                                                                            \
    "{'semitones': 2, 'marks': [{'type': 'rect', 'time_s': [1, 119], 'freq_hz': [" #low ", " #high \
    "]}]}"

typedef struct {
    QvCrossfader *crossfader;
    QvFeeder *feeder;
    QvProject *project;
    GThread *card;
    atomic_bool stopping;
    int rate_hz, n_changes;
} Stage;

static gpointer play(gpointer data)
{
    Stage *stage = data;
    float block[2 * BLOCK];
    for (double due_s = bench_now_s(); !stage->stopping; due_s += (double)BLOCK / stage->rate_hz) {
        g_usleep((gulong)(1e6 * MAX(0, due_s - bench_now_s())));
        qv_crossfader_pull(stage->crossfader, block, BLOCK);
    }
    return NULL;
}

static void seek(Stage *stage)
{
    qv_feeder_set_route(stage->feeder,
                        (QvRoute){.start = (10L + stage->n_changes * 37 % 80) * stage->rate_hz});
}

static void change_gain(Stage *stage)
{
    qv_project_layer(stage->project, 0)->mix.gain_db = -stage->n_changes % 7;
    qv_feeder_set_project(stage->feeder, stage->project);
}

static void toggle_mute(Stage *stage)
{
    qv_project_layer(stage->project, 0)->mix.mute = stage->n_changes % 2;
    qv_feeder_set_project(stage->feeder, stage->project);
}

static void change_interval(Stage *stage)
{
    qv_project_layer(stage->project, 0)->mix.mute = FALSE;
    qv_project_layer(stage->project, 0)->semitones = 1 + stage->n_changes % 4;
    qv_feeder_set_project(stage->feeder, stage->project);
}

static void paint(Stage *stage)
{
    g_autoptr(QvMark) mark = qv_mark_new(QV_MARK_STROKE);
    double now_s = (double)qv_feeder_status(stage->feeder).position / TEST_RATE;
    g_array_append_vals(mark->points, (QvPoint[]){{now_s, 700}, {now_s + 1, 800}}, 2);
    qv_layer_add_mark(qv_project_layer(stage->project, 0), mark);
    qv_feeder_set_project(stage->feeder, stage->project);
}

/* Another each time: the next that starts, whose sound is needed at once. */
static QvNote *edit_next_note(Stage *stage)
{
    QvLayer *layer = qv_project_layer(stage->project, 0);
    double now_s = (double)qv_feeder_status(stage->feeder).position / TEST_RATE;
    g_autoptr(GPtrArray) notes = g_ptr_array_ref(layer->marks);
    QvNote *edited = NULL;
    qv_layer_clear(layer);
    for (guint i = 0; i < notes->len; i++) {
        QvMark *note = notes->pdata[i];
        g_autoptr(QvMark) copy = !edited && note->time_s.low >= now_s ? qv_mark_copy(note) : NULL;
        edited = copy ? &copy->note : edited;
        g_ptr_array_add(layer->marks, qv_mark_ref(copy ? copy : note));
    }
    g_assert_nonnull(edited);
    return edited;
}

static void transpose_note(Stage *stage)
{
    edit_next_note(stage)->semitones += 2;
    qv_feeder_set_project(stage->feeder, stage->project);
}

static void mute_note(Stage *stage)
{
    edit_next_note(stage)->mute ^= TRUE;
    qv_feeder_set_project(stage->feeder, stage->project);
}

static double latency_ms(Stage *stage, void (*change)(Stage *stage))
{
    double ms[BENCH_RUNS];
    for (int i = 0; i < BENCH_RUNS; i++, stage->n_changes++) {
        g_usleep(400000);
        double start_s = bench_now_s();
        change(stage);
        while (!qv_feeder_status(stage->feeder).settled)
            g_usleep(500);
        ms[i] = 1000 * (bench_now_s() - start_s);
    }
    return bench_median(ms);
}

static void start(Stage *stage, QvSource *source)
{
    stage->rate_hz = qv_source_rate_hz(source);
    stage->crossfader = qv_crossfader_new((QvAudioShape){stage->rate_hz, 2, NULL});
    stage->feeder = qv_feeder_new(stage->crossfader, source, stage->project);
    qv_crossfader_set_running(stage->crossfader, TRUE);
    stage->card = g_thread_new("card", play, stage);
}

static void stop(Stage *stage)
{
    stage->stopping = TRUE;
    g_thread_join(stage->card);
    qv_feeder_free(stage->feeder);
    qv_crossfader_unref(stage->crossfader);
    qv_project_free(stage->project);
}

static void print_row(QvSource *source, const char *name, const char *layers)
{
    Stage stage = {.project = test_project("'layers': [%s]", layers)};
    start(&stage, source);
    void (*const changes[])(Stage *) = {seek, change_gain, toggle_mute, change_interval, paint};
    g_print("| %s |", name);
    for (size_t i = 0; i < G_N_ELEMENTS(changes); i++)
        g_print(" %.0f |", latency_ms(&stage, changes[i]));
    /* A hand that paints without a pause, for longer than a hop. */
    for (int i = 0; i < 250; i++) {
        paint(&stage);
        g_usleep(16000);
    }
    g_print(" %d |\n", qv_crossfader_n_underruns(stage.crossfader));
    stop(&stage);
}

void bench_note_audition(const QvProject *project)
{
    g_autoptr(QvSource) source = qv_source_open(project->source_path, NULL);
    Stage stage = {.project = qv_project_copy(project)};
    start(&stage, source);
    double seek_ms = latency_ms(&stage, seek), transpose_ms = latency_ms(&stage, transpose_note),
           mute_ms = latency_ms(&stage, mute_note);
    bench_row("until it is ready to play: a note is transposed, one is muted, a seek",
              "%.0f, %.0f, %.0f ms (%d dropouts)", transpose_ms, mute_ms, seek_ms,
              qv_crossfader_n_underruns(stage.crossfader));
    stop(&stage);
}

void bench_repair_audition(const char *path, const char *layers)
{
    g_autoptr(QvSource) source = qv_source_open(path, NULL);
    Stage stage = {.project = test_project("'layers': [%s]", layers)};
    start(&stage, source);
    double seek_ms = latency_ms(&stage, seek);
    g_usleep(PLAYED_S * G_USEC_PER_SEC);
    g_print("| playback: until the first sound, and dropouts in %ld s | %.0f ms, %d |\n", PLAYED_S,
            seek_ms, qv_crossfader_n_underruns(stage.crossfader));
    stop(&stage);
}

void bench_audition(void)
{
    bench_write_music("song.wav", BENCH_NOTES_S);
    g_autoptr(QvSource) source = qv_source_open("song.wav", NULL);
    g_print("\n| Stereo, ms until ready to play | start or seek | gain | mute, unmute | interval | "
            "stroke "
            "| dropouts |\n|---|---|---|---|---|---|---|\n");
    print_row(source, "one transposed note", NOTE(700, 900));
    print_row(source, "four transposed layers, an octave each",
              NOTE(500, 1000) "," NOTE(250, 500) "," NOTE(1000, 2000) "," NOTE(2000, 4000));
    print_row(source, "everything transposed", "{'semitones': 2, 'marks': [{'type': 'all'}]}");
    g_autofree char *notes = bench_note_layers();
    print_row(source, G_STRINGIFY(BENCH_N_NOTES) " short transposed layers", notes);
}
