#include "lanes/waveform.h"

#include "canvas/alarm.h"
#include "canvas/texture.h"
#include "lanes/lane.h"

#include <glib/gi18n.h>

#define HEIGHT 104
#define PADDING 3       /* pixels above and below a trace */
#define LINE_PIXELS 1.0 /* from this distance between samples, they are joined by a line */
#define DOT_PIXELS 6.0  /* and from this one each has a dot */
#define DOT_RADIUS 2.2
#define LINE_WIDTH 1.0
#define SCALE_STEP_DB 3 /* so that the scale rests while the view moves a little */
#define MAX_BOOST_DB 30 /* over the recording's peak, so that a pause still looks quiet */
#define LOWEST_TOP_DB (-120)

static const GdkRGBA GROUND = {0.07F, 0.07F, 0.09F, 1}, TRACE = {0.45F, 0.76F, 0.96F, 1},
                     ZERO_LINE = {1, 1, 1, 0.16F}, PLAYHEAD = {1, 1, 1, 0.9F};
#define SPAN_OPACITY 0.3F

struct _QvWaveform {
    GtkWidget parent;
    QvPeaks *peaks;
    const QvViewport *viewport;
    QvRuler *ruler;
    GdkTexture *texture; /* of the traces; NULL if they must be drawn again */
    QvAlarm *scaled;     /* since no label may change while a frame is drawn */
    int top_db;
    double pointer_x;
};

G_DEFINE_FINAL_TYPE(QvWaveform, qv_waveform, GTK_TYPE_WIDGET)

static QvView lane_view(QvWaveform *self)
{
    return qv_viewport_view(self->viewport, gtk_widget_get_width(GTK_WIDGET(self)),
                            gtk_widget_get_height(GTK_WIDGET(self)));
}

static void invalidate(QvWaveform *self)
{
    g_clear_object(&self->texture);
    gtk_widget_queue_draw(GTK_WIDGET(self));
}

/* The original counts in the Result view too, so that what was lowered looks lower. */
static void fit_scale(QvWaveform *self, const QvView *view, const QvPeak *columns, size_t n_columns)
{
    double level =
        fmax(qv_peaks_original_level(self->peaks, (QvRange){view->start_s, view->end_s}),
             qv_peaks_original_level(self->peaks, QV_EVERYTHING) * pow(10, -MAX_BOOST_DB / 20.0));
    for (size_t i = 0; i < n_columns; i++)
        level = fmax(level, fmaxf(-columns[i].low, columns[i].high));
    double level_db = level > 0 ? fmax(20 * log10(level), LOWEST_TOP_DB) : 0;
    int top_db = SCALE_STEP_DB * (int)ceil(level_db / SCALE_STEP_DB);
    if (top_db != self->top_db)
        qv_alarm_ring(self->scaled, 0);
    self->top_db = top_db;
}

/* `frames` is a view with a column for each frame. Each piece of line is stroked alone, because
 * Cairo is slow on a long path that crosses many rows many times. */
static void draw_samples(cairo_t *cr, const QvStrip *strip, const QvView *view,
                         const QvView *frames, const QvPeak *samples, double scale)
{
    GdkRGBA stale_colour = qv_lane_stale_colour();
    double step = qv_view_pixel_s(frames) / qv_view_pixel_s(view);
    cairo_set_line_width(cr, LINE_WIDTH * scale);
    for (int i = 0; i < frames->width; i++) {
        QvPeak sample = samples[i], left = samples[MAX(i - 1, 0)];
        double x = qv_view_x(view, qv_view_time_s(frames, i + 0.5));
        gdk_cairo_set_source_rgba(cr, sample.is_stale ? &stale_colour : &TRACE);
        int n_edges = sample.low > sample.high ? 0 : sample.low < sample.high ? 2 : 1;
        for (int edge = 0; edge < n_edges; edge++) {
            double y = qv_strip_y(strip, edge ? sample.low : sample.high);
            if (i > 0 && left.low <= left.high) {
                cairo_move_to(cr, x - step, qv_strip_y(strip, edge ? left.low : left.high));
                cairo_line_to(cr, x, y);
                cairo_stroke(cr);
            }
            if (step >= DOT_PIXELS * scale) {
                cairo_arc(cr, x, y, DOT_RADIUS * scale, 0, 2 * G_PI);
                cairo_fill(cr);
            }
        }
    }
}

/* A column around each frame from the last before `view` to the first after it. */
static QvView frames_of(const QvView *view, double rate_hz)
{
    double first = floor(view->start_s * rate_hz), last = ceil(view->end_s * rate_hz);
    return (QvView){.start_s = (first - 0.5) / rate_hz,
                    .end_s = (last + 0.5) / rate_hz,
                    .width = (int)(last - first) + 1};
}

static void draw_traces(QvWaveform *self, cairo_t *cr, const QvView *view, double scale)
{
    double rate_hz = qv_source_rate_hz(qv_peaks_source(self->peaks));
    gboolean is_line = 1 / (rate_hz * qv_view_pixel_s(view)) >= LINE_PIXELS * scale;
    QvView read = is_line ? frames_of(view, rate_hz) : *view;
    int n_traces = qv_peaks_n_traces(self->peaks);
    size_t width = read.width;
    g_autofree QvPeak *columns = g_new0(QvPeak, (n_traces * width));
    qv_peaks_focus(self->peaks, &read);
    gboolean is_complete = TRUE;
    for (int t = 0; t < n_traces; t++)
        is_complete &= qv_peaks_read(self->peaks, &read, t, columns + t * width);
    for (size_t i = 0; is_line && !is_complete && i < n_traces * width; i++)
        columns[i].is_stale = TRUE; /* they may be bounds, and not yet the samples */
    fit_scale(self, view, columns, n_traces * width);
    for (int t = 0; t < n_traces; t++) {
        double height = (double)view->height / n_traces;
        QvStrip strip = {floor((t + 0.5) * height) + 0.5, height / 2 - PADDING * scale,
                         pow(10, self->top_db / 20.0)};
        gdk_cairo_set_source_rgba(cr, &ZERO_LINE);
        cairo_rectangle(cr, 0, floor(strip.middle), view->width, 1);
        cairo_rectangle(cr, 0, floor(t * height), view->width, 1);
        cairo_fill(cr);
        if (is_line)
            draw_samples(cr, &strip, view, &read, columns + t * width, scale);
        else
            qv_lane_draw_peaks(cr, &strip, columns + t * width, read.width, TRACE);
    }
}

static GdkTexture *make_texture(QvWaveform *self, const QvView *view, double scale)
{
    guint32 *pixels = g_new0(guint32, (size_t)view->width * view->height);
    cairo_surface_t *surface =
        cairo_image_surface_create_for_data((guchar *)pixels, CAIRO_FORMAT_ARGB32, view->width,
                                            view->height, (int)sizeof *pixels * view->width);
    cairo_t *cr = cairo_create(surface);
    cairo_set_antialias(cr, CAIRO_ANTIALIAS_FAST);
    gdk_cairo_set_source_rgba(cr, &GROUND);
    cairo_paint(cr);
    draw_traces(self, cr, view, scale);
    cairo_destroy(cr);
    cairo_surface_destroy(surface);
    return qv_texture_new_take(pixels, view->width, view->height);
}

/* At least a pixel wide, if it is in view. */
static void shade(GtkSnapshot *snapshot, const QvView *view, QvRange time_s, GdkRGBA colour)
{
    double left = floor(fmax(qv_view_x(view, time_s.low), 0));
    double right = fmin(floor(qv_view_x(view, time_s.high)) + 1, view->width);
    if (left < right)
        gtk_snapshot_append_color(snapshot, &colour,
                                  &GRAPHENE_RECT_INIT(left, 0, right - left, view->height));
}

static void qv_waveform_snapshot(GtkWidget *widget, GtkSnapshot *snapshot)
{
    QvWaveform *self = QV_WAVEFORM(widget);
    QvView view = lane_view(self), fine = view;
    graphene_rect_t bounds = qv_texture_cover(widget, &fine.width, &fine.height);
    fine.start_s = qv_view_time_s(&view, bounds.origin.x);
    fine.end_s = qv_view_time_s(&view, bounds.origin.x + bounds.size.width);
    double scale = (double)fine.width / bounds.size.width;
    if (self->texture && (gdk_texture_get_width(self->texture) != fine.width ||
                          gdk_texture_get_height(self->texture) != fine.height))
        g_clear_object(&self->texture);
    if (!self->texture)
        self->texture = make_texture(self, &fine, scale);
    qv_texture_snapshot(self->texture, widget, &bounds, snapshot);
    QvRange span_s = qv_ruler_span(self->ruler);
    if (span_s.low < span_s.high)
        shade(snapshot, &view, span_s, qv_lane_accent(SPAN_OPACITY));
    double playhead_s = qv_ruler_playhead_s(self->ruler);
    shade(snapshot, &view, (QvRange){playhead_s, playhead_s}, PLAYHEAD);
}

static void on_motion(QvWaveform *self, double x)
{
    self->pointer_x = x;
}

static gboolean on_scroll(QvWaveform *self, double dx, double dy, GtkEventControllerScroll *scroll)
{
    qv_viewport_scroll(self->viewport, scroll, GRAPHENE_POINT_INIT(dx, dy),
                       GRAPHENE_POINT_INIT(self->pointer_x / lane_view(self).width, 0.5));
    return GDK_EVENT_STOP;
}

static gboolean tell_scale(gpointer self)
{
    g_signal_emit_by_name(self, "scaled");
    return G_SOURCE_CONTINUE;
}

static void qv_waveform_unmap(GtkWidget *widget)
{
    qv_peaks_focus(QV_WAVEFORM(widget)->peaks, NULL);
    g_clear_object(&QV_WAVEFORM(widget)->texture);
    GTK_WIDGET_CLASS(qv_waveform_parent_class)->unmap(widget);
}

static void qv_waveform_finalize(GObject *object)
{
    QvWaveform *self = QV_WAVEFORM(object);
    qv_alarm_free(self->scaled);
    g_clear_object(&self->texture);
    g_object_unref(self->peaks);
    g_object_unref(self->ruler);
    G_OBJECT_CLASS(qv_waveform_parent_class)->finalize(object);
}

static void qv_waveform_class_init(QvWaveformClass *class)
{
    G_OBJECT_CLASS(class)->finalize = qv_waveform_finalize;
    GTK_WIDGET_CLASS(class)->snapshot = qv_waveform_snapshot;
    GTK_WIDGET_CLASS(class)->unmap = qv_waveform_unmap;
    gtk_widget_class_set_accessible_role(GTK_WIDGET_CLASS(class), GTK_ACCESSIBLE_ROLE_IMG);
    g_signal_new("scaled", QV_TYPE_WAVEFORM, G_SIGNAL_RUN_LAST, 0, NULL, NULL, NULL, G_TYPE_NONE,
                 0);
}

static void qv_waveform_init(QvWaveform *self)
{
    GtkWidget *widget = GTK_WIDGET(self);
    self->scaled = qv_alarm_new(tell_scale, self);
    gtk_widget_set_size_request(widget, -1, HEIGHT);
    gtk_widget_set_cursor_from_name(widget, "text");
    gtk_accessible_update_property(GTK_ACCESSIBLE(self), GTK_ACCESSIBLE_PROPERTY_LABEL,
                                   _("Waveform"), -1);
    GtkEventController *motion = gtk_event_controller_motion_new();
    g_signal_connect_swapped(motion, "enter", G_CALLBACK(on_motion), self);
    g_signal_connect_swapped(motion, "motion", G_CALLBACK(on_motion), self);
    gtk_widget_add_controller(widget, motion);
    GtkEventController *scroll =
        gtk_event_controller_scroll_new(GTK_EVENT_CONTROLLER_SCROLL_BOTH_AXES);
    g_signal_connect_swapped(scroll, "scroll", G_CALLBACK(on_scroll), self);
    gtk_widget_add_controller(widget, scroll);
}

QvWaveform *qv_waveform_new(QvPeaks *peaks, const QvViewport *viewport, QvRuler *time_ruler)
{
    QvWaveform *self = g_object_new(QV_TYPE_WAVEFORM, NULL);
    self->peaks = g_object_ref(peaks);
    self->viewport = viewport;
    self->ruler = g_object_ref(time_ruler);
    qv_ruler_share_input(time_ruler, GTK_WIDGET(self));
    qv_viewport_watch(viewport->time, G_CALLBACK(invalidate), self);
    g_signal_connect_object(peaks, "changed", G_CALLBACK(invalidate), self, G_CONNECT_SWAPPED);
    return self;
}

QvPeaks *qv_waveform_peaks(QvWaveform *self)
{
    return self->peaks;
}

int qv_waveform_top_db(QvWaveform *self)
{
    return self->top_db;
}
