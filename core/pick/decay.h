/* How long an attack lasts at each frequency, heard through the wide bank. In the bass, the
 * survey's bands would ring for longer than the attack itself. */
#pragma once

#include "edit/mark.h"
#include "io/source.h"

#define QV_DECAY_DIED_AWAY 0.12 /* of the peak, in amplitude */
#define QV_DECAY_AS_BEFORE 1.5  /* times the level before the attack */
#define QV_DECAY_LONGEST_S 0.08 /* what lasts longer is a note */

typedef struct QvDecay QvDecay;

QvDecay *qv_decay_new(QvSource *source, double attack_s, GError **error);
void qv_decay_free(QvDecay *decay);
G_DEFINE_AUTOPTR_CLEANUP_FUNC(QvDecay, qv_decay_free)

/* From the attack until the sound at `hz` has died away, or sunk to where it was. */
double qv_decay_length_s(const QvDecay *decay, double hz);
double qv_decay_bandwidth_hz(const QvDecay *decay, double hz);
