#include "canvas/result-picture.h"

#include "render/result.h"

#define REST_MS 150
#define PATIENCE_US G_USEC_PER_SEC /* then an unfinished picture is better than an outdated one */

struct _QvResultPicture {
    GObject parent;
    QvDocument *document;
    QvLook look;
    QvBackdrop *shown, *next;
    gint64 next_since_us;
    gboolean outdated;
    guint timer; /* runs while the project is changing */
};

G_DEFINE_FINAL_TYPE(QvResultPicture, qv_result_picture, G_TYPE_OBJECT)

static void qv_result_picture_finalize(GObject *object)
{
    QvResultPicture *self = QV_RESULT_PICTURE(object);
    g_clear_handle_id(&self->timer, g_source_remove);
    g_clear_object(&self->shown);
    g_clear_object(&self->next);
    g_object_unref(self->document);
    G_OBJECT_CLASS(qv_result_picture_parent_class)->finalize(object);
}

static void qv_result_picture_class_init(QvResultPictureClass *class)
{
    G_OBJECT_CLASS(class)->finalize = qv_result_picture_finalize;
    g_signal_new("changed", QV_TYPE_RESULT_PICTURE, G_SIGNAL_RUN_LAST, 0, NULL, NULL, NULL,
                 G_TYPE_NONE, 0);
}

static void qv_result_picture_init(QvResultPicture *self)
{
    self->outdated = TRUE;
}

static void announce(QvResultPicture *self)
{
    g_signal_emit_by_name(self, "changed");
}

static gboolean on_rest(gpointer data)
{
    QV_RESULT_PICTURE(data)->timer = 0;
    announce(data);
    return G_SOURCE_REMOVE;
}

static void on_project_changed(QvResultPicture *self)
{
    self->outdated = TRUE;
    g_clear_handle_id(&self->timer, g_source_remove);
    self->timer = g_timeout_add(REST_MS, on_rest, self);
}

QvResultPicture *qv_result_picture_new(QvDocument *document, const QvLook *look)
{
    QvResultPicture *self = g_object_new(QV_TYPE_RESULT_PICTURE, NULL);
    self->document = g_object_ref(document);
    self->look = *look;
    g_signal_connect_object(document, "changed", G_CALLBACK(on_project_changed), self,
                            G_CONNECT_SWAPPED);
    return self;
}

static void begin_next(QvResultPicture *self)
{

    const QvProject *project = qv_document_project(self->document);
    g_autoptr(QvSource) result =
        qv_result_source_new(qv_document_source(self->document), project, NULL);
    if (!result) /* the player has said why */
        return;
    g_clear_object(&self->next);
    self->next = qv_backdrop_new(result, &self->look, &project->transform, NULL);
    self->next_since_us = g_get_monotonic_time();
    self->outdated = FALSE;
    g_signal_connect_object(self->next, "changed", G_CALLBACK(announce), self, G_CONNECT_SWAPPED);
}

QvBackdrop *qv_result_picture_backdrop(QvResultPicture *self, const QvView *view)
{
    if (self->outdated && !self->timer)
        begin_next(self);
    if (self->next) {
        gboolean complete = FALSE;
        qv_backdrop_pixels(self->next, view, &complete);
        if (complete || g_get_monotonic_time() - self->next_since_us > PATIENCE_US) {
            g_clear_object(&self->shown);
            self->shown = g_steal_pointer(&self->next);
        }
    }
    return self->shown;
}

void qv_result_picture_rest(QvResultPicture *self)
{
    if (self->outdated) {
        g_clear_object(&self->shown);
        g_clear_object(&self->next);
    }
}
