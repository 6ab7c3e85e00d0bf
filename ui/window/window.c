#include "application/windows.h"
#include "help/guide.h"
#include "settings.h"
#include "window/keys.h"
#include "window/window-private.h"

#include <glib/gi18n.h>

G_DEFINE_FINAL_TYPE(QvWindow, qv_window, ADW_TYPE_APPLICATION_WINDOW)

QvDocument *qv_window_document(QvWindow *self)
{
    return self->editor ? qv_editor_document(self->editor) : NULL;
}

/* libadwaita 1.2 crashes if a toast is dismissed while it slides in, which takes half as long. */
#define YOUNG_TOAST_US G_USEC_PER_SEC

static void forget_toast(QvWindow *self, AdwToast *toast)
{
    if (self->toast == toast)
        g_clear_weak_pointer(&self->toast);
}

void qv_window_tell(QvWindow *self, const char *message)
{
    g_autofree char *markup = g_markup_escape_text(message, -1);
    if (self->toast && g_get_monotonic_time() - self->toast_us < YOUNG_TOAST_US) {
        adw_toast_set_title(self->toast, markup);
        return;
    }
    if (self->toast)
        adw_toast_dismiss(self->toast);
    g_set_weak_pointer(&self->toast, adw_toast_new(markup));
    self->toast_us = g_get_monotonic_time();
    g_signal_connect_object(self->toast, "dismissed", G_CALLBACK(forget_toast), self,
                            G_CONNECT_SWAPPED);
    adw_toast_overlay_add_toast(self->toasts, self->toast);
}

void qv_window_fail(QvWindow *self, const char *heading, const GError *error)
{
    qv_window_inform(self, heading, error->message);
}

void qv_window_inform(QvWindow *self, const char *heading, const char *body)
{
    GtkWidget *dialog = adw_message_dialog_new(GTK_WINDOW(self), heading, body);
    adw_message_dialog_add_response(ADW_MESSAGE_DIALOG(dialog), "close", _("_Close"));
    gtk_window_present(GTK_WINDOW(dialog));
}

static void enable(QvWindow *self, const char *name, gboolean enabled)
{
    g_simple_action_set_enabled(
        G_SIMPLE_ACTION(g_action_map_lookup_action(G_ACTION_MAP(self), name)), enabled);
}

void qv_window_update(QvWindow *self)
{
    QvDocument *document = qv_window_document(self);
    enable(self, "cancel-open", self->loading != NULL);
    enable(self, "save", document != NULL);
    enable(self, "save-as", document != NULL);
    enable(self, "export", document && !self->exporting);
    enable(self, "export-midi", document && !self->exporting);
    enable(self, "export-spectrogram", document && !self->exporting);
    enable(self, "export-mask",
           document && !self->exporting && qv_document_selected_layer(document));
    enable(self, "import-mask",
           document && qv_project_n_layers(qv_document_project(document)) < QV_MAX_LAYERS);
    gtk_widget_set_visible(self->export_bar, self->exporting != NULL);
    const char *page = document ? "editor" : "start";
    gtk_stack_set_visible_child_name(self->pages, self->loading ? "loading" : page);
    if (!document)
        return;
    QvSource *source = qv_document_source(document);
    int n_channels = qv_source_n_channels(source);
    g_autofree char *name = qv_document_title(document);
    g_autofree char *title = g_strconcat(qv_document_is_modified(document) ? "• " : "", name, NULL);
    g_autofree char *subtitle =
        g_strdup_printf(ngettext("%g kHz, %d channel", "%g kHz, %d channels", n_channels),
                        qv_source_rate_hz(source) / 1000.0, n_channels);
    g_autofree char *window_title = g_strdup_printf(_("%s – Qanvas"), title);
    if (g_strcmp0(window_title, gtk_window_get_title(GTK_WINDOW(self))) != 0)
        gtk_window_set_title(GTK_WINDOW(self), window_title);
    adw_window_title_set_title(self->title, title);
    adw_window_title_set_subtitle(self->title, subtitle);
}

void qv_window_set_editor(QvWindow *self, QvEditor *editor)
{
    self->editor = editor;
    adw_bin_set_child(self->editor_page, GTK_WIDGET(editor));
    gtk_widget_insert_action_group(GTK_WIDGET(self), "editor", qv_editor_actions(editor));
    g_signal_connect_object(editor, "message", G_CALLBACK(qv_window_tell), self, G_CONNECT_SWAPPED);
    g_signal_connect_object(qv_editor_document(editor), "state-changed",
                            G_CALLBACK(qv_window_update), self, G_CONNECT_SWAPPED);
    qv_windows_share_sound(self);
    qv_window_update(self);
    qv_editor_start(editor);
}

static gboolean on_drop(QvWindow *self, const GValue *value)
{
    for (GSList *link = g_value_get_boxed(value); link; link = link->next)
        qv_window_open(self, link->data);
    return TRUE;
}

static void destroy(gpointer window)
{
    gtk_window_destroy(window);
    g_object_unref(window);
}

/* It waits for the main loop, since the dialog that asked may still be in its handler. */
void qv_window_close_for_good(QvWindow *self)
{
    self->may_close = TRUE;
    g_clear_pointer(&self->draft, qv_draft_discard);
    /* An export closes the window when it has cleaned up. */
    if (self->exporting)
        qv_window_cancel_export(self);
    else
        g_idle_add_once(destroy, g_object_ref(self));
}

static gboolean qv_window_close_request(GtkWindow *window)
{
    qv_window_guard_changes(QV_WINDOW(window), qv_window_close_for_good);
    return GDK_EVENT_STOP;
}

static void show_about(QvWindow *self)
{
    adw_show_about_window(GTK_WINDOW(self), "application-name", "Qanvas", "application-icon",
                          "app.qanvas.Qanvas", "version", QV_VERSION, "license-type",
                          GTK_LICENSE_GPL_3_0, "comments",
                          _("A spectrogram editor on the invertible constant-Q transform of "
                            "Holighaus, Dörfler, Velasco and Grill."),
                          NULL);
}

static void show_shortcuts(QvWindow *self)
{
    qv_keys_show(GTK_WINDOW(self));
}

static void fill_recent_menu(QvWindow *self)
{
    qv_window_list_recent(self, self->recent_menu);
}

/* A spectrogram reads best on a dark ground, so that is the default. */
static void apply_style(GAction *action)
{
    g_autoptr(GVariant) light = g_action_get_state(action);
    adw_style_manager_set_color_scheme(adw_style_manager_get_default(),
                                       g_variant_get_boolean(light) ? ADW_COLOR_SCHEME_FORCE_LIGHT
                                                                    : ADW_COLOR_SCHEME_PREFER_DARK);
}

static void remember_settings(QvWindow *self)
{
    g_autoptr(GAction) light = qv_settings_new_action("light-style");
    g_action_map_add_action(G_ACTION_MAP(self), light);
    g_signal_connect(light, "notify::state", G_CALLBACK(apply_style), NULL);
    apply_style(light);
    qv_settings_bind(self, "default-width", "window-width");
    qv_settings_bind(self, "default-height", "window-height");
    qv_settings_bind(self, "maximized", "window-maximized");

    qv_window_list_recent(self, self->recent_list);
    gtk_widget_set_visible(GTK_WIDGET(self->recent_list),
                           gtk_list_box_get_row_at_index(self->recent_list, 0) != NULL);
    g_signal_connect_swapped(self->recent_popover, "show", G_CALLBACK(fill_recent_menu), self);
}

static void qv_window_dispose(GObject *object)
{
    QvWindow *self = QV_WINDOW(object);
    qv_window_stop_loading(self);
    g_clear_object(&self->chooser);
    g_clear_pointer(&self->draft, qv_draft_release);
    g_clear_pointer(&self->offered_draft, qv_draft_release);
    if (!self->exporting)
        qv_window_drop_job(self);
    g_clear_weak_pointer(&self->toast);
    g_clear_pointer(&self->path_to_open, g_free);
    G_OBJECT_CLASS(qv_window_parent_class)->dispose(object);
}

static void qv_window_class_init(QvWindowClass *class)
{
    GtkWidgetClass *widget = GTK_WIDGET_CLASS(class);
    G_OBJECT_CLASS(class)->dispose = qv_window_dispose;
    GTK_WINDOW_CLASS(class)->close_request = qv_window_close_request;
    gtk_widget_class_set_template_from_resource(widget, "/app/qanvas/Qanvas/window.ui");
    gtk_widget_class_bind_template_child(widget, QvWindow, title);
    gtk_widget_class_bind_template_child(widget, QvWindow, toasts);
    gtk_widget_class_bind_template_child(widget, QvWindow, pages);
    gtk_widget_class_bind_template_child(widget, QvWindow, editor_page);
    gtk_widget_class_bind_template_child(widget, QvWindow, banner);
    gtk_widget_class_bind_template_child(widget, QvWindow, loading_page);
    gtk_widget_class_bind_template_child(widget, QvWindow, loading_progress);
    gtk_widget_class_bind_template_child(widget, QvWindow, export_bar);
    gtk_widget_class_bind_template_child(widget, QvWindow, export_progress);
    gtk_widget_class_bind_template_child(widget, QvWindow, recent_list);
    gtk_widget_class_bind_template_child(widget, QvWindow, recent_menu);
    gtk_widget_class_bind_template_child(widget, QvWindow, recent_popover);
}

static void qv_window_init(QvWindow *self)
{
    static const struct {
        const char *name;
        QvWindowStep run;
    } COMMANDS[] = {
        {"open", qv_window_choose_to_open},
        {"cancel-open", qv_window_cancel_open},
        {"demo", qv_window_open_demo},
        {"save", qv_window_save},
        {"save-as", qv_window_save_as},
        {"export", qv_window_export},
        {"cancel-export", qv_window_cancel_export},
        {"help", qv_guide_open},
        {"quit", qv_windows_quit},
        {"about", show_about},
        {"shortcuts", show_shortcuts},
        {"export-midi", qv_window_export_midi},
        {"export-spectrogram", qv_window_export_spectrogram},
        {"export-mask", qv_window_export_mask},
        {"import-mask", qv_window_import_mask},
    };
    gtk_widget_init_template(GTK_WIDGET(self));
    for (size_t i = 0; i < G_N_ELEMENTS(COMMANDS); i++) {
        g_autoptr(GSimpleAction) action = g_simple_action_new(COMMANDS[i].name, NULL);
        g_signal_connect_swapped(action, "activate", G_CALLBACK(COMMANDS[i].run), self);
        g_action_map_add_action(G_ACTION_MAP(self), G_ACTION(action));
    }
    qv_keys_attach(GTK_WINDOW(self));
    remember_settings(self);
    GtkDropTarget *drop = gtk_drop_target_new(GDK_TYPE_FILE_LIST, GDK_ACTION_COPY);
    g_signal_connect_swapped(drop, "drop", G_CALLBACK(on_drop), self);
    gtk_widget_add_controller(GTK_WIDGET(self), GTK_EVENT_CONTROLLER(drop));
    qv_window_update(self);
}

QvWindow *qv_window_new(GtkApplication *application)
{
    QvWindow *self = g_object_new(QV_TYPE_WINDOW, "application", application, NULL);
    /* So that its dialogs do not hold up the other windows. */
    g_autoptr(GtkWindowGroup) group = gtk_window_group_new();
    gtk_window_group_add_window(group, GTK_WINDOW(self));
    return self;
}
