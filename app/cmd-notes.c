/* Finds a recording's notes, or takes a project's, and writes them as a project, MIDI or CSV. */
#include "base/workers.h"
#include "cli.h"
#include "io/atomic-file.h"
#include "io/score.h"
#include "progress.h"
#include "transcribe/transcribe.h"

#include <glib/gi18n.h>

typedef struct {
    const char *suffix;
    gboolean (*save)(const QvScore *score, const char *path, GError **error); /* NULL: a project */
} Kind;

static const Kind *kind_of(const char *path)
{
    static const Kind KINDS[] = {{".qanvas", NULL},
                                 {".mid", qv_score_save_midi},
                                 {".midi", qv_score_save_midi},
                                 {".csv", qv_score_save_csv}};
    g_autofree char *name = g_ascii_strdown(g_str_equal(path, "-") ? ".csv" : path, -1);
    for (size_t i = 0; i < G_N_ELEMENTS(KINDS); i++)
        if (g_str_has_suffix(name, KINDS[i].suffix))
            return &KINDS[i];
    return NULL;
}

static gboolean parse_sensitivity(const char *text, double *least_certainty, GError **error)
{
    double percent = 0;
    if (!qv_parse_number("--sensitivity", text, QV_PERCENTS, &percent, error))
        return FALSE;
    *least_certainty = text ? 1 - percent / 100 : QV_USUAL_CERTAINTY;
    return TRUE;
}

/* Before the wait for the notes. */
static gboolean check_output(const char *path, const QvSource *source, GError **error)
{
    if (qv_same_file(path, qv_source_path(source)))
        return qv_wrong_call(error, _("-o names the recording itself. Choose another name"));
    return qv_check_writable(path, error);
}

typedef struct {
    QvTranscriber *transcriber;
    double least_certainty;
    int n_pieces;
    GPtrArray **pieces; /* each task fills in its own */
    GMutex lock;        /* for the rest */
    QvProgress bar;
    int n_done;
    GError *error; /* the first */
} Search;

static void search_piece(int piece, gpointer data)
{
    Search *search = data;
    if (qv_progress_is_interrupted())
        return;
    g_autoptr(GError) error = NULL;
    GPtrArray *notes = qv_transcriber_find(search->transcriber, piece, &error);
    for (guint i = notes ? notes->len : 0; i-- > 0;)
        if (((const QvMark *)notes->pdata[i])->note.certainty < search->least_certainty)
            g_ptr_array_remove_index(notes, i);
    search->pieces[piece] = notes;
    g_mutex_lock(&search->lock);
    if (!search->error)
        search->error = g_steal_pointer(&error);
    qv_progress_update(&search->bar, (double)++search->n_done / search->n_pieces);
    g_mutex_unlock(&search->lock);
}

/* The layer is new, so no copy shares its marks, and they may grow in place. */
static gboolean find_notes(QvSource *source, int n_threads, double least_certainty, QvLayer *layer,
                           GError **error)
{
    g_autoptr(QvTranscriber) transcriber = qv_transcriber_new(source);
    int n_pieces = (int)ceil(qv_source_duration_s(source) / QV_TRANSCRIBE_PIECE_S);
    g_autofree GPtrArray **pieces = g_new0(GPtrArray *, n_pieces);
    Search search = {transcriber, least_certainty, n_pieces, pieces, .bar = qv_progress_start()};
    g_mutex_init(&search.lock);
    QvWorkers *workers = qv_workers_new(n_threads);
    qv_workers_run(workers, n_pieces, search_piece, &search);
    qv_workers_free(workers);
    g_mutex_clear(&search.lock);
    qv_progress_end(&search.bar);
    for (int p = 0; p < n_pieces; p++) {
        g_autoptr(GPtrArray) notes = pieces[p];
        for (guint i = 0; notes && i < notes->len; i++)
            g_ptr_array_add(layer->marks, qv_mark_ref(notes->pdata[i]));
    }
    if (!search.error && qv_progress_is_interrupted())
        search.error = g_error_new_literal(G_IO_ERROR, G_IO_ERROR_CANCELLED, _("Interrupted"));
    if (!search.error)
        return TRUE;
    g_propagate_error(error, search.error);
    return FALSE;
}

static gboolean save(const Kind *kind, const char *path, QvSource *source, QvProject *project,
                     GError **error)
{
    if (!kind->save)
        return qv_save_project(path, source, project, error);
    g_autoptr(QvScore) score = qv_score_new(source, project, NULL, error);
    if (score && score->notes->len == 0 && qv_score_count_notes(project) > 0)
        qv_say(_("warning: none of the project's notes sounds"));
    return score && kind->save(score, path, error);
}

gboolean qv_command_notes(const QvCall *call, GError **error)
{
    const Kind *kind = kind_of(call->output);
    if (!kind)
        return qv_wrong_call(error, _("The name after -o must end in .qanvas, .mid or .csv"));
    double least_certainty = 0;
    g_autoptr(QvSource) source = NULL;
    g_autoptr(QvProject) project = NULL;
    if (!parse_sensitivity(call->sensitivity, &least_certainty, error) ||
        !qv_open_input(call, &source, &project, error) ||
        !check_output(call->output, source, error))
        return FALSE;
    if (qv_score_count_notes(project) == 0) {
        QvLayer *layer = qv_project_insert_layer(project, 0, _("Notes"));
        layer->has_notes = TRUE;
        if (!find_notes(source, call->n_threads, least_certainty, layer, error))
            return FALSE;
        if (layer->marks->len == 0)
            qv_say(_("warning: no notes were found"));
    } else if (call->sensitivity) {
        return qv_wrong_call(error, _("--sensitivity is for finding notes, and this project has "
                                      "its notes already. Name the recording to find them anew"));
    }
    qv_warn_about(source);
    return save(kind, call->output, source, project, error);
}
