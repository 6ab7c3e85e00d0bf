#include "lanes/overview.h"

#include "canvas/viewport.h"
#include "io/pcm.h"

#include <math.h>

#define N_PEAKS 4096
#define BLOCK_FRAMES 16384L

struct _QvOverview {
    GtkDrawingArea parent;
    GtkAdjustment *time;
    GCancellable *measuring;
    float *peaks; /* [N_PEAKS], the greatest being 1; NULL until measured */
    double press_x;
};

G_DEFINE_FINAL_TYPE(QvOverview, qv_overview, GTK_TYPE_DRAWING_AREA)

static void measure(GTask *task, G_GNUC_UNUSED gpointer object, gpointer source,
                    GCancellable *cancellable)
{
    int64_t n_frames = qv_source_n_frames(source), n_channels = qv_source_n_channels(source);
    g_autofree double *block = g_new(double, BLOCK_FRAMES *n_channels);
    float *peaks = g_new0(float, N_PEAKS), greatest = 1e-9F;
    for (int p = 0; p < N_PEAKS && !g_cancellable_is_cancelled(cancellable); p++) {
        int64_t start = n_frames * p / N_PEAKS, end = MAX(start + 1, n_frames * (p + 1) / N_PEAKS);
        double peak = 0;
        for (; start < end &&
               qv_source_read(source, start, MIN(BLOCK_FRAMES, end - start), block, NULL);
             start += BLOCK_FRAMES)
            peak = MAX(peak, qv_pcm_peak(block, MIN(BLOCK_FRAMES, end - start) * n_channels));
        peaks[p] = (float)peak;
        greatest = MAX(greatest, peaks[p]);
    }
    for (int p = 0; p < N_PEAKS; p++)
        peaks[p] /= greatest;
    g_task_return_pointer(task, peaks, g_free);
}

static void on_measured(G_GNUC_UNUSED GObject *object, GAsyncResult *result, gpointer self)
{
    float *peaks = g_task_propagate_pointer(G_TASK(result), NULL);
    if (peaks) { /* not cancelled, so the widget is still there */
        QV_OVERVIEW(self)->peaks = peaks;
        gtk_widget_queue_draw(self);
    }
}

static void draw(GtkDrawingArea *area, cairo_t *cr, int width, int height,
                 G_GNUC_UNUSED gpointer data)
{
    QvOverview *self = QV_OVERVIEW(area);
    for (int x = 0; self->peaks && x < width; x++) {
        float peak = 0;
        for (int p = x * N_PEAKS / width; p <= ((x + 1) * N_PEAKS - 1) / width; p++)
            peak = MAX(peak, self->peaks[p]);
        double half = ceil(peak * (height / 2.0 - 3));
        cairo_rectangle(cr, x, height / 2.0 - half, 1, 2 * half);
    }
    cairo_set_source_rgb(cr, 0.55, 0.55, 0.6);
    cairo_fill(cr);
    double per_s = (width - 1) / gtk_adjustment_get_upper(self->time);
    cairo_rectangle(cr, floor(gtk_adjustment_get_value(self->time) * per_s) + 0.5, 1.5,
                    MAX(2, round(gtk_adjustment_get_page_size(self->time) * per_s)), height - 3);
    cairo_set_source_rgba(cr, 0.21, 0.52, 0.89, 0.14);
    cairo_fill_preserve(cr);
    cairo_set_source_rgb(cr, 0.21, 0.52, 0.89);
    cairo_set_line_width(cr, 1);
    cairo_stroke(cr);
}

static void on_drag(QvOverview *self, double dx)
{
    double time_s = (self->press_x + dx) / gtk_widget_get_width(GTK_WIDGET(self)) *
                    gtk_adjustment_get_upper(self->time);
    gtk_adjustment_set_value(self->time, time_s - gtk_adjustment_get_page_size(self->time) / 2);
}

static void on_press(QvOverview *self, double x)
{
    self->press_x = x;
    on_drag(self, 0);
}

static void qv_overview_finalize(GObject *object)
{
    QvOverview *self = QV_OVERVIEW(object);
    g_cancellable_cancel(self->measuring);
    g_object_unref(self->measuring);
    g_clear_object(&self->time);
    g_free(self->peaks);
    G_OBJECT_CLASS(qv_overview_parent_class)->finalize(object);
}

static void qv_overview_class_init(QvOverviewClass *class)
{
    G_OBJECT_CLASS(class)->finalize = qv_overview_finalize;
}

static void qv_overview_init(QvOverview *self)
{
    self->measuring = g_cancellable_new();
}

void qv_overview_attach(QvOverview *self, QvSource *source, GtkAdjustment *time)
{
    self->time = g_object_ref(time);
    gtk_drawing_area_set_draw_func(GTK_DRAWING_AREA(self), draw, NULL, NULL);
    qv_viewport_watch(time, G_CALLBACK(gtk_widget_queue_draw), self);
    GtkGesture *drag = gtk_gesture_drag_new();
    g_signal_connect_swapped(drag, "drag-begin", G_CALLBACK(on_press), self);
    g_signal_connect_swapped(drag, "drag-update", G_CALLBACK(on_drag), self);
    gtk_widget_add_controller(GTK_WIDGET(self), GTK_EVENT_CONTROLLER(drag));

    g_autoptr(GTask) task = g_task_new(NULL, self->measuring, on_measured, self);
    g_task_set_task_data(task, qv_source_ref(source), (GDestroyNotify)qv_source_unref);
    g_task_run_in_thread(task, measure);
}
