#include "render/budget.h"

#include "base/compare.h"
#include "base/error.h"
#include "edit/note.h"
#include "render/coverage.h"
#include "render/mixer.h"
#include "render/note-fits.h"

#include <glib/gi18n-lib.h>

/* The slices whose shares are held for one hop of output: its own two, and for a transposer one
 * more to each side. */
#define SLICES_IN_PLACE 2
#define SLICES_TRANSPOSED 4
#define BLOCK_SLICES 2 /* the least that a block takes at a ratio of 1, in the bytes of a share */
#define TRANSPOSER_SLICES 2 /* its state and its output, in the bytes of a share */
#define NOTE_COPIES 3       /* of an edited note: as it is taken, with its gain, and transposed */

/* From this time on, so many more bytes and layers are held. */
typedef struct {
    double time_s, n_bytes;
    int n_layers;
} Step;

static gboolean is_neutral(const QvProject *project, int index)
{
    const QvLayer *layer = qv_project_layer(project, index);
    return layer->semitones == 0 && layer->shift_s == 0 && !layer->copy &&
           qv_project_stem_gain(project, index) ==
               qv_project_stem_gain(project, qv_project_n_layers(project));
}

static void add_stay(GArray *steps, const QvLayer *layer, QvRange time_s, double n_bytes)
{
    Step both[] = {{time_s.low + layer->shift_s, n_bytes, 1},
                   {time_s.high + layer->shift_s, -n_bytes, -1}};
    g_array_append_vals(steps, both, G_N_ELEMENTS(both));
}

static void add_shares(GArray *steps, const QvGridParams *grid, const QvLayer *layer,
                       gboolean interactive)
{
    double slice_frames = (double)qv_grid_slice_frames_for(grid);
    double hop_s = slice_frames / 2 / grid->rate_hz,
           share_bytes = sizeof(float) * slice_frames * grid->n_channels;
    gboolean is_transposed = layer->semitones != 0;
    int n_held = (is_transposed ? SLICES_TRANSPOSED : SLICES_IN_PLACE) +
                 (interactive ? 2 * QV_SPARE_HOPS : 0);
    double margin_s = hop_s * (n_held + 1) / 2;
    g_autoptr(GArray) coverage = qv_coverage_new(layer, margin_s);
    for (guint i = 0; i < coverage->len; i++) {
        QvRange time_s = g_array_index(coverage, QvRange, i);
        double n_slices = fmin(n_held, 2 + (time_s.high - time_s.low - 2 * margin_s) / hop_s);
        double n_bytes = share_bytes * (n_slices + (is_transposed ? TRANSPOSER_SLICES : 0));
        add_stay(steps, layer, time_s, n_bytes);
    }
}

/* A layer of notes holds its share and its edited notes for `held_s` around what is rendered.
 * Returns FALSE if it needs no fit. */
static gboolean add_notes(GArray *steps, const QvGridParams *grid, const QvLayer *layer,
                          double held_s, gboolean needs_share)
{
    double second_bytes = sizeof(float) * (double)grid->rate_hz * grid->n_channels;
    guint n_before = steps->len;
    if (needs_share && layer->marks->len > 0)
        add_stay(steps, layer, QV_EVERYTHING, second_bytes * held_s * NOTE_COPIES);
    for (guint i = 0; i < layer->marks->len; i++) {
        const QvMark *note = layer->marks->pdata[i];
        if (!qv_note_is_edited(note))
            continue;
        QvFrames frames = qv_note_frames(note, grid->rate_hz);
        double start_s = (double)frames.start / grid->rate_hz + note->note.shift_s + layer->shift_s;
        double length_s = (double)(frames.end - frames.start) / grid->rate_hz;
        double n_bytes = second_bytes * fmin(length_s, held_s) * NOTE_COPIES;
        Step both[] = {{start_s - held_s / 2, n_bytes, 0},
                       {start_s + length_s + held_s / 2, -n_bytes, 0}};
        g_array_append_vals(steps, both, G_N_ELEMENTS(both));
    }
    return steps->len > n_before;
}

/* Returns the bytes of the fits. */
static double add_note_layers(GArray *steps, const QvGridParams *grid, const QvProject *project,
                              gboolean interactive)
{
    double hop_s = (double)qv_grid_slice_frames_for(grid) / 2 / grid->rate_hz;
    double held_s = hop_s * (SLICES_IN_PLACE + (interactive ? 2 * QV_SPARE_HOPS : 0));
    gboolean needs_fits = FALSE, any_marks_below = FALSE;
    for (int l = qv_project_n_layers(project); l-- > 0;) {
        const QvLayer *layer = qv_project_layer(project, l);
        if (layer->has_notes)
            needs_fits |=
                add_notes(steps, grid, layer, held_s, any_marks_below || !is_neutral(project, l));
        any_marks_below |= !layer->has_notes;
    }
    return needs_fits
               ? qv_note_fits_n_bytes(grid->rate_hz, grid->n_channels, (int)g_get_num_processors())
               : 0;
}

/* What is held where the bytes are most. */
static Step busiest(GArray *steps)
{
    g_array_sort(steps, qv_compare_doubles);
    Step held = {0}, most = {0};
    for (guint i = 0; i < steps->len; i++) {
        held.n_bytes += g_array_index(steps, Step, i).n_bytes;
        held.n_layers += g_array_index(steps, Step, i).n_layers;
        most = held.n_bytes > most.n_bytes ? held : most;
    }
    return most;
}

/* A thread's block in the transposer: a row for each band, whose columns grow with the ratio. */
static double transposer_bytes(const QvGridParams *grid, const QvProject *project)
{
    double most = 0;
    for (int l = 0; l < qv_project_n_layers(project); l++) {
        double semitones = qv_project_layer(project, l)->semitones;
        if (semitones != 0)
            most = MAX(most, exp2(MAX(semitones, 0) / 12));
    }
    return most * BLOCK_SLICES * sizeof(float) * (double)grid->slicing.slice_frames *
           grid->n_channels;
}

gboolean qv_budget_check(const QvGridParams *grid, const QvProject *project, gboolean interactive,
                         GError **error)
{
    double slice_frames = (double)qv_grid_slice_frames_for(grid);
    double grid_bytes = slice_frames * (48 + 16 * grid->settings.overlap); /* with its plans */
    /* A slice, its spectra and a share, with what is needed to make them. */
    double work_bytes = slice_frames * 24 * grid->n_channels;
    int n_layers = qv_project_n_layers(project);
    g_autoptr(GArray) steps = g_array_new(FALSE, FALSE, sizeof(Step));
    grid_bytes += add_note_layers(steps, grid, project, interactive);
    grid_bytes += transposer_bytes(grid, project);
    if (grid->whole_frames > 0)
        return qv_check_memory(grid_bytes + n_layers * work_bytes + busiest(steps).n_bytes, error);
    grid_bytes += n_layers > 0 ? work_bytes : 0;
    if (!qv_check_memory(grid_bytes, error))
        return FALSE;
    for (int l = 0; l < n_layers; l++)
        if (interactive || !is_neutral(project, l))
            add_shares(steps, grid, qv_project_layer(project, l), interactive);
    Step most = busiest(steps);
    if (qv_check_memory(grid_bytes + most.n_bytes, error))
        return TRUE;
    if (most.n_layers > 1)
        g_prefix_error(
            error,
            ngettext("%d layer sounds at once. ", "%d layers sound at once. ", most.n_layers),
            most.n_layers);
    return FALSE;
}
