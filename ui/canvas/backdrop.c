#include "canvas/backdrop.h"

#include "canvas/alarm.h"
#include "canvas/off-thread.h"
#include "io/source-tools.h"

#define REDRAW_US 60000 /* what the workers make meanwhile is drawn in one go */
#define TILT_PIVOT_HZ 1000

struct _QvBackdrop {
    GObject parent;
    QvPicture *picture;
    QvAlarm *alarm; /* rung by the picture's workers */
    QvLook look;
    QvView view;
    float *levels_db;
    guint32 *pixels;
    gboolean *is_made; /* [width] */
    double progress;
    GError *error;
    gboolean complete, stale;
};

G_DEFINE_FINAL_TYPE(QvBackdrop, qv_backdrop, G_TYPE_OBJECT)

void qv_backdrop_clear(QvBackdrop *self)
{
    if (self->picture) {
        qv_picture_stop(self->picture);
        qv_run_off_thread((QvOffThreadFunc)qv_picture_free, NULL, g_steal_pointer(&self->picture));
    }
    self->stale = TRUE;
}

static void qv_backdrop_finalize(GObject *object)
{
    QvBackdrop *self = QV_BACKDROP(object);
    qv_backdrop_clear(self);
    g_clear_error(&self->error);
    g_free(self->is_made);
    qv_alarm_free(self->alarm);
    g_free(self->levels_db);
    g_free(self->pixels);
    G_OBJECT_CLASS(qv_backdrop_parent_class)->finalize(object);
}

static void qv_backdrop_class_init(QvBackdropClass *class)
{
    G_OBJECT_CLASS(class)->finalize = qv_backdrop_finalize;
    g_signal_new("changed", QV_TYPE_BACKDROP, G_SIGNAL_RUN_LAST, 0, NULL, NULL, NULL, G_TYPE_NONE,
                 0);
}

static gboolean on_alarm(gpointer data)
{
    QvBackdrop *self = data;
    if (!self->complete) {
        self->stale = TRUE;
        g_signal_emit_by_name(self, "changed");
    }
    return G_SOURCE_CONTINUE;
}

static void qv_backdrop_init(QvBackdrop *self)
{
    self->alarm = qv_alarm_new(on_alarm, self);
}

static void on_picture_changed(gpointer data)
{
    qv_alarm_ring(QV_BACKDROP(data)->alarm, REDRAW_US);
}

static QvSource *shown_source(QvSource *source, const QvLook *look)
{
    return look->channel < 0 ? qv_source_ref(source)
                             : qv_source_new_for_channel(source, look->channel);
}

QvBackdrop *qv_backdrop_new(QvSource *source, const QvLook *look,
                            const QvTransformSettings *settings, GError **error)
{
    g_autoptr(QvBackdrop) self = g_object_new(QV_TYPE_BACKDROP, NULL);
    g_autoptr(QvSource) shown = shown_source(source, look);
    self->look = *look;
    self->picture = qv_picture_new(shown, settings, on_picture_changed, self, error);
    return self->picture ? g_steal_pointer(&self) : NULL;
}

void qv_backdrop_show_like(QvBackdrop *self, QvSource *source, QvBackdrop *model)
{
    g_autoptr(QvSource) shown = shown_source(source, &model->look);
    qv_backdrop_clear(self);
    self->look = model->look;
    self->picture = qv_picture_new_like(shown, model->picture, on_picture_changed, self);
}

QvPicture *qv_backdrop_picture(QvBackdrop *self)
{
    return self->picture;
}

static void colour(QvBackdrop *self)
{
    QvColourScale scale = self->look.scale;
    size_t width = self->view.width;
    for (int y = 0; y < self->view.height; y++) {
        double lift_db =
            self->look.tilt_db * log2(qv_view_hz(&self->view, y + 0.5) / TILT_PIVOT_HZ);
        scale.low_db = self->look.scale.low_db - lift_db;
        scale.high_db = self->look.scale.high_db - lift_db;
        qv_colour_scale_apply(&scale, self->levels_db + y * width, width, self->pixels + y * width);
    }
}

const guint32 *qv_backdrop_pixels(QvBackdrop *self, const QvView *view, gboolean *complete)
{
    if (self->stale || !qv_view_equal(view, &self->view)) {
        size_t n_pixels = (size_t)view->width * view->height;
        self->view = *view;
        self->stale = FALSE;
        self->levels_db = g_renew(float, self->levels_db, n_pixels);
        self->pixels = g_renew(guint32, self->pixels, n_pixels);
        self->is_made = g_renew(gboolean, self->is_made, view->width);
        /* Progress first, so that it claims nothing that the levels lack. */
        g_clear_error(&self->error);
        self->progress = qv_picture_progress(self->picture, view, self->is_made, &self->error);
        self->complete =
            qv_picture_levels(self->picture, view, self->levels_db) && self->progress == 1;
        colour(self);
    }
    *complete = self->complete;
    return self->pixels;
}

double qv_backdrop_progress(QvBackdrop *self, gboolean *is_made, GError **error)
{
    memcpy(is_made, self->is_made, sizeof(gboolean) * self->view.width);
    if (self->error)
        g_propagate_error(error, g_error_copy(self->error));
    return self->progress;
}

void qv_backdrop_set_look(QvBackdrop *self, const QvLook *look)
{
    self->look = *look;
    colour(self);
}
