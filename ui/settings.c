#include "settings.h"

#include <gio/gio.h>

#define GROUP "qanvas"
#define MAX_RECENT 6

/* It belongs to the application. */
typedef struct {
    GKeyFile *file;
    char *path;
    guint timer;
} Store;

static void store_free(gpointer data)
{
    Store *store = data;
    g_clear_handle_id(&store->timer, g_source_remove);
    g_key_file_unref(store->file);
    g_free(store->path);
    g_free(store);
}

static Store *store_get(void)
{
    GObject *application = G_OBJECT(g_application_get_default());
    Store *store = g_object_get_data(application, "qv-settings");
    if (!store) {
        store = g_new(Store, 1);
        *store =
            (Store){g_key_file_new(),
                    g_build_filename(g_get_user_config_dir(), "qanvas", "settings.ini", NULL), 0};
        g_key_file_load_from_file(store->file, store->path, G_KEY_FILE_NONE, NULL);
        g_object_set_data_full(application, "qv-settings", store, store_free);
    }
    return store;
}

void qv_settings_flush(void)
{
    Store *store = store_get();
    if (!store->timer)
        return;
    g_clear_handle_id(&store->timer, g_source_remove);
    g_autofree char *folder = g_path_get_dirname(store->path);
    g_mkdir_with_parents(folder, 0700);
    g_key_file_save_to_file(store->file, store->path, NULL);
}

static gboolean on_timer(G_GNUC_UNUSED gpointer data)
{
    qv_settings_flush();
    return G_SOURCE_REMOVE;
}

static GKeyFile *file_to_change(void)
{
    Store *store = store_get();
    if (!store->timer)
        store->timer = g_timeout_add_seconds(1, on_timer, NULL);
    return store->file;
}

static void remember(GObject *object, GParamSpec *property, const char *key)
{
    g_auto(GValue) value = G_VALUE_INIT;
    g_value_init(&value, G_IS_PARAM_SPEC_BOOLEAN(property) ? G_TYPE_INT : G_TYPE_DOUBLE);
    g_object_get_property(object, property->name, &value);
    g_key_file_set_double(file_to_change(), GROUP, key,
                          G_VALUE_HOLDS_INT(&value) ? g_value_get_int(&value)
                                                    : g_value_get_double(&value));
}

void qv_settings_bind(gpointer object, const char *property, const char *key)
{
    g_autoptr(GError) error = NULL;
    double number = g_key_file_get_double(store_get()->file, GROUP, key, &error);
    GParamSpec *spec = g_object_class_find_property(G_OBJECT_GET_CLASS(object), property);
    if (!error && number > -1e4 && number < 1e4) {
        if (G_IS_PARAM_SPEC_DOUBLE(spec))
            g_object_set(object, property, number, NULL);
        else if (number >= 0)
            g_object_set(object, property, G_IS_PARAM_SPEC_BOOLEAN(spec) ? number > 0 : (int)number,
                         NULL);
    }
    g_autofree char *signal = g_strconcat("notify::", property, NULL);
    g_signal_connect(object, signal, G_CALLBACK(remember), (gpointer)key);
}

GStrv qv_settings_recent_files(void)
{
    g_auto(GStrv) uris = g_key_file_get_string_list(store_get()->file, GROUP, "recent", NULL, NULL);
    g_autoptr(GStrvBuilder) paths = g_strv_builder_new();
    for (char **uri = uris; uri && *uri; uri++) {
        g_autofree char *path = g_filename_from_uri(*uri, NULL, NULL);
        if (path && g_file_test(path, G_FILE_TEST_IS_REGULAR))
            g_strv_builder_add(paths, path);
    }
    return g_strv_builder_end(paths);
}

/* As URIs, since a path need not be UTF-8. */
void qv_settings_add_recent_file(const char *path)
{
    g_auto(GStrv) earlier = qv_settings_recent_files();
    g_autoptr(GPtrArray) uris = g_ptr_array_new_with_free_func(g_free);
    g_ptr_array_add(uris, g_filename_to_uri(path, NULL, NULL));
    for (char **other = earlier; *other && uris->len < MAX_RECENT; other++)
        if (!g_str_equal(*other, path))
            g_ptr_array_add(uris, g_filename_to_uri(*other, NULL, NULL));
    g_key_file_set_string_list(file_to_change(), GROUP, "recent", (const char **)uris->pdata,
                               uris->len);
}
