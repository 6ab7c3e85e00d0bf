#include "canvas/result-picture.h"

#include "render/result.h"

#define REST_MS 150 /* longer than the gaps within a drag, so that one is not rendered in vain */
/* The greys of what is to come, out of 255: never black, and too dull to be taken for sound. */
#define DARKEST_GREY 36
#define GREY_RANGE 110

struct _QvResultPicture {
    GObject parent;
    QvDocument *document;
    QvLook look;
    QvBackdrop *backdrop;
    GCancellable *rendering; /* the backdrop's */
    guint timer;             /* runs while the project is changing */
    double progress;
    GError *error;

    QvView view;
    guint32 *last_pixels; /* [height][width]: the latest result of each column */
    gboolean *has_last;   /* [width] */
};

G_DEFINE_FINAL_TYPE(QvResultPicture, qv_result_picture, G_TYPE_OBJECT)

static void stop_rendering(QvResultPicture *self)
{
    qv_backdrop_clear(self->backdrop);
    g_cancellable_cancel(self->rendering);
    g_clear_object(&self->rendering);
    g_clear_error(&self->error);
    self->progress = 0;
}

static void qv_result_picture_finalize(GObject *object)
{
    QvResultPicture *self = QV_RESULT_PICTURE(object);
    g_clear_handle_id(&self->timer, g_source_remove);
    stop_rendering(self);
    g_object_unref(self->backdrop);
    g_object_unref(self->document);
    g_free(self->last_pixels);
    g_free(self->has_last);
    G_OBJECT_CLASS(qv_result_picture_parent_class)->finalize(object);
}

static void qv_result_picture_class_init(QvResultPictureClass *class)
{
    G_OBJECT_CLASS(class)->finalize = qv_result_picture_finalize;
    g_signal_new("changed", QV_TYPE_RESULT_PICTURE, G_SIGNAL_RUN_LAST, 0, NULL, NULL, NULL,
                 G_TYPE_NONE, 0);
}

static void qv_result_picture_init(G_GNUC_UNUSED QvResultPicture *self)
{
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
    gboolean was_current = self->rendering != NULL;
    stop_rendering(self);
    g_clear_handle_id(&self->timer, g_source_remove);
    self->timer = g_timeout_add(REST_MS, on_rest, self);
    if (was_current)
        announce(self);
}

QvResultPicture *qv_result_picture_new(QvDocument *document, const QvLook *look)
{
    QvResultPicture *self = g_object_new(QV_TYPE_RESULT_PICTURE, NULL);
    self->document = g_object_ref(document);
    self->look = *look;
    self->backdrop = g_object_new(QV_TYPE_BACKDROP, NULL);
    g_signal_connect_object(self->backdrop, "changed", G_CALLBACK(announce), self,
                            G_CONNECT_SWAPPED);
    g_signal_connect_object(document, "changed", G_CALLBACK(on_project_changed), self,
                            G_CONNECT_SWAPPED);
    return self;
}

void qv_result_picture_set_look(QvResultPicture *self, const QvLook *look)
{
    if (look->channel != self->look.channel || look->detail != self->look.detail)
        stop_rendering(self);
    else if (self->rendering)
        qv_backdrop_set_look(self->backdrop, look);
    self->look = *look;
}

static void start_rendering(QvResultPicture *self, QvBackdrop *original)
{
    g_autoptr(QvProject) project = qv_document_copy_to_hear(self->document);
    self->rendering = g_cancellable_new();
    g_autoptr(QvSource) result =
        qv_result_source_new_deferred(qv_document_source(self->document), project, self->rendering);
    qv_backdrop_show_like(self->backdrop, result, original);
}

static void follow_view(QvResultPicture *self, const QvView *view)
{
    if (qv_view_equal(view, &self->view))
        return;
    self->view = *view;
    self->last_pixels = g_renew(guint32, self->last_pixels, (size_t)view->width * view->height);
    g_free(self->has_last);
    self->has_last = g_new0(gboolean, view->width);
}

static guint32 grey(guint32 pixel)
{
    guint32 lightness = ((pixel >> 16 & 0xff) + 2 * (pixel >> 8 & 0xff) + (pixel & 0xff)) / 4;
    return 0xff000000 | (DARKEST_GREY + lightness * GREY_RANGE / 256) * 0x010101;
}

void qv_result_picture_draw(QvResultPicture *self, const QvView *view, QvBackdrop *original,
                            guint32 *pixels)
{
    if (!self->rendering && !self->timer)
        start_rendering(self, original);
    follow_view(self, view);
    qv_backdrop_follow_view(original, view);
    g_autofree gboolean *is_made = g_new0(gboolean, view->width);
    const guint32 *result = NULL, *source = NULL;
    gboolean complete = FALSE;
    if (self->rendering && !self->error) {
        result = qv_backdrop_pixels(self->backdrop, view, &complete);
        self->progress = qv_backdrop_progress(self->backdrop, is_made, &self->error);
    }
    for (int x = 0; x < view->width; x++) {
        is_made[x] &= !self->error;
        self->has_last[x] |= is_made[x];
        if (!self->has_last[x] && !source)
            source = qv_backdrop_pixels(original, view, &complete);
    }
    for (size_t y = 0, i = 0; y < (size_t)view->height; y++) {
        for (int x = 0; x < view->width; x++, i++) {
            if (result && is_made[x])
                pixels[i] = self->last_pixels[i] = result[i];
            else
                pixels[i] = grey(source && !self->has_last[x] ? source[i] : self->last_pixels[i]);
        }
    }
}

double qv_result_picture_progress(QvResultPicture *self, GError **error)
{
    if (self->error)
        g_propagate_error(error, g_error_copy(self->error));
    return self->error ? -1 : self->progress;
}

QvBackdrop *qv_result_picture_backdrop(QvResultPicture *self)
{
    return self->rendering ? self->backdrop : NULL;
}
