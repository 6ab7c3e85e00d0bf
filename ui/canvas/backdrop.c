#include "canvas/backdrop.h"

#include "canvas/alarm.h"
#include "canvas/off-thread.h"
#include "io/source-tools.h"

#define REDRAW_US 60000 /* what the workers make meanwhile is drawn in one go */
#define TILT_PIVOT_HZ 1000

/* A picture, and what it is of. */
typedef struct {
    QvPicture *picture;
    int channel;
    QvDetail detail;
    QvRange range_db; /* that suits it; empty until that is known */
} Variant;

struct _QvBackdrop {
    GObject parent;
    QvSource *source; /* NULL if it shows like another */
    QvTransformSettings transform;
    QvRange extent_hz;
    Variant shown, next;
    gboolean is_starting_next;
    QvAlarm *alarm;         /* rung by the pictures' workers */
    QvLook look;            /* as asked for */
    QvView next_view, view; /* what `next` must fill, and what the pixels show */
    float *levels_db;
    guint32 *pixels;
    gboolean *is_made; /* [width] */
    double progress;
    GError *error;
    gboolean complete, stale;
};

G_DEFINE_FINAL_TYPE(QvBackdrop, qv_backdrop, G_TYPE_OBJECT)

static void clear_variant(Variant *variant)
{
    if (variant->picture) {
        qv_picture_stop(variant->picture);
        qv_run_off_thread((QvOffThreadFunc)qv_picture_free, NULL, variant->picture);
    }
    *variant = (Variant){0};
}

void qv_backdrop_clear(QvBackdrop *self)
{
    clear_variant(&self->shown);
    clear_variant(&self->next);
    self->stale = TRUE;
}

static void qv_backdrop_finalize(GObject *object)
{
    QvBackdrop *self = QV_BACKDROP(object);
    qv_backdrop_clear(self);
    g_clear_pointer(&self->source, qv_source_unref);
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
    g_signal_new("look-changed", QV_TYPE_BACKDROP, G_SIGNAL_RUN_LAST, 0, NULL, NULL, NULL,
                 G_TYPE_NONE, 0);
}

static gboolean has_range(const Variant *variant)
{
    return variant->range_db.low < variant->range_db.high;
}

static gboolean find_range(Variant *variant)
{
    return has_range(variant) || qv_picture_range_db(variant->picture, &variant->range_db);
}

static gboolean is_wanted(QvBackdrop *self, const Variant *variant)
{
    return variant->picture && variant->channel == self->look.channel &&
           variant->detail == self->look.detail;
}

static gboolean next_is_ready(QvBackdrop *self)
{
    if (!self->next.picture)
        return FALSE;
    gboolean fills_view =
        self->next_view.width == 0 || qv_picture_request(self->next.picture, &self->next_view);
    return find_range(&self->next) && fills_view;
}

static gboolean on_alarm(gpointer data)
{
    QvBackdrop *self = data;
    gboolean look_changed = self->source && !has_range(&self->shown) && find_range(&self->shown);
    if (next_is_ready(self)) {
        clear_variant(&self->shown);
        self->shown = self->next;
        self->next = (Variant){0};
        look_changed = TRUE;
    }
    self->stale |= look_changed || !self->complete;
    if (look_changed)
        g_signal_emit_by_name(self, "look-changed");
    if (self->stale || self->next.picture)
        g_signal_emit_by_name(self, "changed");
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

static QvSource *shown_source(QvSource *source, int channel)
{
    return channel < 0 ? qv_source_ref(source) : qv_source_new_for_channel(source, channel);
}

typedef struct {
    QvBackdrop *backdrop; /* of which the thread reads only what never changes */
    Variant variant;
} Start;

/* Sampling a bank's filters takes longer than a frame. */
static void make_next(gpointer data)
{
    Start *start = data;
    QvBackdrop *self = start->backdrop;
    g_autoptr(QvSource) source = shown_source(self->source, start->variant.channel);
    QvTransformSettings settings =
        qv_detail_transform(start->variant.detail, &self->transform, qv_source_rate_hz(source));
    start->variant.picture = qv_picture_new(source, &settings, on_picture_changed, self, NULL);
}

static void start_next(QvBackdrop *self);

static void on_next_made(gpointer data)
{
    g_autofree Start *start = data;
    g_autoptr(QvBackdrop) self = start->backdrop;
    self->is_starting_next = FALSE;
    self->next = start->variant;
    start_next(self);
    qv_alarm_ring(self->alarm, 0);
}

static void start_next(QvBackdrop *self)
{
    if (!is_wanted(self, &self->next))
        clear_variant(&self->next);
    if (is_wanted(self, &self->shown) || self->next.picture || self->is_starting_next)
        return;
    Start *start = g_new(Start, 1);
    *start =
        (Start){g_object_ref(self), {.channel = self->look.channel, .detail = self->look.detail}};
    /* Channels share a range, so that they can be compared. */
    if (self->look.detail == self->shown.detail)
        start->variant.range_db = self->shown.range_db;
    self->is_starting_next = TRUE;
    qv_run_off_thread(make_next, on_next_made, start);
}

QvBackdrop *qv_backdrop_new(QvSource *source, const QvLook *look,
                            const QvTransformSettings *settings, GError **error)
{
    g_autoptr(QvBackdrop) self = g_object_new(QV_TYPE_BACKDROP, NULL);
    g_autoptr(QvSource) shown = shown_source(source, look->channel);
    QvPicture *picture = qv_picture_new(shown, settings, on_picture_changed, self, error);
    if (!picture)
        return NULL;
    self->source = qv_source_ref(source);
    self->transform = *settings;
    self->extent_hz = (QvRange){qv_picture_low_hz(picture), qv_picture_high_hz(picture)};
    self->shown = (Variant){.picture = picture, .channel = look->channel};
    self->look = *look;
    qv_alarm_ring(self->alarm, 0);
    start_next(self);
    return g_steal_pointer(&self);
}

void qv_backdrop_show_like(QvBackdrop *self, QvSource *source, QvBackdrop *model)
{
    g_autoptr(QvSource) shown = shown_source(source, model->shown.channel);
    qv_backdrop_clear(self);
    self->look = qv_backdrop_look(model);
    self->shown.picture =
        qv_picture_new_like(shown, model->shown.picture, on_picture_changed, self);
}

QvPicture *qv_backdrop_picture(QvBackdrop *self)
{
    return self->shown.picture;
}

QvRange qv_backdrop_extent_hz(QvBackdrop *self)
{
    return self->extent_hz;
}

QvLook qv_backdrop_look(QvBackdrop *self)
{
    QvLook look = self->look;
    look.channel = self->shown.channel;
    look.detail = self->shown.detail;
    if (look.fits_range && has_range(&self->shown)) {
        look.scale.low_db = self->shown.range_db.low;
        look.scale.high_db = self->shown.range_db.high;
        look.fits_range = FALSE;
    }
    return look;
}

void qv_backdrop_follow_view(QvBackdrop *self, const QvView *view)
{
    if (self->next.picture && !qv_view_equal(view, &self->next_view))
        qv_alarm_ring(self->alarm, REDRAW_US);
    self->next_view = *view;
}

double qv_backdrop_next_progress(QvBackdrop *self)
{
    if (!self->next.picture || self->next_view.width == 0)
        return 1;
    return qv_picture_progress(self->next.picture, &self->next_view, NULL, NULL);
}

static void colour(QvBackdrop *self)
{
    QvLook look = qv_backdrop_look(self);
    QvColourScale scale = look.scale;
    for (size_t i = 1; look.fits_range && i < G_N_ELEMENTS(scale.colours); i++)
        scale.colours[i] = scale.colours[0];
    size_t width = self->view.width;
    for (int y = 0; y < self->view.height; y++) {
        double lift_db = look.tilt_db * log2(qv_view_hz(&self->view, y + 0.5) / TILT_PIVOT_HZ);
        scale.low_db = look.scale.low_db - lift_db;
        scale.high_db = look.scale.high_db - lift_db;
        qv_colour_scale_apply(&scale, self->levels_db + y * width, width, self->pixels + y * width);
    }
}

const guint32 *qv_backdrop_pixels(QvBackdrop *self, const QvView *view, gboolean *complete)
{
    qv_backdrop_follow_view(self, view);
    if (self->stale || !qv_view_equal(view, &self->view)) {
        size_t n_pixels = (size_t)view->width * view->height;
        self->view = *view;
        self->stale = FALSE;
        self->levels_db = g_renew(float, self->levels_db, n_pixels);
        self->pixels = g_renew(guint32, self->pixels, n_pixels);
        self->is_made = g_renew(gboolean, self->is_made, view->width);
        /* Progress first, so that it claims nothing that the levels lack. */
        g_clear_error(&self->error);
        self->progress =
            qv_picture_progress(self->shown.picture, view, self->is_made, &self->error);
        self->complete =
            qv_picture_levels(self->shown.picture, view, self->levels_db) && self->progress == 1;
        colour(self);
    }
    *complete = self->complete && (!self->look.fits_range || has_range(&self->shown));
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
    if (self->source)
        start_next(self);
    colour(self);
}
