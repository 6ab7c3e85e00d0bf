/* A drag changes only what is shown, and is committed at the drop. So the renderer has one edit to
 * follow, and notes that are found meanwhile do not end the drag. */
#include "note-tool/note-tool.h"

#include "canvas/canvas-private.h"
#include "canvas/texture.h"
#include "note-tool/missed-note.h"
#include "note-tool/note-drag.h"
#include "note-tool/paint.h"
#include "picture/axis.h"
#include "select/handles.h"
#include "select/pointer.h"

#define KEY "qv-note-tool"
#define STEP_S 0.01 /* of an arrow key, as for a layer */
#define FINE_STEP_S 0.001
#define FINE_STEP_SEMITONES 0.1
#define NAMED_WIDTH 40 /* in pixels; a shorter note may have no room for its name */
#define VEIL 0.25F     /* the opacity of the black that sets the picture back from the notes */

struct QvNoteTool {
    QvNotePlayFunc play;
    gpointer play_data;

    gboolean is_pressed;
    gboolean has_moved;    /* or else it is a click */
    gboolean adds;         /* Shift was down at the press */
    gboolean had_nothing;  /* selected at the press */
    QvNoteDrag drag;       /* holds a reference to its note; a rubber band has none */
    QvNoteDrop *drop;      /* NULL unless notes are being dragged */
    QvSelection *held;     /* the drop's notes, or those that a rubber band adds to */
    gboolean is_searching; /* for a missed note */
    gint64 searched_us;    /* when that began */
    guint arrow_gesture;   /* makes a run of arrow keys one undo step; 0 before the first */
    gboolean stepping;     /* an arrow key is committing */

    QvMark *lit; /* a reference, or NULL */
    QvPartials partials;
    QvWords *words;
    GdkTexture *texture; /* NULL if no note shows */
    gboolean is_painted;
    QvView painted_view;
    int painted_scale;
    QvShowing painted_showing;
};

static QvSelection *selection_of(QvCanvas *canvas)
{
    return qv_selection_of(canvas->document);
}

static void set_notes(QvSelection *selection, const GArray *notes)
{
    qv_selection_set(selection, (const QvPlacedMark *)notes->data, notes->len);
}

static void select_note(QvCanvas *canvas, QvPlacedMark placed)
{
    g_autoptr(GArray) notes = qv_placed_marks_new();
    g_array_append_val(notes, placed);
    qv_select_marks(canvas->document, notes);
}

static void repaint(QvCanvas *canvas)
{
    canvas->note_tool->is_painted = FALSE;
    gtk_widget_queue_draw(GTK_WIDGET(canvas));
}

static void play_selected(QvCanvas *canvas, gboolean alone)
{
    QvNoteTool *self = canvas->note_tool;
    self->play(self->play_data, qv_document_project(canvas->document),
               qv_selection_marks(selection_of(canvas)), alone);
}

static QvNoteHit note_at(QvCanvas *canvas, QvPixel at)
{
    QvView view = qv_canvas_view(canvas);
    return qv_note_hit(qv_document_project(canvas->document), &view, at);
}

static QvPoint pointer_point(QvCanvas *canvas)
{
    QvView view = qv_canvas_view(canvas);
    return (QvPoint){qv_view_time_s(&view, canvas->x), qv_view_hz(&view, canvas->y)};
}

static void light(QvCanvas *canvas, QvMark *note)
{
    QvNoteTool *self = canvas->note_tool;
    if (note == self->lit)
        return;
    g_clear_pointer(&self->lit, qv_mark_unref);
    if (note) {
        self->lit = qv_mark_ref(note);
        qv_partials_measure(&self->partials, note, qv_backdrop_picture(canvas->backdrop));
    }
    repaint(canvas);
}

void qv_note_tool_hover(QvCanvas *canvas)
{
    QvNoteTool *self = canvas->note_tool;
    if (self->is_pressed || canvas->tool != &qv_notes_tool)
        return;
    QvNoteHit hit = {0};
    if (canvas->drag.points->len > 0)
        hit = note_at(canvas, (QvPixel){canvas->x, canvas->y});
    light(canvas, hit.placed.mark);
    const char *cursor = self->is_searching ? "progress" : qv_notes_tool.cursor;
    if (hit.placed.mark)
        cursor = hit.part == QV_NOTE_BODY ? "move" : "ew-resize";
    gtk_widget_set_cursor_from_name(GTK_WIDGET(canvas), cursor);
}

void qv_note_tool_aim(QvCanvas *canvas, QvPixel at)
{
    QvPlacedMark placed = note_at(canvas, at).placed;
    if (placed.mark && !qv_selection_has(selection_of(canvas), placed))
        select_note(canvas, placed);
}

gboolean qv_note_tool_is_pressed(QvCanvas *canvas)
{
    return canvas->note_tool && canvas->note_tool->is_pressed;
}

static void play_one(QvCanvas *canvas, const QvProject *project, QvPlacedMark placed)
{
    g_autoptr(GArray) notes = qv_placed_marks_new();
    g_array_append_val(notes, placed);
    canvas->note_tool->play(canvas->note_tool->play_data, project, notes, TRUE);
}

static void end_drag(QvNoteTool *self)
{
    self->is_pressed = FALSE;
    g_clear_pointer(&self->drop, qv_note_drop_free);
    g_clear_pointer(&self->drag.held.placed.mark, qv_mark_unref);
    qv_selection_set(self->held, NULL, 0);
}

void qv_note_tool_press(QvCanvas *canvas, GdkModifierType modifiers)
{
    QvNoteTool *self = canvas->note_tool;
    QvSelection *selection = selection_of(canvas);
    QvNoteHit hit = note_at(canvas, (QvPixel){canvas->x, canvas->y});
    end_drag(self);
    self->is_pressed = TRUE;
    self->has_moved = FALSE;
    self->adds = (modifiers & GDK_SHIFT_MASK) != 0;
    self->had_nothing = qv_selection_marks(selection)->len == 0;
    self->drag = (QvNoteDrag){.held = hit, .from = pointer_point(canvas)};
    if (hit.placed.mark) {
        qv_mark_ref(hit.placed.mark);
        /* With Shift, it is not yet known whether this adds the note or drags it freely. */
        if (!self->adds && !qv_selection_has(selection, hit.placed))
            select_note(canvas, hit.placed);
        play_one(canvas, qv_document_project(canvas->document), hit.placed);
    } else if (self->adds) {
        set_notes(self->held, qv_selection_marks(selection));
    } else {
        qv_selection_set(selection, NULL, 0);
    }
}

static QvPixelBox band_of(QvCanvas *canvas, const QvView *view)
{
    return qv_pixel_box_between(qv_pixel_of(view, canvas->note_tool->drag.from),
                                (QvPixel){canvas->x, canvas->y});
}

/* Each new step of the scale is played, so that the ear can find the right one. */
static void drag_notes(QvCanvas *canvas, const QvView *view)
{
    QvNoteTool *self = canvas->note_tool;
    g_autoptr(QvNoteDrop) last = self->drop;
    self->drop = qv_note_drop_new(canvas->document, view, &self->drag);
    repaint(canvas);
    if (!self->drop)
        return;
    set_notes(self->held, self->drop->notes);
    if (!self->drag.is_free && self->drop->move.semitones != (last ? last->move.semitones : 0))
        play_one(canvas, self->drop->project,
                 (QvPlacedMark){self->drag.held.placed.layer_id, self->drop->held});
}

void qv_note_tool_drag(QvCanvas *canvas, GdkModifierType modifiers)
{
    QvNoteTool *self = canvas->note_tool;
    QvView view = qv_canvas_view(canvas);
    QvPixelBox band = band_of(canvas, &view);
    QvPlacedMark held = self->drag.held.placed;
    if (!self->has_moved) {
        if (hypot(band.right - band.left, band.bottom - band.top) <= QV_CLICK_PIXELS)
            return;
        self->has_moved = TRUE;
        if (held.mark && self->adds &&
            note_at(canvas, qv_pixel_of(&view, self->drag.from)).placed.mark == held.mark &&
            !qv_selection_has(selection_of(canvas), held))
            select_note(canvas, held);
    }
    self->drag.to = pointer_point(canvas);
    self->drag.is_free = (modifiers & GDK_SHIFT_MASK) != 0;
    self->drag.copies = (modifiers & (GDK_ALT_MASK | GDK_CONTROL_MASK)) != 0;
    if (held.mark) {
        drag_notes(canvas, &view);
        return;
    }
    g_autoptr(GArray) notes = qv_notes_hit_all(qv_document_project(canvas->document), &view, band);
    const GArray *earlier = qv_selection_marks(self->held);
    g_array_append_vals(notes, earlier->data, earlier->len);
    set_notes(selection_of(canvas), notes);
}

static void drop_notes(QvCanvas *canvas)
{
    QvView view = qv_canvas_view(canvas);
    g_autoptr(QvNoteDrop) drop =
        qv_note_drop_new(canvas->document, &view, &canvas->note_tool->drag);
    if (!drop || !drop->is_change ||
        !qv_document_commit(canvas->document, qv_project_copy(drop->project), 0))
        return;
    set_notes(selection_of(canvas), drop->notes);
    play_selected(canvas, FALSE);
}

static void on_searched(gpointer data, gboolean found)
{
    QvCanvas *canvas = data;
    canvas->note_tool->is_searching = FALSE;
    if (canvas->tool != &qv_notes_tool)
        qv_note_tool_reset(canvas);
    else if (found)
        play_selected(canvas, TRUE);
    qv_note_tool_hover(canvas);
}

/* A click that has nothing to deselect adds a note. So does a double click, by its second click,
 * and it must not add two. */
static void click_on_nothing(QvCanvas *canvas)
{
    QvNoteTool *self = canvas->note_tool;
    int double_click_ms = 0;
    g_object_get(gtk_widget_get_settings(GTK_WIDGET(canvas)), "gtk-double-click-time",
                 &double_click_ms, NULL);
    if (self->adds || !self->had_nothing || self->is_searching ||
        g_get_monotonic_time() - self->searched_us < double_click_ms * G_TIME_SPAN_MILLISECOND)
        return;
    self->is_searching = TRUE;
    self->searched_us = g_get_monotonic_time();
    qv_add_missed_note(canvas->document, self->drag.from, on_searched, canvas);
}

static void click_on_note(QvCanvas *canvas)
{
    QvView view = qv_canvas_view(canvas);
    g_autoptr(GArray) notes = qv_placed_marks_new();
    QvPlacedMark placed = note_at(canvas, qv_pixel_of(&view, canvas->note_tool->drag.from)).placed;
    if (!placed.mark) /* it has gone since the press */
        return;
    g_array_append_val(notes, placed);
    if (canvas->note_tool->adds)
        qv_toggle_marks(selection_of(canvas), notes);
    else
        qv_select_marks(canvas->document, notes);
}

void qv_note_tool_release(QvCanvas *canvas)
{
    QvNoteTool *self = canvas->note_tool;
    gboolean is_on_note = self->drag.held.placed.mark != NULL;
    if (is_on_note && self->has_moved)
        drop_notes(canvas);
    else if (is_on_note)
        click_on_note(canvas);
    else if (!self->has_moved)
        click_on_nothing(canvas);
    end_drag(self);
    repaint(canvas);
}

void qv_note_tool_reset(QvCanvas *canvas)
{
    if (!canvas->note_tool)
        return;
    end_drag(canvas->note_tool);
    light(canvas, NULL);
    qv_selection_set(selection_of(canvas), NULL, 0);
}

/* Up and down go by the first note's step in the scale. */
static gboolean step(QvCanvas *canvas, int later, int higher, gboolean is_fine)
{
    QvNoteTool *self = canvas->note_tool;
    const GArray *notes = qv_selection_marks(selection_of(canvas));
    if (notes->len == 0 || self->is_pressed)
        return TRUE;
    QvNoteScale scale = qv_note_scale_of(canvas->document);
    QvNoteMove move = {.later_s =
                           qv_notes_limit_later_s(notes, later * (is_fine ? FINE_STEP_S : STEP_S),
                                                  qv_source_duration_s(canvas->drag.source)),
                       .semitones = higher * FINE_STEP_SEMITONES};
    if (higher && !is_fine) {
        double hz = qv_note_heard_hz(g_array_index(notes, QvPlacedMark, 0).mark);
        move.semitones = qv_note_scale_step(scale, hz, higher);
        move.scale = &scale;
    }
    if (move.later_s == 0 && move.semitones == 0)
        return TRUE;
    QvProject *project = qv_document_copy(canvas->document);
    qv_notes_move(project, notes, move);
    if (!self->arrow_gesture)
        self->arrow_gesture = qv_document_new_gesture(canvas->document);
    self->stepping = TRUE;
    qv_document_commit(canvas->document, project, self->arrow_gesture);
    self->stepping = FALSE;
    play_selected(canvas, FALSE);
    return TRUE;
}

static gboolean on_arrow(GtkWidget *widget, GVariant *arguments, G_GNUC_UNUSED gpointer data)
{
    int later = 0, higher = 0;
    gboolean is_fine = FALSE;
    g_variant_get(arguments, "(iib)", &later, &higher, &is_fine);
    QvCanvas *canvas = QV_CANVAS(widget);
    return canvas->tool == &qv_notes_tool && step(canvas, later, higher, is_fine);
}

static void add_arrow_keys(QvCanvas *canvas)
{
    static const struct {
        guint key;
        int later, higher;
    } ARROWS[] = {
        {GDK_KEY_Left, -1, 0}, {GDK_KEY_Right, 1, 0}, {GDK_KEY_Up, 0, 1}, {GDK_KEY_Down, 0, -1}};
    GtkEventController *keys = gtk_shortcut_controller_new();
    for (size_t a = 0; a < G_N_ELEMENTS(ARROWS); a++)
        for (gboolean is_fine = FALSE; is_fine <= TRUE; is_fine++)
            gtk_shortcut_controller_add_shortcut(
                GTK_SHORTCUT_CONTROLLER(keys),
                gtk_shortcut_new_with_arguments(
                    gtk_keyval_trigger_new(ARROWS[a].key, is_fine ? GDK_SHIFT_MASK : 0),
                    gtk_callback_action_new(on_arrow, NULL, NULL), "(iib)", ARROWS[a].later,
                    ARROWS[a].higher, is_fine));
    gtk_widget_add_controller(GTK_WIDGET(canvas), keys);
}

static void paint(QvCanvas *canvas)
{
    QvNoteTool *self = canvas->note_tool;
    const QvNoteDrop *drop = self->drop;
    QvNoteScale scale = qv_note_scale_of(canvas->document);
    QvNoteScene scene = {
        .project = drop ? drop->project : qv_document_project(canvas->document),
        .selection = drop ? self->held : selection_of(canvas),
        .view = self->painted_view,
        .scale = self->painted_scale,
        .is_quiet = canvas->tool != &qv_notes_tool,
        .over_result = canvas->showing == QV_SHOWING_RESULT,
        .lit = drop ? drop->held : self->lit,
        .partials = &self->partials,
        .lanes =
            drop && self->drag.held.part == QV_NOTE_BODY && drop->move.later_s == 0 ? &scale : NULL,
    };
    guint32 *pixels = qv_notes_paint(&scene, self->words);
    g_clear_object(&self->texture);
    if (pixels)
        self->texture = qv_texture_new_take(pixels, scene.scale * scene.view.width,
                                            scene.scale * scene.view.height);
    self->is_painted = TRUE;
}

void qv_note_tool_snapshot(QvCanvas *canvas, const QvView *view, GtkSnapshot *snapshot)
{
    QvNoteTool *self = canvas->note_tool;
    if (!self || (canvas->showing != QV_SHOWING_LAYERS && canvas->tool != &qv_notes_tool))
        return;
    int scale = gtk_widget_get_scale_factor(GTK_WIDGET(canvas));
    if (!self->is_painted || scale != self->painted_scale ||
        !qv_view_equal(view, &self->painted_view) || canvas->showing != self->painted_showing) {
        self->painted_view = *view;
        self->painted_scale = scale;
        self->painted_showing = canvas->showing;
        paint(canvas);
    }
    graphene_rect_t bounds = GRAPHENE_RECT_INIT(0, 0, view->width, view->height);
    if (canvas->tool == &qv_notes_tool && canvas->showing == QV_SHOWING_LAYERS)
        gtk_snapshot_append_color(snapshot, &(GdkRGBA){0, 0, 0, VEIL}, &bounds);
    if (self->texture)
        qv_texture_snapshot(self->texture, GTK_WIDGET(canvas), &bounds, snapshot);
    if (self->is_pressed && self->has_moved && !self->drag.held.placed.mark)
        qv_rubber_band_snapshot(band_of(canvas, view), view, snapshot);
}

char *qv_note_tool_label(QvCanvas *canvas)
{
    const QvNoteTool *self = canvas->note_tool;
    if (self && self->drop)
        return qv_note_drop_describe(self->drop, &self->drag);
    if (!self || !self->lit || (self->is_pressed && self->has_moved))
        return NULL;
    QvView view = qv_canvas_view(canvas);
    QvPixelBox capsule = qv_note_heard_capsule(self->lit, &view);
    return capsule.right - capsule.left < NAMED_WIDTH
               ? g_strdup(qv_label_pitch(qv_note_heard_hz(self->lit)).text)
               : NULL;
}

/* Deselecting, as by Escape, calls a drag off. */
static void on_selection_changed(QvCanvas *canvas)
{
    QvNoteTool *self = canvas->note_tool;
    if (!self->stepping)
        self->arrow_gesture = 0;
    if (!qv_selection_has(selection_of(canvas), self->drag.held.placed))
        g_clear_pointer(&self->drop, qv_note_drop_free);
    repaint(canvas);
}

static void on_project_changed(QvCanvas *canvas)
{
    qv_note_tool_hover(canvas);
    repaint(canvas);
}

static void note_tool_free(gpointer data)
{
    QvNoteTool *self = data;
    end_drag(self);
    g_object_unref(self->held);
    g_clear_pointer(&self->lit, qv_mark_unref);
    g_clear_object(&self->texture);
    qv_words_free(self->words);
    g_free(self);
}

void qv_note_tool_attach(QvCanvas *canvas, QvNotePlayFunc play, gpointer data)
{
    QvNoteTool *self = canvas->note_tool = g_new0(QvNoteTool, 1);
    self->play = play;
    self->play_data = data;
    self->held = g_object_new(QV_TYPE_SELECTION, NULL);
    self->words = qv_words_new(gtk_widget_get_pango_context(GTK_WIDGET(canvas)));
    g_object_set_data_full(G_OBJECT(canvas), KEY, self, note_tool_free);
    g_signal_connect_object(selection_of(canvas), "changed", G_CALLBACK(on_selection_changed),
                            canvas, G_CONNECT_SWAPPED);
    g_signal_connect_object(canvas->document, "changed", G_CALLBACK(on_project_changed), canvas,
                            G_CONNECT_SWAPPED);
    add_arrow_keys(canvas);
}
