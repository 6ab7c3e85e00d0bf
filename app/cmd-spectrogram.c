
#include "cli.h"
#include "io/png-writer.h"
#include "picture/axis.h"
#include "picture/colour-map.h"
#include "picture/picture.h"
#include "progress.h"
#include "render/result.h"

#include <cairo.h>
#include <gio/gio.h>
#include <glib/gi18n.h>

/* Margins, and limits on a side, in pixels. */
enum {
    LEFT = 104,
    TOP = 14,
    RIGHT = 86,
    BOTTOM = 32,
    MIN_WIDTH = 200,
    MIN_HEIGHT = 100,
    MAX_SIDE = 16384
};

/* `align` is 0 for text that starts at x, and 1 for text that ends there. */
static void draw_text(cairo_t *cr, double x, double y, double align, const char *text)
{
    cairo_text_extents_t size;
    cairo_text_extents(cr, text, &size);
    cairo_move_to(cr, round(x - align * size.x_advance), round(y + 4));
    cairo_show_text(cr, text);
}

static void draw_axes(cairo_t *cr, const QvView *view)
{
    g_autoptr(GArray) times = qv_axis_time_ticks(view, 80);
    for (guint i = 0; i < times->len; i++) {
        const QvTick *tick = &g_array_index(times, QvTick, i);
        cairo_rectangle(cr, floor(tick->position), view->height, 1, *tick->label.text ? 7 : 3);
        cairo_fill(cr);
        draw_text(cr, tick->position, view->height + 18, 0.5, tick->label.text);
    }
    g_autoptr(GArray) notes = qv_axis_note_ticks(view, 30);
    for (guint i = 0; i < notes->len; i++) {
        const QvTick *tick = &g_array_index(notes, QvTick, i);
        cairo_rectangle(cr, -5, floor(tick->position), 5, 1);
        cairo_fill(cr);
        draw_text(cr, 6 - LEFT, tick->position, 0, tick->label.text);
        draw_text(cr, -9, tick->position, 1, tick->detail.text);
    }
}

static void draw_legend(cairo_t *cr, const QvView *view, const QvColourScale *scale)
{
    for (int db = (int)ceil(scale->low_db / 20) * 20; db <= scale->high_db; db += 20) {
        g_autofree char *text = g_strdup_printf("%d dB", db);
        double y = view->height * (scale->high_db - db) / (scale->high_db - scale->low_db);
        draw_text(cr, view->width + 32, y, 0, text);
    }
    for (int y = 0; y < view->height; y++) {
        QvRgb rgb = qv_colour_unpack(scale->colours[255 - 256 * y / view->height]);
        cairo_set_source_rgb(cr, rgb.red, rgb.green, rgb.blue);
        cairo_rectangle(cr, view->width + 12, y, 14, 1);
        cairo_fill(cr);
    }
}

static cairo_surface_t *draw(const QvView *view, const float *levels_db)
{
    int width = LEFT + view->width + RIGHT;
    cairo_surface_t *surface =
        cairo_image_surface_create(CAIRO_FORMAT_RGB24, width, TOP + view->height + BOTTOM);
    QvColourScale scale = qv_colour_scale_new(QV_MAP_EMBER);
    cairo_t *cr = cairo_create(surface);
    cairo_set_source_rgb(cr, 0.12, 0.12, 0.14);
    cairo_paint(cr);
    cairo_translate(cr, LEFT, TOP);
    cairo_set_source_rgb(cr, 0.85, 0.85, 0.88);
    cairo_set_font_size(cr, 12);
    draw_axes(cr, view);
    draw_legend(cr, view, &scale);
    cairo_destroy(cr);
    cairo_surface_flush(surface);
    guint32 *pixels = (guint32 *)cairo_image_surface_get_data(surface);
    for (size_t y = 0; pixels && y < (size_t)view->height; y++)
        qv_colour_scale_apply(&scale, levels_db + y * view->width, view->width,
                              pixels + (TOP + y) * width + LEFT);
    cairo_surface_mark_dirty(surface);
    return surface;
}

static gboolean save(cairo_surface_t *surface, const char *path, GError **error)
{
    QvPixels pixels = {cairo_image_surface_get_width(surface),
                       cairo_image_surface_get_height(surface),
                       .colour = (guint32 *)cairo_image_surface_get_data(surface)};
    gboolean ok = pixels.colour
                      ? qv_png_save(path, pixels, error)
                      : qv_wrong_call(error, _("A picture of that size does not fit in memory"));
    cairo_surface_destroy(surface);
    return ok;
}

static gboolean on_progress(double fraction, gpointer bar, GError **error)
{
    qv_progress_update(bar, fraction);
    if (qv_progress_is_interrupted())
        g_set_error_literal(error, G_IO_ERROR, G_IO_ERROR_CANCELLED, _("Interrupted"));
    return !qv_progress_is_interrupted();
}

gboolean qv_command_spectrogram(const QvCall *call, GError **error)
{
    if (call->width < MIN_WIDTH || call->height < MIN_HEIGHT ||
        MAX(call->width, call->height) > MAX_SIDE)
        return qv_wrong_call(error, _("--width and --height must be from %d×%d to %d×%d"),
                             MIN_WIDTH, MIN_HEIGHT, MAX_SIDE, MAX_SIDE);
    g_autoptr(QvSource) source = NULL;
    g_autoptr(QvProject) project = NULL;
    if (!qv_open_input(call, &source, &project, error))
        return FALSE;
    gboolean is_edited = qv_project_n_layers(project) > 0 || qv_project_stem_gain(project, 0) != 1;
    g_autoptr(QvSource) result =
        is_edited ? qv_result_source_new(source, project, error) : qv_source_ref(source);
    g_autoptr(QvPicture) picture =
        result ? qv_picture_new_passing(result, &project->transform, error) : NULL;
    if (!picture)
        return FALSE;
    QvView view = {0,
                   qv_source_duration_s(source),
                   qv_picture_low_hz(picture),
                   qv_picture_high_hz(picture),
                   call->width - LEFT - RIGHT,
                   call->height - TOP - BOTTOM};
    QvProgress bar = qv_progress_start();
    gboolean ok = qv_picture_wait_watched(picture, &view, on_progress, &bar, error);
    qv_progress_end(&bar);
    if (!ok)
        return FALSE;
    g_autofree float *levels_db = g_new(float, (size_t)view.width *view.height);
    qv_picture_levels(picture, &view, levels_db);
    qv_warn_about(source);
    return save(draw(&view, levels_db), call->output, error);
}
