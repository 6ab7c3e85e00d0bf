/* The one renderer that playback, export and the command line pull from. It gives
 * source + synthesis(edited − original coefficients), so what no layer touches is bit-exact.
 * One thread at a time may call it; it runs workers of its own. */
#pragma once

#include "edit/project.h"
#include "io/source.h"
#include "transform/slicing.h"

typedef enum {
    QV_ENGINE_SLICED,
    QV_ENGINE_WHOLE, /* the whole-file rectangular CQ-NSGT */
} QvEngine;

/* All zero is the default. */
typedef struct {
    QvEngine engine;
    int n_threads;        /* 0 for one a processor */
    QvSlicing slicing;    /* zeros for qv_slicing_default() */
    gboolean interactive; /* keep work near the position, so that edits and seeks are quick */
    gboolean
        rectangular; /* apply masks on the reference grid itself, as the whole-file engine does */
} QvRenderOptions;

typedef struct QvRenderer QvRenderer;

/* Keeps a reference to `source` and a copy of `project`. `options` may be NULL. */
QvRenderer *qv_renderer_new(QvSource *source, const QvProject *project,
                            const QvRenderOptions *options, GError **error);
void qv_renderer_free(QvRenderer *renderer);
G_DEFINE_AUTOPTR_CLEANUP_FUNC(QvRenderer, qv_renderer_free)

/* The next read follows a copy of `project`. On failure the old one stays. */
gboolean qv_renderer_set_project(QvRenderer *renderer, const QvProject *project, GError **error);

void qv_renderer_seek(QvRenderer *renderer, int64_t frame);

/* On a stream, a frame can be read once this many more have come in. */
int64_t qv_renderer_delay_frames(const QvRenderer *renderer);

/* For copying: moves past up to `n_frames` in which the mix is the source, bit for bit. Returns how
 * many, which is 0 if the next frames may have been edited, or −1 on error. */
int64_t qv_renderer_skip_untouched(QvRenderer *renderer, int64_t n_frames, GError **error);

/* Fills mix[n_frames][n_channels] and moves on. Returns the frames given, fewer only at the end
 * or where a stream would have to be waited for, or −1 on error. `stems` is NULL, or one array like
 * `mix` for each layer and one for the remainder; they are after gain, mute and solo, and sum to
 * `mix`. */
int64_t qv_renderer_read(QvRenderer *renderer, int64_t n_frames, double *mix, double *const *stems,
                         GError **error);
