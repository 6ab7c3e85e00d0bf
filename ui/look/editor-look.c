/* How the picture looks: colours, range, tilt and channel, and the legend. */
#include "settings.h"
#include "window/editor-private.h"

#include <glib/gi18n.h>

static QvColourScale scale_of(QvEditor *self)
{
    QvColourScale scale = qv_colour_scale_new(gtk_drop_down_get_selected(self->colour_map));
    scale.high_db = gtk_adjustment_get_value(self->top_db);
    scale.low_db = scale.high_db - gtk_adjustment_get_value(self->range_db);
    return scale;
}

static void draw_legend(G_GNUC_UNUSED GtkDrawingArea *area, cairo_t *cr, int width, int height,
                        gpointer self)
{
    QvColourScale scale = scale_of(self);
    for (int x = 0; x < width; x++) {
        QvRgb rgb = qv_colour_unpack(scale.colours[256 * x / width]);
        cairo_set_source_rgb(cr, rgb.red, rgb.green, rgb.blue);
        cairo_rectangle(cr, x, 0, 1, height);
        cairo_fill(cr);
    }
}

static void update_look(QvEditor *self)
{
    QvLook look = {scale_of(self), gtk_adjustment_get_value(self->tilt),
                   (int)gtk_drop_down_get_selected(self->channel) - 1};
    g_autofree char *low = g_strdup_printf("%.0f", look.scale.low_db);
    g_autofree char *high = g_strdup_printf(_("%.0f dB"), look.scale.high_db);
    gtk_label_set_text(self->legend_low, low);
    gtk_label_set_text(self->legend_high, high);
    gtk_widget_queue_draw(GTK_WIDGET(self->legend));
    qv_canvas_set_look(self->canvas, &look);
}

static void watch_setting(QvEditor *self, gpointer control, const char *key)
{
    gboolean is_number = GTK_IS_ADJUSTMENT(control);
    if (key)
        qv_settings_bind(control, is_number ? "value" : "selected", key);
    g_signal_connect_object(control, is_number ? "value-changed" : "notify::selected",
                            G_CALLBACK(update_look), self, G_CONNECT_SWAPPED);
}

void qv_editor_init_look(QvEditor *self)
{
    g_autoptr(GtkBuilder) builder = gtk_builder_new_from_resource("/app/qanvas/Qanvas/look.ui");
    self->colour_map = (gpointer)gtk_builder_get_object(builder, "colour_map");
    self->channel = (gpointer)gtk_builder_get_object(builder, "channel");
    self->top_db = (gpointer)gtk_builder_get_object(builder, "top_db");
    self->range_db = (gpointer)gtk_builder_get_object(builder, "range_db");
    self->tilt = (gpointer)gtk_builder_get_object(builder, "tilt");
    self->legend = (gpointer)gtk_builder_get_object(builder, "legend");
    self->legend_low = (gpointer)gtk_builder_get_object(builder, "legend_low");
    self->legend_high = (gpointer)gtk_builder_get_object(builder, "legend_high");
    gtk_grid_attach(self->grid, GTK_WIDGET(gtk_builder_get_object(builder, "button")), 0, 4, 1, 1);
    g_autoptr(GtkStringList) maps =
        gtk_string_list_new((const char *[]){_("Ember"), _("Sea"), _("Grey"), NULL});
    g_autoptr(GtkStringList) channels = gtk_string_list_new((const char *[]){_("Mixed"), NULL});
    for (int c = 0; c < qv_source_n_channels(qv_document_source(self->document)); c++)
        gtk_string_list_take(channels, qv_editor_channel_name(self, c));
    gtk_drop_down_set_model(self->colour_map, G_LIST_MODEL(maps));
    gtk_drop_down_set_model(self->channel, G_LIST_MODEL(channels));
    gtk_drawing_area_set_draw_func(self->legend, draw_legend, self, NULL);
    watch_setting(self, self->colour_map, "colour-map");
    watch_setting(self, self->top_db, "top-db");
    watch_setting(self, self->range_db, "range-db");
    watch_setting(self, self->tilt, "tilt-db");
    watch_setting(self, self->channel, NULL);
    update_look(self);
}
