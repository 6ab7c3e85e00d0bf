/* Finds the notes of a recording on a worker, a piece at a time. */
#pragma once

#include "edit/mark.h"
#include "io/source.h"

typedef struct QvSearch QvSearch;

/* These are called in the main loop. */
typedef struct {
    QvRange (*wanted_s)(gpointer data); /* what to search next, if it has not been */
    /* After each piece, with its QvMarks to keep or to change; or NULL and why the search ends. */
    void (*found)(gpointer data, GPtrArray *notes, const GError *error);
    gpointer data;
} QvSearchClient;

QvSearch *qv_search_start(QvSource *source, QvSearchClient client);
/* It does not wait, and the client hears no more. `found` may call it. */
void qv_search_free(QvSearch *search);

double qv_search_progress(const QvSearch *search); /* 0 to 1 */
