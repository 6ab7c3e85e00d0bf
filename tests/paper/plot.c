#include "paper/plot.h"

#include "picture/colour-map.h"

enum {
    LEFT = 68,
    TOP = 34,
    PANEL_WIDTH = LEFT + PLOT_WIDTH + 24,
    PANEL_HEIGHT = TOP + PLOT_HEIGHT + 48
};

Plot plot_new(int n_panels)
{
    cairo_surface_t *surface = cairo_image_surface_create(CAIRO_FORMAT_RGB24, 2 * PANEL_WIDTH,
                                                          (n_panels + 1) / 2 * PANEL_HEIGHT);
    Plot plot = {.cr = cairo_create(surface)};
    cairo_surface_destroy(surface);
    cairo_set_source_rgb(plot.cr, 1, 1, 1);
    cairo_paint(plot.cr);
    cairo_set_font_size(plot.cr, 12);
    return plot;
}

void plot_save(Plot *plot, const char *path)
{
    g_assert_cmpint(cairo_surface_write_to_png(cairo_get_target(plot->cr), path), ==,
                    CAIRO_STATUS_SUCCESS);
    cairo_destroy(plot->cr);
}

static double along(Axis axis, double value)
{
    return axis.is_log ? log(value / axis.low) / log(axis.high / axis.low)
                       : (value - axis.low) / (axis.high - axis.low);
}

static void write_text(cairo_t *cr, double x, double y, double align, const char *text)
{
    cairo_text_extents_t size;
    cairo_text_extents(cr, text, &size);
    cairo_set_source_rgb(cr, 0.15, 0.15, 0.15);
    cairo_move_to(cr, round(x - align * size.x_advance), round(y + 4));
    cairo_show_text(cr, text);
}

static void draw_ticks(cairo_t *cr, Axis axis, gboolean upright)
{
    for (int i = 0;; i++) {
        double value = axis.is_log ? axis.low * pow(axis.step, i) : axis.low + i * axis.step,
               at = along(axis, value);
        if (at > 1.0001)
            return;
        g_autofree char *text = g_strdup_printf("%.7g", value);
        double x = floor(at * PLOT_WIDTH), y = floor((1 - at) * PLOT_HEIGHT);
        cairo_set_source_rgb(cr, 0.85, 0.85, 0.85);
        cairo_rectangle(cr, upright ? -4 : x, upright ? y : 0, upright ? PLOT_WIDTH + 4 : 1,
                        upright ? 1 : PLOT_HEIGHT + 4);
        cairo_fill(cr);
        write_text(cr, upright ? -7 : x, upright ? y : PLOT_HEIGHT + 14, upright ? 1 : 0.5, text);
    }
}

void plot_next_panel(Plot *plot, const char *title, Axis x, Axis y)
{
    cairo_t *cr = plot->cr;
    int row = plot->n_panels / 2, column = plot->n_panels % 2;
    *plot = (Plot){cr, x, y, plot->n_panels + 1, 0};
    cairo_identity_matrix(cr);
    cairo_translate(cr, column * PANEL_WIDTH + LEFT, row * PANEL_HEIGHT + TOP);
    write_text(cr, PLOT_WIDTH / 2.0, -16, 0.5, title);
    write_text(cr, PLOT_WIDTH / 2.0, PLOT_HEIGHT + 32, 0.5, x.label);
    draw_ticks(cr, x, FALSE);
    draw_ticks(cr, y, TRUE);
    cairo_save(cr);
    cairo_rotate(cr, -G_PI_2);
    write_text(cr, -PLOT_HEIGHT / 2.0, 10 - LEFT, 0.5, y.label);
    cairo_restore(cr);
}

void plot_line(Plot *plot, Pen pen, const double *x, const double *y, int n)
{
    static const guint32 COLOURS[] = {0x0072b2, 0xd55e00, 0x009e73, 0xcc79a7};
    cairo_t *cr = plot->cr;
    double key_y = 14 + 16 * plot->n_lines++;
    write_text(cr, 42, key_y, 0, pen.name);
    cairo_save(cr);
    cairo_rectangle(cr, 0, 0, PLOT_WIDTH, PLOT_HEIGHT);
    cairo_clip(cr);
    cairo_move_to(cr, 10, key_y);
    cairo_line_to(cr, 36, key_y);
    cairo_new_sub_path(cr);
    for (int i = 0; i < n; i++)
        cairo_line_to(cr, along(plot->x, x[i]) * PLOT_WIDTH,
                      (1 - along(plot->y, y[i])) * PLOT_HEIGHT);
    QvRgb rgb = qv_colour_unpack(COLOURS[pen.colour]);
    cairo_set_source_rgb(cr, rgb.red, rgb.green, rgb.blue);
    cairo_set_dash(cr, (double[]){5, 4}, pen.dashed ? 2 : 0, 0);
    cairo_stroke(cr);
    cairo_restore(cr);
}

void plot_levels(Plot *plot, const float *levels_db)
{
    cairo_surface_t *image =
        cairo_image_surface_create(CAIRO_FORMAT_RGB24, PLOT_WIDTH, PLOT_HEIGHT);
    QvColourScale scale = qv_colour_scale_new(QV_MAP_EMBER);
    qv_colour_scale_apply(&scale, levels_db, (size_t)PLOT_WIDTH * PLOT_HEIGHT,
                          (guint32 *)cairo_image_surface_get_data(image));
    cairo_surface_mark_dirty(image);
    cairo_set_source_surface(plot->cr, image, 0, 0);
    cairo_paint(plot->cr);
    cairo_surface_destroy(image);
}
