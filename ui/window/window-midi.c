/* The notes as a MIDI file. */
#include "io/score.h"
#include "window/window-private.h"

#include <glib/gi18n.h>

static gboolean write_midi(QvExportJob *job, GError **error)
{
    g_autoptr(QvScore) score =
        qv_score_new(job->source, job->project, job->export.cancellable, error);
    if (score && score->notes->len == 0)
        job->warning = g_strdup(_("The file is empty, since none of the notes sounds. Muted notes "
                                  "are left out, and so are those that a solo silences."));
    return score && qv_score_save_midi(score, job->path, error);
}

void qv_window_export_midi(QvWindow *self)
{
    if (qv_score_count_notes(qv_document_project(qv_window_document(self))) == 0) {
        qv_window_inform(self, _("No Notes to Export"),
                         _("Choose the note tool first. It finds the notes of the recording."));
        return;
    }
    qv_window_new_job(self, write_midi);
    qv_window_choose_to_write(self, _("Export Notes as MIDI"), ".mid", qv_window_start_job);
}
