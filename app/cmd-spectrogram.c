
#include "cli.h"
#include "io/png-writer.h"
#include "picture/axis.h"
#include "picture/colour-map.h"
#include "picture/detail.h"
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

#define MOST_DB 200 /* either way: no level lies beyond */
#define LEAST_RANGE_DB 1
#define LEAST_SPAN_S 0.001
#define LEGEND_GAP 40 /* pixels between its labels, at least */

/* What the flags ask for. */
typedef struct {
    QvColourScale scale;
    gboolean fits_range;
    QvRange span_s;
    QvDetail detail;
} Look;

/* Sets `index` if `text` is not NULL. */
static gboolean parse_name(const char *flag, const char *text, const char *const *names, int *index,
                           GError **error)
{
    for (int i = 0; text && names[i]; i++)
        if (g_str_equal(text, names[i])) {
            *index = i;
            return TRUE;
        }
    g_autofree char *list = g_strjoinv(", ", (char **)names);
    return !text || qv_wrong_call(error, _("%s is “%s”, but must be one of: %s"), flag, text, list);
}

static gboolean parse_look(const QvCall *call, Look *look, GError **error)
{
    static const char *const MAPS[] = {"ember", "sea", "grey", NULL};
    static const char *const DETAILS[] = {"fine", "normal", "crisp", "speech", "sharp", NULL};
    int map = QV_MAP_EMBER, detail = QV_DETAIL_NORMAL - QV_DETAIL_FINE;
    if (!parse_name("--colours", call->colours, MAPS, &map, error) ||
        !parse_name("--detail", call->detail, DETAILS, &detail, error))
        return FALSE;
    *look = (Look){qv_colour_scale_new(map),
                   !call->range || g_str_equal(call->range, "auto"),
                   {0, INFINITY},
                   QV_DETAIL_FINE + detail};
    QvRange db = {NAN, NAN};
    if (!look->fits_range && !(qv_parse_pair(call->range, &db) && db.low >= -MOST_DB &&
                               db.high <= MOST_DB && db.high - db.low >= LEAST_RANGE_DB))
        return qv_wrong_call(error,
                             _("--range is “%s”, but must be auto, or two rising levels within "
                               "±%d dB, as in -95:-15"),
                             call->range, MOST_DB);
    look->scale.low_db = db.low;
    look->scale.high_db = db.high;
    if (call->span && !(qv_parse_pair(call->span, &look->span_s) && look->span_s.low >= 0 &&
                        look->span_s.high - look->span_s.low >= LEAST_SPAN_S))
        return qv_wrong_call(
            error,
            _("--span is “%s”, but must be a start and a later end in seconds, as in 12:14.5"),
            call->span);
    return TRUE;
}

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
    int step_db = scale->high_db - scale->low_db < 20 ? 1 : 10;
    while (step_db * view->height < LEGEND_GAP * (scale->high_db - scale->low_db))
        step_db *= 2;
    for (int db = (int)ceil(scale->low_db / step_db) * step_db; db <= scale->high_db;
         db += step_db) {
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

static cairo_surface_t *draw(const QvView *view, const float *levels_db, const QvColourScale *scale)
{
    int width = LEFT + view->width + RIGHT;
    cairo_surface_t *surface =
        cairo_image_surface_create(CAIRO_FORMAT_RGB24, width, TOP + view->height + BOTTOM);
    cairo_t *cr = cairo_create(surface);
    cairo_set_source_rgb(cr, 0.12, 0.12, 0.14);
    cairo_paint(cr);
    cairo_translate(cr, LEFT, TOP);
    cairo_set_source_rgb(cr, 0.85, 0.85, 0.88);
    cairo_set_font_size(cr, 12);
    draw_axes(cr, view);
    draw_legend(cr, view, scale);
    cairo_destroy(cr);
    cairo_surface_flush(surface);
    guint32 *pixels = (guint32 *)cairo_image_surface_get_data(surface);
    for (size_t y = 0; pixels && y < (size_t)view->height; y++)
        qv_colour_scale_apply(scale, levels_db + y * view->width, view->width,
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

/* To the recording before its edits, as in the window, so that what they lower looks darker. */
static gboolean fit_range(QvSource *source, const QvTransformSettings *settings,
                          QvPicture *unedited, QvColourScale *scale, GError **error)
{
    g_autoptr(QvPicture) made = unedited ? NULL : qv_picture_new_passing(source, settings, error);
    if (!unedited && !made)
        return FALSE;
    QvRange range_db = qv_picture_wait_range_db(unedited ? unedited : made);
    scale->low_db = range_db.low;
    scale->high_db = range_db.high;
    return TRUE;
}

gboolean qv_command_spectrogram(const QvCall *call, GError **error)
{
    if (call->width < MIN_WIDTH || call->height < MIN_HEIGHT ||
        MAX(call->width, call->height) > MAX_SIDE)
        return qv_wrong_call(error, _("--width and --height must be from %d×%d to %d×%d"),
                             MIN_WIDTH, MIN_HEIGHT, MAX_SIDE, MAX_SIDE);
    g_autoptr(QvSource) source = NULL;
    g_autoptr(QvProject) project = NULL;
    Look look = {0};
    if (!parse_look(call, &look, error) || !qv_open_input(call, &source, &project, error))
        return FALSE;
    double duration_s = qv_source_duration_s(source);
    if (look.span_s.low > 0 && look.span_s.low > duration_s - LEAST_SPAN_S)
        return qv_wrong_call(error, _("--span starts at %g s, but the recording ends at %g s"),
                             look.span_s.low, duration_s);
    QvTransformSettings settings =
        qv_detail_transform(look.detail, &project->transform, qv_source_rate_hz(source));
    gboolean is_edited = qv_project_n_layers(project) > 0 || qv_project_stem_gain(project, 0) != 1;
    g_autoptr(QvSource) result =
        is_edited ? qv_result_source_new(source, project, error) : qv_source_ref(source);
    g_autoptr(QvPicture) picture = result ? qv_picture_new_passing(result, &settings, error) : NULL;
    if (!picture)
        return FALSE;
    QvView view = {look.span_s.low,
                   MIN(look.span_s.high, duration_s),
                   qv_picture_low_hz(picture),
                   qv_picture_high_hz(picture),
                   call->width - LEFT - RIGHT,
                   call->height - TOP - BOTTOM,
                   QV_KNEE_LOG_HZ};
    QvProgress bar = qv_progress_start();
    gboolean ok = qv_picture_wait_watched(picture, &view, on_progress, &bar, error);
    qv_progress_end(&bar);
    if (!ok || (look.fits_range &&
                !fit_range(source, &settings, is_edited ? NULL : picture, &look.scale, error)))
        return FALSE;
    g_autofree float *levels_db = g_new(float, (size_t)view.width *view.height);
    qv_picture_levels(picture, &view, levels_db);
    qv_warn_about(source);
    return save(draw(&view, levels_db, &look.scale), call->output, error);
}
