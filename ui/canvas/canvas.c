#include "canvas/canvas-private.h"
#include "canvas/texture.h"
#include "note-tool/note-tool.h"

#include <glib/gi18n.h>

G_DEFINE_FINAL_TYPE(QvCanvas, qv_canvas, GTK_TYPE_WIDGET)

static gboolean redraw(gpointer self)
{
    gtk_widget_queue_draw(self);
    return G_SOURCE_CONTINUE;
}

static void invalidate(QvCanvas *self)
{
    g_clear_object(&self->texture);
    redraw(self);
}

static void on_view_changed(QvCanvas *self)
{
    self->overlay_outdated = TRUE;
    invalidate(self);
}

QvView qv_canvas_view(QvCanvas *self)
{
    return qv_viewport_view(&self->viewport, gtk_widget_get_width(GTK_WIDGET(self)),
                            gtk_widget_get_height(GTK_WIDGET(self)));
}

/* `view` is in the display's own pixels. */
static void request_overlay(QvCanvas *self, const QvView *view)
{
    g_autoptr(QvProject) project = qv_document_copy_to_hear(self->document);
    QvTintScene scene = {
        .project = project,
        .selected = qv_document_selected(self->document),
        .extent = {qv_source_duration_s(qv_document_source(self->document)),
                   qv_backdrop_extent_hz(self->backdrop)},
        .view = *view,
        .over_result = self->showing == QV_SHOWING_RESULT,
    };
    qv_overlay_request(self->overlay, &scene);
    self->overlay_outdated = FALSE;
}

static gboolean tell_status(gpointer data)
{
    QvCanvas *self = data;
    g_autoptr(GError) error = NULL;
    double progress =
        self->showing == QV_SHOWING_RESULT ? qv_result_picture_progress(self->result, &error) : 1;
    double redrawn = qv_backdrop_next_progress(self->backdrop);
    g_autofree char *text = NULL;
    if (error)
        text = g_strdup_printf(_("No result: %s"), error->message);
    else if (progress < 1)
        text = g_strdup_printf(_("Rendering the result… %d%%"), (int)(100 * progress));
    else if (redrawn < 1)
        text = g_strdup_printf(_("Redrawing the picture… %d%%"), (int)(100 * redrawn));
    g_signal_emit_by_name(self, "status", text, text && !error);
    return G_SOURCE_CONTINUE;
}

static GdkTexture *make_texture(QvCanvas *self, const QvView *view)
{
    size_t n_bytes = sizeof(guint32) * view->width * view->height;
    guint32 *pixels = g_malloc(n_bytes);
    gboolean complete = FALSE;
    if (self->showing == QV_SHOWING_RESULT)
        qv_result_picture_draw(self->result, view, self->backdrop, pixels);
    else
        memcpy(pixels, qv_backdrop_pixels(self->backdrop, view, &complete), n_bytes);
    qv_alarm_ring(self->status_alarm, 0);
    return qv_texture_new_take(pixels, view->width, view->height);
}

static void draw_outline(QvCanvas *self, GtkSnapshot *snapshot)
{
    cairo_surface_t *recording = cairo_recording_surface_create(CAIRO_CONTENT_COLOR_ALPHA, NULL);
    cairo_t *cr = cairo_create(recording);
    self->drag.view = qv_canvas_view(self);
    self->tool->outline(&self->drag, cr);
    cairo_set_source_rgba(cr, 0, 0, 0, 0.5);
    cairo_set_line_width(cr, 3);
    cairo_stroke_preserve(cr);
    cairo_set_source_rgba(cr, 1, 1, 1, 0.9);
    cairo_set_line_width(cr, 1);
    cairo_stroke(cr);
    cairo_destroy(cr);

    /* A node no larger than the outline keeps the rest of the picture from being drawn again. */
    double x = 0, y = 0, width = 0, height = 0;
    cairo_recording_surface_ink_extents(recording, &x, &y, &width, &height);
    cr = gtk_snapshot_append_cairo(snapshot, &GRAPHENE_RECT_INIT(x, y, width, height));
    cairo_set_source_surface(cr, recording, 0, 0);
    cairo_paint(cr);
    cairo_destroy(cr);
    cairo_surface_destroy(recording);
}

static void draw_label(QvCanvas *self, const QvView *view, GtkSnapshot *snapshot)
{
    g_autofree char *text =
        self->before && self->tool->describe
            ? self->tool->describe(&self->drag, self->before, qv_document_project(self->document))
            : qv_note_tool_label(self);
    if (!text)
        return;
    g_autoptr(PangoLayout) layout = gtk_widget_create_pango_layout(GTK_WIDGET(self), text);
    int width = 0, height = 0;
    pango_layout_get_pixel_size(layout, &width, &height);
    graphene_point_t at =
        GRAPHENE_POINT_INIT(MAX(12, MIN(round(self->x) + 24, view->width - width - 12)),
                            MAX(8, MIN(round(self->y) - 44, view->height - height - 8)));
    GskRoundedRect pill;
    gsk_rounded_rect_init_from_rect(&pill, &GRAPHENE_RECT_INIT(-10, -5, width + 20, height + 10),
                                    8);
    gtk_snapshot_translate(snapshot, &at);
    gtk_snapshot_push_rounded_clip(snapshot, &pill);
    gtk_snapshot_append_color(snapshot, &(GdkRGBA){0.2F, 0.2F, 0.22F, 0.92F}, &pill.bounds);
    gtk_snapshot_pop(snapshot);
    gtk_snapshot_append_layout(snapshot, layout, &(GdkRGBA){1, 1, 1, 1});
}

static void draw_line(const QvView *view, double time_s, float opacity, GtkSnapshot *snapshot)
{
    gtk_snapshot_append_color(
        snapshot, &(GdkRGBA){1, 1, 1, opacity},
        &GRAPHENE_RECT_INIT(floor(qv_view_x(view, time_s)), 0, 1, view->height));
}

static void qv_canvas_snapshot(GtkWidget *widget, GtkSnapshot *snapshot)
{
    QvCanvas *self = QV_CANVAS(widget);
    if (!self->backdrop)
        return;
    QvView view = qv_canvas_view(self), fine = view;
    graphene_rect_t bounds = qv_texture_cover(widget, &fine.width, &fine.height);
    if (self->texture && (gdk_texture_get_width(self->texture) != fine.width ||
                          gdk_texture_get_height(self->texture) != fine.height)) {
        g_clear_object(&self->texture);
        self->overlay_outdated = TRUE;
    }
    if (self->overlay_outdated)
        request_overlay(self, &fine);
    if (!self->texture)
        self->texture = make_texture(self, &fine);
    qv_texture_snapshot(self->texture, widget, &bounds, snapshot);
    if (self->showing != QV_SHOWING_ORIGINAL)
        qv_overlay_snapshot(self->overlay, widget, &view, snapshot);
    if (self->span_s.low < self->span_s.high) {
        draw_line(&view, self->span_s.low, 0.35F, snapshot);
        draw_line(&view, self->span_s.high, 0.35F, snapshot);
    }
    qv_note_tool_snapshot(self, &view, snapshot);
    qv_canvas_snapshot_selection(self, &view, snapshot);
    draw_line(&view, self->playhead_s, 0.9F, snapshot);
    if (self->drag.points->len > 0 && self->tool->outline)
        draw_outline(self, snapshot);
    draw_label(self, &view, snapshot);
}

static void qv_canvas_finalize(GObject *object)
{
    QvCanvas *self = QV_CANVAS(object);
    g_clear_object(&self->document);
    g_clear_object(&self->backdrop);
    g_clear_object(&self->result);
    qv_alarm_free(self->status_alarm);
    g_clear_object(&self->texture);
    g_clear_pointer(&self->before, qv_project_free);
    g_object_unref(self->viewport.time);
    g_object_unref(self->viewport.pitch);
    g_array_unref(self->drag.points);
    g_array_unref(self->drag.pressures);
    g_clear_pointer(&self->overlay, qv_overlay_free);
    G_OBJECT_CLASS(qv_canvas_parent_class)->finalize(object);
}

static void qv_canvas_class_init(QvCanvasClass *class)
{
    G_OBJECT_CLASS(class)->finalize = qv_canvas_finalize;
    GTK_WIDGET_CLASS(class)->snapshot = qv_canvas_snapshot;
    gtk_widget_class_set_accessible_role(GTK_WIDGET_CLASS(class), GTK_ACCESSIBLE_ROLE_IMG);
    g_signal_new("message", QV_TYPE_CANVAS, G_SIGNAL_RUN_LAST, 0, NULL, NULL, NULL, G_TYPE_NONE, 1,
                 G_TYPE_STRING);
    g_signal_new("status", QV_TYPE_CANVAS, G_SIGNAL_RUN_LAST, 0, NULL, NULL, NULL, G_TYPE_NONE, 2,
                 G_TYPE_STRING, G_TYPE_BOOLEAN);
    g_signal_new("look-changed", QV_TYPE_CANVAS, G_SIGNAL_RUN_LAST, 0, NULL, NULL, NULL,
                 G_TYPE_NONE, 0);
    g_signal_new("readout", QV_TYPE_CANVAS, G_SIGNAL_RUN_LAST, 0, NULL, NULL, NULL, G_TYPE_NONE, 1,
                 G_TYPE_STRING);
}

static GtkAdjustment *new_axis(QvCanvas *self)
{
    GtkAdjustment *axis = g_object_ref_sink(gtk_adjustment_new(0, 0, 1, 0, 1, 1));
    qv_viewport_watch(axis, G_CALLBACK(on_view_changed), self);
    return axis;
}

static void qv_canvas_init(QvCanvas *self)
{
    self->viewport = (QvViewport){.time = new_axis(self), .pitch = new_axis(self), .top_hz = 1000};
    self->status_alarm = qv_alarm_new(tell_status, self);
    self->look = (QvLook){.scale = qv_colour_scale_new(QV_MAP_EMBER), .channel = -1};
    self->drag.pressures = g_array_new(FALSE, FALSE, sizeof(double));
    self->drag.options = QV_TOOL_OPTIONS_DEFAULT;
    self->drag.points = g_array_new(FALSE, FALSE, sizeof(QvPoint));
    gtk_widget_set_overflow(GTK_WIDGET(self), GTK_OVERFLOW_HIDDEN);
    gtk_widget_set_focusable(GTK_WIDGET(self), TRUE);
    qv_canvas_set_tool(self, &qv_brush_tool);
    qv_canvas_init_input(self);
}

static void on_result_changed(QvCanvas *self)
{
    if (self->showing == QV_SHOWING_RESULT)
        invalidate(self);
}

QvLook qv_canvas_look(QvCanvas *self)
{
    return qv_backdrop_look(self->backdrop);
}

static void on_look_changed(QvCanvas *self)
{
    QvLook look = qv_canvas_look(self);
    qv_result_picture_set_look(self->result, &look);
    invalidate(self);
    g_signal_emit_by_name(self, "look-changed");
}

static gboolean renew_backdrop(QvCanvas *self, GError **error)
{
    self->transform = qv_document_project(self->document)->transform;
    g_autoptr(QvBackdrop) backdrop =
        qv_backdrop_new(qv_document_source(self->document), &self->look, &self->transform, error);
    if (!backdrop)
        return FALSE;
    g_set_object(&self->backdrop, backdrop);
    g_signal_connect_object(backdrop, "changed", G_CALLBACK(invalidate), self, G_CONNECT_SWAPPED);
    g_signal_connect_object(backdrop, "look-changed", G_CALLBACK(on_look_changed), self,
                            G_CONNECT_SWAPPED);
    return TRUE;
}

static void show_all(QvCanvas *self)
{
    QvRange extent_hz = qv_backdrop_extent_hz(self->backdrop);
    qv_viewport_reset(&self->viewport,
                      &(QvView){.end_s = qv_source_duration_s(qv_document_source(self->document)),
                                .low_hz = extent_hz.low,
                                .high_hz = extent_hz.high});
}

static void on_document_changed(QvCanvas *self)
{
    if (!qv_transform_settings_equal(&self->transform,
                                     &qv_document_project(self->document)->transform) &&
        renew_backdrop(self, NULL)) {
        QvView view = qv_canvas_view(self);
        show_all(self);
        qv_viewport_show(self->viewport.time, view.start_s, view.end_s - view.start_s);
        invalidate(self);
    }
    /* Something else has changed the project in the middle of a drag, as Undo might. */
    if (!self->applying)
        g_clear_pointer(&self->before, qv_project_free);
    self->overlay_outdated = TRUE;
    redraw(self);
}

gboolean qv_canvas_set_document(QvCanvas *self, QvDocument *document, GError **error)
{
    self->document = g_object_ref(document);
    if (!renew_backdrop(self, error))
        return FALSE;
    self->drag.source = qv_document_source(document);
    self->overlay = qv_overlay_new(self->drag.source, redraw, self);
    self->overlay_outdated = TRUE;
    self->result = qv_result_picture_new(document, &self->look);
    g_signal_connect_object(self->result, "changed", G_CALLBACK(on_result_changed), self,
                            G_CONNECT_SWAPPED);
    show_all(self);
    g_signal_connect_object(document, "state-changed", G_CALLBACK(on_document_changed), self,
                            G_CONNECT_SWAPPED);
    return TRUE;
}

void qv_canvas_set_look(QvCanvas *self, const QvLook *look)
{
    self->look = *look;
    qv_backdrop_set_look(self->backdrop, look);
    on_look_changed(self);
}

QvViewport *qv_canvas_viewport(QvCanvas *self)
{
    return &self->viewport;
}

void qv_canvas_set_tool(QvCanvas *self, const QvTool *tool)
{
    g_clear_pointer(&self->before, qv_project_free);
    gboolean had_notes = self->tool == &qv_notes_tool;
    self->tool = tool;
    if (had_notes != (tool == &qv_notes_tool))
        qv_note_tool_reset(self);
    gtk_widget_set_cursor_from_name(GTK_WIDGET(self), tool->cursor);
    gtk_widget_queue_draw(GTK_WIDGET(self));
}

const QvTool *qv_canvas_tool(QvCanvas *self)
{
    return self->tool;
}

void qv_canvas_set_options(QvCanvas *self, QvToolOptions options)
{
    self->drag.options = options;
    gtk_widget_queue_draw(GTK_WIDGET(self));
}

void qv_canvas_set_playhead(QvCanvas *self, double time_s)
{
    self->playhead_s = time_s;
    gtk_widget_queue_draw(GTK_WIDGET(self));
}

void qv_canvas_set_showing(QvCanvas *self, QvShowing showing)
{
    self->showing = showing;
    on_view_changed(self);
}

void qv_canvas_set_span(QvCanvas *self, QvRange time_s)
{
    self->span_s = time_s;
    gtk_widget_queue_draw(GTK_WIDGET(self));
}
