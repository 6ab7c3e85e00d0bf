#include "settings.h"

#include <glib/gstdio.h>

#define SCHEMA "app.qanvas.Qanvas"
#define MAX_RECENT 6

/* Beside the program where it was built; else under its prefix, which XDG_DATA_DIRS may leave out.
 */
static GSettingsSchema *find_schema(void)
{
    g_autofree char *program = g_file_read_link("/proc/self/exe", NULL);
    static const char *const PLACES[] = {"../../resources", "../../share/glib-2.0/schemas"};
    GSettingsSchema *schema = NULL;
    for (size_t i = 0; program && !schema && i < G_N_ELEMENTS(PLACES); i++) {
        g_autofree char *folder = g_canonicalize_filename(PLACES[i], program);
        g_autoptr(GSettingsSchemaSource) near =
            g_settings_schema_source_new_from_directory(folder, NULL, FALSE, NULL);
        schema = near ? g_settings_schema_source_lookup(near, SCHEMA, FALSE) : NULL;
    }
    if (!schema && g_settings_schema_source_get_default())
        schema =
            g_settings_schema_source_lookup(g_settings_schema_source_get_default(), SCHEMA, TRUE);
    if (!schema)
        g_error("The settings schema %s is not installed; run glib-compile-schemas", SCHEMA);
    return schema;
}

/* Version 0.1 kept numbers, and a list of recent files, in a key file. */
static void take_over_key_file(GSettings *settings, GSettingsSchema *schema)
{
    g_autofree char *path =
        g_build_filename(g_get_user_config_dir(), "qanvas", "settings.ini", NULL);
    g_autoptr(GKeyFile) file = g_key_file_new();
    if (!g_key_file_load_from_file(file, path, G_KEY_FILE_NONE, NULL))
        return;
    g_auto(GStrv) names = g_key_file_get_keys(file, "qanvas", NULL, NULL);
    for (char **name = names; name && *name; name++) {
        if (!g_settings_schema_has_key(schema, *name))
            continue;
        g_autoptr(GSettingsSchemaKey) key = g_settings_schema_get_key(schema, *name);
        const GVariantType *type = g_settings_schema_key_get_value_type(key);
        g_auto(GStrv) texts = g_key_file_get_string_list(file, "qanvas", *name, NULL, NULL);
        if (!texts || !*texts)
            continue;
        const char *text = g_variant_type_equal(type, G_VARIANT_TYPE_BOOLEAN)
                               ? (**texts == '0' ? "false" : "true")
                               : *texts;
        g_autoptr(GVariant) value =
            g_variant_type_is_array(type)
                ? g_variant_ref_sink(g_variant_new_strv((const char *const *)texts, -1))
                : g_variant_parse(type, text, NULL, NULL, NULL);
        if (value && g_settings_schema_key_range_check(key, value))
            g_settings_set_value(settings, *name, value);
    }
    g_unlink(path);
}

/* It belongs to the application. */
static GSettings *settings_get(void)
{
    GObject *application = G_OBJECT(g_application_get_default());
    GSettings *settings = g_object_get_data(application, "qv-settings");
    if (!settings) {
        g_autoptr(GSettingsSchema) schema = find_schema();
        settings = g_settings_new_full(schema, NULL, NULL);
        take_over_key_file(settings, schema);
        g_object_set_data_full(application, "qv-settings", settings, g_object_unref);
    }
    return settings;
}

void qv_settings_flush(void)
{
    g_settings_sync();
}

/* Another window's changes are not followed. */
void qv_settings_bind(gpointer object, const char *property, const char *key)
{
    g_settings_bind(settings_get(), key, object, property,
                    G_SETTINGS_BIND_GET | G_SETTINGS_BIND_SET | G_SETTINGS_BIND_GET_NO_CHANGES |
                        G_SETTINGS_BIND_NO_SENSITIVITY);
}

GAction *qv_settings_new_action(const char *key)
{
    return g_settings_create_action(settings_get(), key);
}

char *qv_settings_sound_device(int *n_speakers)
{
    *n_speakers = g_settings_get_int(settings_get(), "speakers");
    return g_settings_get_string(settings_get(), "sound-device");
}

void qv_settings_set_sound_device(const char *name, int n_speakers)
{
    g_settings_set_string(settings_get(), "sound-device", name);
    g_settings_set_int(settings_get(), "speakers", n_speakers);
}

GStrv qv_settings_recent_files(void)
{
    g_auto(GStrv) uris = g_settings_get_strv(settings_get(), "recent");
    g_autoptr(GStrvBuilder) paths = g_strv_builder_new();
    for (char **uri = uris; *uri; uri++) {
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
    g_autoptr(GPtrArray) uris = g_ptr_array_new_null_terminated(MAX_RECENT, g_free, TRUE);
    g_ptr_array_add(uris, g_filename_to_uri(path, NULL, NULL));
    for (char **other = earlier; *other && uris->len < MAX_RECENT; other++)
        if (!g_str_equal(*other, path))
            g_ptr_array_add(uris, g_filename_to_uri(*other, NULL, NULL));
    g_settings_set_strv(settings_get(), "recent", (const char *const *)uris->pdata);
}
