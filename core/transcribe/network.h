/* A small neural network that says, for each key and column, whether a note starts or sounds. It
 * reads the levels around the key's partials and around those of notes that it could be a partial
 * of, and is the same for all keys. training/README.md says how its weights are made. */
#pragma once

#include "transcribe/excerpt.h"

/* Each from 0 to 1. */
typedef struct {
    float starts_here;   /* within a column */
    float starts_nearby; /* within 50 ms */
    float sounds;
} QvChances;

/* Immutable, so threads may share it. */
typedef struct QvNetwork QvNetwork;

QvNetwork *qv_network_new(void);
void qv_network_free(QvNetwork *network);

/* `column` is one of an excerpt's own. Fills chances[QV_N_KEYS]. */
void qv_network_run(const QvNetwork *network, const QvColumn *column, QvChances *chances);
