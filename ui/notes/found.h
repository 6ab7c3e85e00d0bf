/* What a step of the history has had of a search for notes. The search adds to one list, which
 * outlasts undoing, and each step catches up with that list when it is the present one. So notes
 * arrive without making steps, and no undo loses them. It knows no toolkit. */
#pragma once

#include "edit/project.h"

/* A value; the containers are shared between its copies. All zeros before any search. */
typedef struct {
    GPtrArray *notes;       /* QvMark, of any certainty; it only grows */
    guint n_offered;        /* so many of them this step has taken or passed over */
    guint layer_id;         /* that they go to */
    double least_certainty; /* of those that it takes */
    GHashTable *discarded;  /* a set of them that never changes, or NULL */
    gboolean is_full;       /* some were passed over for the project's limits */
} QvFound;

QvFound qv_found_copy(const QvFound *found);
void qv_found_clear(QvFound *found);
G_DEFINE_AUTO_CLEANUP_CLEAR_FUNC(QvFound, qv_found_clear)

/* Adds to `project` the notes that have come since, unless it has such a note already or they would
 * take it past its limits. Returns whether it has changed. */
gboolean qv_found_catch_up(QvFound *found, QvProject *project);
/* Adds or drops untouched notes. One that ought to be there and is not has been discarded, and
 * stays away. */
void qv_found_set_least_certainty(QvFound *found, QvProject *project, double least_certainty);

/* Takes from `notes` those that are certain enough to have been in `project`, and are not. */
void qv_notes_drop_discarded(GPtrArray *notes, const QvProject *project, double least_certainty);
/* Of its notes, and QV_USUAL_CERTAINTY at most: a file does not say what it was saved at, and a
 * guess that was too high would bring discarded notes back. */
double qv_notes_least_certainty(const QvProject *project);
/* Takes the untouched notes below that certainty from a layer. */
void qv_layer_drop_untouched(QvLayer *layer, double least_certainty);
