/* A thread that pulls from the renderer and keeps a crossfader full. No call here waits for it. */
#pragma once

#include "audio/crossfader.h"
#include "render/renderer.h"

typedef struct QvFeeder QvFeeder;

/* Where to play from. On reaching loop_end, if that is not 0, it goes on from loop_start.
 * On reaching `end`, if that is not 0, it finishes. */
typedef struct {
    int64_t start, loop_start, loop_end, end;
} QvRoute;

/* It feeds nothing until it has a route. */
QvFeeder *qv_feeder_new(QvCrossfader *crossfader, QvSource *source, const QvProject *project);
/* The thread finishes the block in hand, and then frees everything. */
void qv_feeder_free(QvFeeder *feeder);

void qv_feeder_set_project(QvFeeder *feeder, const QvProject *project);
void qv_feeder_set_route(QvFeeder *feeder, QvRoute route);

typedef struct {
    int64_t position;  /* the source's frame that is at the speakers */
    gboolean settled;  /* every change so far has been cued */
    gboolean finished; /* the last frame has reached the speakers */
} QvFeederStatus;

QvFeederStatus qv_feeder_status(QvFeeder *feeder);
/* Returns FALSE, once, after the renderer has failed. */
gboolean qv_feeder_check(QvFeeder *feeder, GError **error);
