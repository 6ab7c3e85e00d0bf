/* The FFT plans that were used lately. Any thread may call these.
 *
 * A plan's memory grows with its length, so the cache is bounded in points: the plans' lengths add
 * up to QV_PLAN_CACHE_POINTS, or to QV_PLAN_CACHE_LONGEST times the longest if that is more. The
 * one that has gone unused for longest leaves first. */
#pragma once

#include <glib.h>
#include <stdint.h>

/* Some tens of megabytes, and room for the renderer, the picture and the survey at once. */
#define QV_PLAN_CACHE_POINTS (INT64_C(4) << 20)
/* A transform there and back needs two plans of its signal's length, and two for each band, whose
 * lengths add up to about that again. This is room for it twice, however long the signal. */
#define QV_PLAN_CACHE_LONGEST 8

/* A kind of FFT. Both are called one at a time, since FFTW's planner is not thread-safe. */
typedef struct {
    void *(*make)(int64_t n, void *in, void *out);
    void (*destroy)(void *fftw);
} QvPlanKind;

typedef struct {
    const QvPlanKind *kind;
    int64_t n;
    void *fftw;
} QvPlan;

/* The plan lasts until it is released, even if it leaves the cache meanwhile. */
QvPlan *qv_plan_acquire(const QvPlanKind *kind, int64_t n, const void *in, void *out);
void qv_plan_release(QvPlan *plan);
G_DEFINE_AUTOPTR_CLEANUP_FUNC(QvPlan, qv_plan_release)

/* One that lasts until this thread asks for another. Either of its last two takes no lock. */
const QvPlan *qv_plan_for_thread(const QvPlanKind *kind, int64_t n, const void *in, void *out);
