/* Masks and the spectrogram as PNG files. */
#include "edit/mask-image.h"
#include "io/png-writer.h"
#include "picture/colour-map.h"
#include "picture/picture.h"
#include "repair/repair-layer.h"
#include "settings.h"
#include "window/form.h"
#include "window/window-private.h"

#include <glib/gi18n.h>

static gboolean on_progress(double fraction, gpointer data, GError **error)
{
    const QvExport *export = data;
    export->progress(fraction, export->data);
    return !g_cancellable_set_error_if_cancelled(export->cancellable, error);
}

static gboolean write_spectrogram(QvExportJob *job, GError **error)
{
    QvView view;
    g_autoptr(QvPicture) picture =
        qv_picture_new(job->source, &job->project->transform, NULL, NULL, error);
    if (!picture || !qv_mask_image_view(job->source, &job->project->transform, &view, error) ||
        !qv_picture_wait_watched(picture, &view, on_progress, &job->export, error))
        return FALSE;
    size_t n_pixels = (size_t)view.width * view.height;
    g_autofree float *levels_db = g_new(float, n_pixels);
    g_autofree guint32 *pixels = g_new(guint32, n_pixels);
    QvColourScale scale = qv_colour_scale_new(QV_MAP_EMBER);
    QvRange range_db = qv_picture_wait_range_db(picture);
    scale.low_db = range_db.low;
    scale.high_db = range_db.high;
    qv_picture_levels(picture, &view, levels_db);
    qv_colour_scale_apply(&scale, levels_db, n_pixels, pixels);
    return qv_png_save(job->path, (QvPixels){view.width, view.height, .colour = pixels}, error);
}

static gboolean write_mask(QvExportJob *job, GError **error)
{
    QvView view;
    return qv_mask_image_view(job->source, &job->project->transform, &view, error) &&
           qv_mask_image_save(qv_project_layer(job->project, job->layer), &view, job->scale,
                              job->path, error);
}

void qv_window_export_spectrogram(QvWindow *self)
{
    qv_window_new_job(self, write_spectrogram);
    qv_window_choose_to_write(self, _("Export Spectrogram"), _(" spectrogram.png"),
                              qv_window_start_job);
}

static void add_scale(GtkWidget *form)
{
    qv_settings_bind(qv_form_add_choice(form, "scale", _("Grey is"),
                                        (const char *[]){_("Decibels"), _("Linear"), NULL}),
                     "selected", "mask-scale");
}

static void accept_export(QvWindow *self, GtkWidget *form)
{
    qv_window_new_job(self, write_mask)->scale = (QvImageScale)qv_form_value(form, "scale");
    qv_window_choose_to_write(self, _("Export Mask As"), _(" mask.png"), qv_window_start_job);
}

void qv_window_export_mask(QvWindow *self)
{
    GtkWidget *form =
        qv_form_new(GTK_WIDGET(self), _("Export Mask"), _("_Export…"), G_CALLBACK(accept_export));
    add_scale(form);
    gtk_window_present(GTK_WINDOW(form));
}

static void import_from(QvWindow *self, const char *path)
{
    QvDocument *document = qv_window_document(self);
    g_autoptr(QvProject) project = qv_document_copy(document);
    g_autoptr(GError) error = NULL;
    QvView view;
    g_autoptr(QvMark) mark =
        qv_mask_image_view(qv_document_source(document), &project->transform, &view, &error)
            ? qv_mask_image_load(path, &view, &error)
            : NULL;
    if (!mark) {
        qv_window_fail(self, _("Could Not Import"), error);
        return;
    }
    mark->scale = self->import_scale;
    mark->negative = self->import_negative;
    int index = qv_index_under_repairs(project, qv_document_selected(document));
    g_autofree char *name = g_filename_display_basename(path);
    qv_layer_add_mark(qv_project_insert_auto_layer(project, index, name), mark);
    qv_document_commit(document, g_steal_pointer(&project), 0);
    qv_document_select(document, index);
}

static void accept_import(QvWindow *self, GtkWidget *form)
{
    self->import_scale = (QvImageScale)qv_form_value(form, "scale");
    self->import_negative = qv_form_value(form, "negative") != 0;
    qv_window_choose_to_read(self, _("Import Mask From"), "image/png", import_from);
}

void qv_window_import_mask(QvWindow *self)
{
    GtkWidget *form =
        qv_form_new(GTK_WIDGET(self), _("Import Mask"), _("_Choose…"), G_CALLBACK(accept_import));
    add_scale(form);
    qv_form_add_switch(form, "negative", _("Black selects, not white"));
    gtk_window_present(GTK_WINDOW(form));
}
