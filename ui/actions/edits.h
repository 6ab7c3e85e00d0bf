/* What can be done to a selection's sound, as edits of a project. They know no toolkit. */
#pragma once

#include "actions/excerpt.h"

typedef enum {
    QV_TREAT_REMOVE,
    QV_TREAT_HEAL,
    QV_TREAT_GAIN,  /* to so many dB */
    QV_TREAT_PITCH, /* to so many semitones */
} QvTreatment;

/* Puts an excerpt of `project` on layers that do this to it. An unnamed layer that is left empty
 * goes, unless it is `painting_id`. Returns the QvPlacedMarks, which `project` keeps alive. */
GArray *qv_edit_treat(QvProject *project, const QvProject *excerpt, QvTreatment treatment,
                      double amount, guint painting_id);

/* Has pasted or shifted sound landed within the excerpt? Marks select only the recording's own. */
gboolean qv_edit_misses_sound(const QvProject *project, const QvProject *excerpt);

/* Erases from an excerpt what has been removed above it, so that a paste does not bring it back. */
void qv_edit_leave_out_removed(QvProject *excerpt, const QvProject *project);

/* Adds an excerpt's sound again, moved from where it is heard. Returns its QvPlacedMarks. */
typedef struct {
    double later_s, semitones;
    gboolean replace;
} QvPaste;

GArray *qv_edit_paste(QvProject *project, const QvProject *excerpt, QvPaste paste);

/* From silence at one end of `time_s` to full level at the other, along a raised cosine. */
void qv_edit_fade(QvProject *project, QvRange time_s, gboolean is_in);

/* A project in which only the excerpt is heard, even if it has been removed. */
QvProject *qv_edit_new_audition(const QvProject *project, const QvProject *excerpt);
