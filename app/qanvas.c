#include "base/memory.h"
#include "settings.h"
#include "window/form.h"
#include "window/window.h"

#include <glib/gi18n.h>
#include <locale.h>

static void on_activate(GtkApplication *application)
{
    QvWindow *window = qv_window_new(application);
    gtk_window_present(GTK_WINDOW(window));
    qv_window_offer_draft(window);
}

static void on_open(GtkApplication *application, GFile **files, int n_files)
{
    QvWindow *first = qv_window_new(application);
    gtk_window_present(GTK_WINDOW(first));
    for (int i = 0; i < n_files; i++)
        qv_window_open(first, files[i]);
}

static void on_startup(AdwApplication *application)
{
    qv_form_init();
    gtk_window_set_default_icon_name(g_application_get_application_id(G_APPLICATION(application)));
}

static int on_options(G_GNUC_UNUSED GApplication *application, GVariantDict *options)
{
    if (!g_variant_dict_contains(options, "version"))
        return -1;
    g_print("qanvas %s\n", QV_VERSION);
    return 0;
}

int main(int argc, char **argv)
{
    qv_memory_keep_freed();
    setlocale(LC_ALL, "");
    bindtextdomain(GETTEXT_PACKAGE, LOCALEDIR);
    bind_textdomain_codeset(GETTEXT_PACKAGE, "UTF-8");
    textdomain(GETTEXT_PACKAGE);
    g_set_application_name("Qanvas");
    g_autoptr(AdwApplication) application = adw_application_new(
        "app.qanvas.Qanvas", G_APPLICATION_HANDLES_OPEN | G_APPLICATION_NON_UNIQUE);
    g_application_set_option_context_parameter_string(G_APPLICATION(application), _("[FILE…]"));
    g_application_add_main_option(G_APPLICATION(application), "version", 0, 0, G_OPTION_ARG_NONE,
                                  _("Print the version"), NULL);
    g_signal_connect(application, "handle-local-options", G_CALLBACK(on_options), NULL);
    g_signal_connect(application, "startup", G_CALLBACK(on_startup), NULL);
    g_signal_connect(application, "shutdown", G_CALLBACK(qv_settings_flush), NULL);
    g_signal_connect(application, "activate", G_CALLBACK(on_activate), NULL);
    g_signal_connect(application, "open", G_CALLBACK(on_open), NULL);
    return g_application_run(G_APPLICATION(application), argc, argv);
}
