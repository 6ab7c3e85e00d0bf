#include "lanes/frequency-axis.h"

#include "lanes/lane.h"
#include "picture/axis.h"

/* Lengths are in pixels. */
#define PITCH_SPACING 26 /* the least between labels */
#define KEYS_WIDTH 14
#define BLACK_KEY_WIDTH 9
#define KEY_GAP 0.5
#define NOTE_NAME_WIDTH 29

#define DETAIL_OPACITY 0.55F

static const GdkRGBA WHITE_KEY = {0.82F, 0.82F, 0.84F, 1}, BLACK_KEY = {0.14F, 0.14F, 0.16F, 1};

enum {
    DEGREE_C = 0,
    DEGREE_F = 5
}; /* the white keys with no black one below */

static void draw_keys(cairo_t *cr, const QvView *view)
{
    double left = view->width - KEYS_WIDTH;
    gdk_cairo_set_source_rgba(cr, &WHITE_KEY);
    cairo_rectangle(cr, left, 0, KEYS_WIDTH, view->height);
    cairo_fill(cr);
    for (int note = (int)qv_hz_note(view->low_hz) - 1; qv_note_hz(note - 1) < view->high_hz;
         note++) {
        int degree = (note % 12 + 12) % 12;
        double top = qv_view_y(view, qv_note_hz(note + 0.5)),
               bottom = qv_view_y(view, qv_note_hz(note - 0.5));
        if (strchr(qv_label_note(note).text, "♯"[0])) {
            cairo_rectangle(cr, left, round(top), BLACK_KEY_WIDTH, round(bottom) - round(top));
            cairo_rectangle(cr, left, floor((top + bottom) / 2), KEYS_WIDTH, KEY_GAP);
        } else if (degree == DEGREE_C || degree == DEGREE_F) {
            cairo_rectangle(cr, left, floor(bottom), KEYS_WIDTH, KEY_GAP);
        }
    }
    gdk_cairo_set_source_rgba(cr, &BLACK_KEY);
    cairo_fill(cr);
}

void qv_draw_note_axis(GtkWidget *ruler, cairo_t *cr, const QvView *view)
{
    int right = view->width - KEYS_WIDTH;
    draw_keys(cr, view);
    g_autoptr(GArray) ticks = qv_axis_note_ticks(view, PITCH_SPACING);
    for (guint i = 0; i < ticks->len; i++) {
        const QvTick *tick = &g_array_index(ticks, QvTick, i);
        qv_lane_set_ink(ruler, cr, DETAIL_OPACITY);
        qv_lane_draw_label(
            ruler, cr, GRAPHENE_POINT_INIT(right - QV_LABEL_GAP - NOTE_NAME_WIDTH, tick->position),
            1, tick->detail.text);
        cairo_rectangle(cr, right, floor(tick->position), -QV_TICK_LENGTH, 1);
        cairo_fill(cr);
        qv_lane_set_ink(ruler, cr, QV_LABEL_OPACITY);
        qv_lane_draw_label(ruler, cr, GRAPHENE_POINT_INIT(right - QV_LABEL_GAP, tick->position), 1,
                           tick->label.text);
    }
}

void qv_draw_hertz_axis(GtkWidget *ruler, cairo_t *cr, const QvView *view)
{
    g_autoptr(GArray) ticks = qv_axis_hz_ticks(view, PITCH_SPACING);
    for (guint i = 0; i < ticks->len; i++) {
        const QvTick *tick = &g_array_index(ticks, QvTick, i);
        int length = *tick->label.text ? 2 * QV_TICK_LENGTH : QV_TICK_LENGTH;
        qv_lane_set_ink(ruler, cr, QV_TICK_OPACITY);
        cairo_rectangle(cr, view->width, floor(tick->position), -length, 1);
        cairo_fill(cr);
        qv_lane_set_ink(ruler, cr, QV_LABEL_OPACITY);
        if (*tick->label.text)
            qv_lane_draw_label(
                ruler, cr, GRAPHENE_POINT_INIT(view->width - length - QV_LABEL_GAP, tick->position),
                1, tick->label.text);
    }
}
