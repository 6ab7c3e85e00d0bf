/* How the picture looks: colours, range, tilt and channel behind the legend, and the detail. */
#include "look/detail-slider.h"
#include "settings.h"
#include "window/editor-private.h"

#include <glib/gi18n.h>

/* What the settings can hold of the brightest level. A fitted one may lie beyond. */
#define LEAST_KEPT_TOP_DB (-80)
#define MOST_KEPT_TOP_DB 20

#define QV_TYPE_LOOK_CONTROLS (qv_look_controls_get_type())
G_DECLARE_FINAL_TYPE(QvLookControls, qv_look_controls, QV, LOOK_CONTROLS, GObject)

struct _QvLookControls {
    GObject parent;
    QvCanvas *canvas;
    GtkBuilder *builder; /* holds the widgets */
    GtkDropDown *colour_map, *channel;
    GtkSwitch *auto_range;
    GtkAdjustment *top_db, *range_db, *tilt, *detail;
    /* The levels that were last set by hand, which fitting leaves alone. */
    GtkAdjustment *kept_top_db, *kept_range_db;
    GtkDrawingArea *legend;
    GtkLabel *legend_low, *legend_high;
    gboolean is_showing_fit;
};

G_DEFINE_FINAL_TYPE(QvLookControls, qv_look_controls, G_TYPE_OBJECT)

static void qv_look_controls_finalize(GObject *object)
{
    QvLookControls *self = QV_LOOK_CONTROLS(object);
    g_object_unref(self->builder);
    g_object_unref(self->kept_top_db);
    g_object_unref(self->kept_range_db);
    G_OBJECT_CLASS(qv_look_controls_parent_class)->finalize(object);
}

static void qv_look_controls_class_init(QvLookControlsClass *class)
{
    G_OBJECT_CLASS(class)->finalize = qv_look_controls_finalize;
}

static GtkAdjustment *new_kept(double least, double most, const char *key)
{
    GtkAdjustment *kept = g_object_ref_sink(gtk_adjustment_new(least, least, most, 1, 1, 0));
    qv_settings_bind(kept, "value", key);
    return kept;
}

static void draw_legend(G_GNUC_UNUSED GtkDrawingArea *area, cairo_t *cr, int width, int height,
                        gpointer data)
{
    QvColourScale scale =
        qv_colour_scale_new(gtk_drop_down_get_selected(QV_LOOK_CONTROLS(data)->colour_map));
    for (int x = 0; x < width; x++) {
        QvRgb rgb = qv_colour_unpack(scale.colours[256 * x / width]);
        cairo_set_source_rgb(cr, rgb.red, rgb.green, rgb.blue);
        cairo_rectangle(cr, x, 0, 1, height);
        cairo_fill(cr);
    }
}

static void qv_look_controls_init(QvLookControls *self)
{
    self->builder = gtk_builder_new_from_resource("/app/qanvas/Qanvas/look.ui");
#define FIND(name) self->name = (gpointer)gtk_builder_get_object(self->builder, #name)
    FIND(colour_map);
    FIND(channel);
    FIND(auto_range);
    FIND(top_db);
    FIND(range_db);
    FIND(tilt);
    FIND(legend);
    FIND(legend_low);
    FIND(legend_high);
#undef FIND
    g_autoptr(GtkStringList) maps =
        gtk_string_list_new((const char *[]){_("Ember"), _("Sea"), _("Grey"), NULL});
    gtk_drop_down_set_model(self->colour_map, G_LIST_MODEL(maps));
    gtk_drawing_area_set_draw_func(self->legend, draw_legend, self, NULL);
    qv_settings_bind(self->colour_map, "selected", "colour-map");
    qv_settings_bind(self->auto_range, "active", "auto-range");
    qv_settings_bind(self->tilt, "value", "tilt-db");
    self->kept_top_db = new_kept(LEAST_KEPT_TOP_DB, MOST_KEPT_TOP_DB, "top-db");
    self->kept_range_db = new_kept(gtk_adjustment_get_lower(self->range_db),
                                   gtk_adjustment_get_upper(self->range_db), "range-db");
    gtk_adjustment_set_value(self->top_db, gtk_adjustment_get_value(self->kept_top_db));
    gtk_adjustment_set_value(self->range_db, gtk_adjustment_get_value(self->kept_range_db));
}

static void show_levels(QvLookControls *self)
{
    QvLook look = qv_canvas_look(self->canvas);
    g_autofree char *low = g_strdup_printf("%.0f", look.scale.low_db);
    g_autofree char *high = g_strdup_printf(_("%.0f dB"), look.scale.high_db);
    gtk_label_set_text(self->legend_low, look.fits_range ? "" : low);
    gtk_label_set_text(self->legend_high, look.fits_range ? "" : high);
    gtk_widget_queue_draw(GTK_WIDGET(self->legend));
    self->is_showing_fit = TRUE;
    gtk_adjustment_set_value(self->top_db, look.scale.high_db);
    gtk_adjustment_set_value(self->range_db, look.scale.high_db - look.scale.low_db);
    self->is_showing_fit = FALSE;
}

static void update_look(QvLookControls *self)
{
    QvLook look = {
        .scale = qv_colour_scale_new(gtk_drop_down_get_selected(self->colour_map)),
        .tilt_db = gtk_adjustment_get_value(self->tilt),
        .channel = (int)gtk_drop_down_get_selected(self->channel) - 1,
        .detail = (QvDetail)lround(gtk_adjustment_get_value(self->detail)),
        .fits_range = gtk_switch_get_active(self->auto_range),
    };
    double range_db = gtk_adjustment_get_value(self->range_db);
    look.scale.high_db = gtk_adjustment_get_value(self->top_db);
    look.scale.low_db = look.scale.high_db - range_db;
    if (!look.fits_range) {
        gtk_adjustment_set_value(self->kept_top_db, look.scale.high_db);
        gtk_adjustment_set_value(self->kept_range_db, range_db);
    }
    qv_canvas_set_look(self->canvas, &look);
}

/* Setting a level by hand turns Auto off. */
static void on_level(QvLookControls *self)
{
    if (self->is_showing_fit)
        return;
    if (gtk_switch_get_active(self->auto_range))
        gtk_switch_set_active(self->auto_range, FALSE);
    else
        update_look(self);
}

static void watch(QvLookControls *self, gpointer object, const char *signal,
                  void (*handler)(QvLookControls *))
{
    g_signal_connect_object(object, signal, G_CALLBACK(handler), self, G_CONNECT_SWAPPED);
}

void qv_editor_init_look(QvEditor *self)
{
    QvLookControls *controls = g_object_new(QV_TYPE_LOOK_CONTROLS, NULL);
    g_object_set_data_full(G_OBJECT(self), "qv-look-controls", controls, g_object_unref);
    controls->canvas = self->canvas;
    controls->detail = qv_detail_slider_attach(self->look_box, G_ACTION_MAP(self->actions));
    gtk_grid_attach(self->grid, GTK_WIDGET(gtk_builder_get_object(controls->builder, "button")), 0,
                    4, 1, 1);
    g_autoptr(GtkStringList) channels = gtk_string_list_new((const char *[]){_("Mixed"), NULL});
    for (int c = 0; c < qv_source_n_channels(qv_document_source(self->document)); c++)
        gtk_string_list_take(channels, qv_editor_channel_name(self, c));
    gtk_drop_down_set_model(controls->channel, G_LIST_MODEL(channels));
    watch(controls, controls->colour_map, "notify::selected", update_look);
    watch(controls, controls->channel, "notify::selected", update_look);
    watch(controls, controls->auto_range, "notify::active", update_look);
    watch(controls, controls->tilt, "value-changed", update_look);
    watch(controls, controls->detail, "value-changed", update_look);
    watch(controls, controls->top_db, "value-changed", on_level);
    watch(controls, controls->range_db, "value-changed", on_level);
    watch(controls, self->canvas, "look-changed", show_levels);
    update_look(controls);
}
