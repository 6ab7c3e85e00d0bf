#include "canvas/overlay.h"

#include "canvas/alarm.h"
#include "canvas/off-thread.h"
#include "canvas/texture.h"

#define PATIENCE_US 7000           /* from a request; then the frame goes without it */
#define GATHER_US 150000           /* what is sensed meanwhile is painted in one go */
#define SLOW_US (3L * PATIENCE_US) /* a tint that takes so long is not worth waiting for */
#define MAX_STRETCH 16.0 /* after a greater leap of zoom, the old tint shows nothing of use */

struct QvOverlay {
    QvTint *tint; /* the thread's */
    GThread *thread;
    QvAlarm *alarm;

    GMutex lock; /* guards all below */
    GCond cond;
    QvTintScene scene;           /* owns its project */
    gint64 requested_us, due_us; /* G_MAXINT64 if nothing is due */
    guint64 n_requested, n_painted;
    GdkTexture *texture; /* NULL if it is clear */
    QvView texture_view;
    gboolean is_slow; /* the last one took too long to be worth waiting for */
    gboolean closing;
};

static GdkTexture *paint(QvTint *tint, const QvTintScene *scene)
{
    const guint32 *pixels = qv_tint_paint(tint, scene);
    if (!pixels)
        return NULL;
    size_t n_bytes = sizeof(guint32) * scene->view.width * scene->view.height;
    return qv_texture_new_take(g_memdup2(pixels, n_bytes), scene->view.width, scene->view.height);
}

static gpointer work(gpointer data)
{
    QvOverlay *self = data;
    qv_thread_lower_priority(QV_PRIORITY_SOON);
    g_mutex_lock(&self->lock);
    while (!self->closing) {
        if (g_get_monotonic_time() < self->due_us) {
            g_cond_wait_until(&self->cond, &self->lock,
                              MIN(self->due_us, g_get_monotonic_time() + G_TIME_SPAN_HOUR));
            continue;
        }
        self->due_us = G_MAXINT64;
        guint64 n_requested = self->n_requested;
        QvTintScene scene = self->scene;
        g_autoptr(QvProject) project = qv_project_copy(scene.project);
        scene.project = project;
        g_mutex_unlock(&self->lock);
        gint64 start_us = g_get_monotonic_time();
        g_autoptr(GdkTexture) texture = paint(self->tint, &scene);
        g_mutex_lock(&self->lock);
        self->is_slow = g_get_monotonic_time() - start_us > SLOW_US;
        /* GTK may have drawn the old texture, so only the main thread lets go of one. */
        if (self->texture)
            g_idle_add_once(g_object_unref, self->texture);
        self->texture = g_steal_pointer(&texture);
        self->texture_view = scene.view;
        self->n_painted = n_requested;
        g_cond_broadcast(&self->cond);
        if (!self->closing)
            qv_alarm_ring(self->alarm, 0);
    }
    g_mutex_unlock(&self->lock);
    return NULL;
}

static void on_sensed(gpointer data)
{
    QvOverlay *self = data;
    g_autoptr(GMutexLocker) locker = g_mutex_locker_new(&self->lock);
    self->due_us = MIN(self->due_us, g_get_monotonic_time() + GATHER_US);
    g_cond_broadcast(&self->cond);
}

QvOverlay *qv_overlay_new(QvSource *source, GSourceFunc changed, gpointer data)
{
    QvOverlay *self = g_new0(QvOverlay, 1);
    g_mutex_init(&self->lock);
    g_cond_init(&self->cond);
    self->due_us = G_MAXINT64;
    self->tint = qv_tint_new(source, on_sensed, self);
    self->alarm = qv_alarm_new(changed, data);
    self->thread = g_thread_new("qv-overlay", work, self);
    return self;
}

static void wait_for_workers(gpointer data)
{
    QvOverlay *overlay = data;
    g_thread_join(overlay->thread);
    qv_tint_free(overlay->tint);
}

static void free_the_rest(gpointer data)
{
    QvOverlay *overlay = data;
    if (overlay->scene.project)
        qv_project_free((QvProject *)overlay->scene.project);
    g_clear_object(&overlay->texture);
    g_mutex_clear(&overlay->lock);
    g_cond_clear(&overlay->cond);
    g_free(overlay);
}

void qv_overlay_free(QvOverlay *overlay)
{
    g_mutex_lock(&overlay->lock);
    overlay->closing = TRUE;
    g_cond_broadcast(&overlay->cond);
    g_mutex_unlock(&overlay->lock);
    qv_alarm_free(overlay->alarm);
    qv_run_off_thread(wait_for_workers, free_the_rest, overlay);
}

void qv_overlay_request(QvOverlay *overlay, const QvTintScene *scene)
{
    g_autoptr(GMutexLocker) locker = g_mutex_locker_new(&overlay->lock);
    g_autoptr(QvProject) old = (QvProject *)overlay->scene.project;
    overlay->scene = *scene;
    overlay->scene.project = qv_project_copy(scene->project);
    overlay->n_requested++;
    overlay->requested_us = overlay->due_us = g_get_monotonic_time();
    g_cond_broadcast(&overlay->cond);
}

gboolean qv_overlay_snapshot(QvOverlay *overlay, GtkWidget *widget, const QvView *view,
                             GtkSnapshot *snapshot)
{
    g_autoptr(GMutexLocker) locker = g_mutex_locker_new(&overlay->lock);
    while (!overlay->is_slow && overlay->n_painted < overlay->n_requested &&
           g_cond_wait_until(&overlay->cond, &overlay->lock, overlay->requested_us + PATIENCE_US))
        continue;
    if (overlay->texture && overlay->texture_view.knee_hz == view->knee_hz) {
        const QvView *painted = &overlay->texture_view;
        double left = qv_view_x(view, painted->start_s), top = qv_view_y(view, painted->high_hz);
        double width = qv_view_x(view, painted->end_s) - left,
               height = qv_view_y(view, painted->low_hz) - top;
        if (width < MAX_STRETCH * view->width && height < MAX_STRETCH * view->height)
            qv_texture_snapshot(
                overlay->texture, widget,
                &GRAPHENE_RECT_INIT(round(left), round(top), round(width), round(height)),
                snapshot);
    }
    return overlay->n_painted == overlay->n_requested;
}
