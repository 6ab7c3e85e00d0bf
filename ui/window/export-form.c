#include "window/export-form.h"

#include "io/writer.h"
#include "repair/repair-layer.h"
#include "settings.h"
#include "window/form.h"
#include "window/window-private.h"

#include <glib/gi18n.h>

#define MAX_SOLOS_NAMED 4 /* any more are counted, so that the dialog fits the screen */
#define SOLO_LINES 4      /* and so that it does with very long names */

enum {
    WHAT_MIX,
    WHAT_SPAN,
    WHAT_LAYER,
    WHAT_STEMS
};

/* The settings hold an index into these. */
static const char *const TYPE_NAMES[] = {"WAV", "FLAC", "MP3", "Ogg Vorbis", "Opus", NULL};
static const char *const TYPE_SUFFIXES[] = {".wav", ".flac", ".mp3", ".ogg", ".opus"};

static const char *suffix_in(GtkWidget *form)
{
    return TYPE_SUFFIXES[(int)qv_form_value(form, "type")];
}

/* The stems that are soloed, in quotes, or NULL if none is. */
static char *list_solos(const QvProject *project)
{
    g_autoptr(GString) list = g_string_new(NULL);
    int n_layers = qv_project_n_layers(project), n_solos = 0;
    for (int stem = 0; stem <= n_layers; stem++) {
        const QvLayer *layer = stem < n_layers ? qv_project_layer(project, stem) : NULL;
        if (!(layer ? layer->mix.solo : project->remainder.solo) || ++n_solos > MAX_SOLOS_NAMED)
            continue;
        g_string_append(list, n_solos > 1 ? _(", ") : "");
        g_string_append_printf(list, _("“%s”"), layer ? layer->name : _("Remainder"));
    }
    if (n_solos > MAX_SOLOS_NAMED)
        g_string_append_printf(list, _(" and %d more"), n_solos - MAX_SOLOS_NAMED);
    return n_solos > 0 ? g_strdup(list->str) : NULL;
}

static gboolean write_sound(QvExportJob *job, GError **error)
{
    *(job->stems ? &job->export.stems_folder : &job->export.path) = job->path;
    return qv_export(job->source, job->project, &job->export, &job->clipped_peak, error);
}

static void accept_options(QvWindow *self, GtkWidget *form)
{
    int what = (int)qv_form_value(form, "what");
    QvRange span = qv_editor_span(self->editor);
    if (what == WHAT_SPAN && span.low == span.high) {
        qv_window_tell(self, _("Drag on the time ruler to select a span first"));
        return;
    }
    QvExportJob *job = qv_window_new_job(self, write_sound);
    gboolean has_solo = qv_form_control(form, "ignore-solo") != NULL;
    gboolean ignores_solo = has_solo && qv_form_value(form, "ignore-solo") != 0;
    job->stems = what == WHAT_STEMS;
    job->is_part = what != WHAT_MIX || (has_solo && !ignores_solo);
    job->suffix = job->export.stem_suffix = suffix_in(form);
    job->export.format = (QvSampleFormat)qv_form_value(form, "format");
    job->export.dither = qv_form_value(form, "dither") != 0;
    job->export.quality = qv_form_value(form, "quality");
    job->export.refuse_clipping = TRUE;
    for (int stem = 0; ignores_solo && stem <= qv_project_n_layers(job->project); stem++)
        qv_project_mix(job->project, stem)->solo = FALSE;
    if (what == WHAT_SPAN) {
        job->export.start = llround(span.low * qv_source_rate_hz(job->source));
        job->export.end = llround(span.high * qv_source_rate_hz(job->source));
    }
    if (what == WHAT_LAYER)
        qv_project_isolate(job->project, job->layer);
    qv_project_solo_removed(job->project);
    /* Stems go into a new folder, so that they replace nothing. */
    g_autofree char *ending = g_strconcat(_(" (edited)"), job->suffix, NULL);
    qv_window_choose_to_write(self,
                              job->stems ? _("Name a Folder for the Stems") : _("Export Sound As"),
                              job->stems ? _(" stems") : ending, qv_window_start_job);
}

static GtkWidget *row_of(GtkWidget *form, const char *name)
{
    return gtk_widget_get_ancestor(qv_form_control(form, name), ADW_TYPE_ACTION_ROW);
}

static void show_rows_that_apply(GtkWidget *form)
{
    gboolean is_lossy = qv_writer_is_lossy(suffix_in(form));
    gtk_widget_set_visible(row_of(form, "quality"), is_lossy);
    gtk_widget_set_visible(row_of(form, "format"), !is_lossy);
    gtk_widget_set_visible(row_of(form, "dither"), !is_lossy);
    if (qv_form_control(form, "ignore-solo"))
        gtk_widget_set_visible(row_of(form, "ignore-solo"),
                               (int)qv_form_value(form, "what") != WHAT_LAYER);
}

static void add_solo_row(GtkWidget *form, const char *solos)
{
    qv_form_add_switch(form, "ignore-solo", _("Export without the solo"));
    AdwActionRow *row = ADW_ACTION_ROW(row_of(form, "ignore-solo"));
    g_autofree char *markup = g_markup_printf_escaped(_("Solo silences all but %s"), solos);
    adw_action_row_set_subtitle(row, markup);
    adw_action_row_set_subtitle_lines(row, SOLO_LINES);
    GtkWidget *icon = gtk_image_new_from_icon_name("dialog-warning-symbolic");
    gtk_widget_add_css_class(icon, "warning");
    adw_action_row_add_prefix(row, icon);
}

static void add_quality_row(GtkWidget *form)
{
    GtkWidget *field =
        qv_form_add_number(form, "quality", _("Quality"), QV_QUALITY_LOWEST, QV_QUALITY_HIGHEST, 1);
    gtk_editable_set_width_chars(GTK_EDITABLE(field), 2);
    qv_settings_bind(field, "value", "export-quality");
    adw_action_row_set_subtitle(ADW_ACTION_ROW(row_of(form, "quality")),
                                _("1 is smallest, 10 is best"));
}

static void show_form(QvWindow *self, int what_at_first)
{
    GtkWidget *form = qv_form_new(GTK_WIDGET(self), _("Export Options"), _("_Export…"),
                                  G_CALLBACK(accept_options));
    GtkWidget *what =
        qv_form_add_choice(form, "what", _("Export"),
                           (const char *[]){_("The mix"), _("The selected span"),
                                            _("The selected layer"), _("All stems"), NULL});
    qv_form_set_value(form, "what", what_at_first);
    g_autofree char *solos = list_solos(qv_document_project(qv_window_document(self)));
    if (solos)
        add_solo_row(form, solos);
    GtkWidget *type = qv_form_add_choice(form, "type", _("File type"), TYPE_NAMES);
    qv_settings_bind(type, "selected", "export-flac");
    add_quality_row(form);
    qv_form_add_choice(form, "format", _("Samples"),
                       (const char *[]){_("As the recording"), _("16-bit"), _("24-bit"),
                                        _("32-bit"), _("32-bit float"), _("64-bit float"), NULL});
    qv_form_add_switch(form, "dither", _("Dither"));
    g_signal_connect_swapped(what, "notify::selected", G_CALLBACK(show_rows_that_apply), form);
    g_signal_connect_swapped(type, "notify::selected", G_CALLBACK(show_rows_that_apply), form);
    show_rows_that_apply(form);
    gtk_window_present(GTK_WINDOW(form));
}

void qv_window_export(QvWindow *self)
{
    show_form(self, WHAT_MIX);
}

void qv_window_export_span(QvWindow *self)
{
    if (self->exporting)
        qv_window_tell(self, _("Another export is still running"));
    else
        show_form(self, WHAT_SPAN);
}
