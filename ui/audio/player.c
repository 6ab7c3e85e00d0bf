#include "audio/player.h"

#include "audio/feeder.h"
#include "audio/output.h"

#include <glib/gi18n.h>

#define TICK_MS 25

struct _QvPlayer {
    GObject parent;
    QvSource *source;
    QvProject *project;
    char *device;
    QvOutput *output;
    QvFeeder *feeder; /* there whenever `output` is */
    QvRoute route;    /* `start` is the playhead */
    gboolean playing, running;
    guint tick;
    int n_underruns;
    double peak;
};

G_DEFINE_FINAL_TYPE(QvPlayer, qv_player, G_TYPE_OBJECT)

static void close_device(QvPlayer *self)
{
    g_clear_handle_id(&self->tick, g_source_remove);
    g_clear_pointer(&self->feeder, qv_feeder_free);
    g_clear_pointer(&self->output, qv_output_close);
    self->playing = self->running = FALSE;
    self->n_underruns = 0;
    self->peak = 0;
}

static void qv_player_finalize(GObject *object)
{
    QvPlayer *self = QV_PLAYER(object);
    close_device(self);
    qv_source_unref(self->source);
    qv_project_free(self->project);
    g_free(self->device);
    G_OBJECT_CLASS(qv_player_parent_class)->finalize(object);
}

static void qv_player_class_init(QvPlayerClass *class)
{
    G_OBJECT_CLASS(class)->finalize = qv_player_finalize;
    g_signal_new("changed", QV_TYPE_PLAYER, G_SIGNAL_RUN_LAST, 0, NULL, NULL, NULL, G_TYPE_NONE, 0);
    g_signal_new("message", QV_TYPE_PLAYER, G_SIGNAL_RUN_LAST, 0, NULL, NULL, NULL, G_TYPE_NONE, 1,
                 G_TYPE_STRING);
}

static void qv_player_init(G_GNUC_UNUSED QvPlayer *self)
{
}

QvPlayer *qv_player_new(QvSource *source, const QvProject *project)
{
    QvPlayer *self = g_object_new(QV_TYPE_PLAYER, NULL);
    self->source = qv_source_ref(source);
    self->project = qv_project_copy(project);
    return self;
}

/* A paused feeder follows every change too, so that playing starts at once. */
void qv_player_set_project(QvPlayer *self, const QvProject *project)
{
    qv_project_free(self->project);
    self->project = qv_project_copy(project);
    if (self->feeder)
        qv_feeder_set_project(self->feeder, project);
}

static void reroute(QvPlayer *self)
{
    if (self->feeder)
        qv_feeder_set_route(self->feeder, self->route);
    g_signal_emit_by_name(self, "changed");
}

void qv_player_open_device(QvPlayer *self, const char *device)
{
    gboolean was_playing = self->playing;
    g_autofree char *earlier = self->device; /* `device` may be this very string */
    self->device = g_strdup(device);
    close_device(self);
    g_autoptr(GError) error = NULL;
    QvAudioShape shape = {qv_source_rate_hz(self->source), qv_source_n_channels(self->source)};
    self->output = qv_output_open(device, shape, &error);
    if (self->output)
        self->feeder = qv_feeder_new(qv_output_deck(self->output), self->source, self->project);
    else
        g_signal_emit_by_name(self, "message", error->message);
    reroute(self);
    if (self->output && was_playing)
        qv_player_set_playing(self, TRUE);
}

gboolean qv_player_has_device(QvPlayer *self)
{
    return self->output != NULL;
}

gboolean qv_player_is_playing(QvPlayer *self)
{
    return self->playing;
}

/* The deck waits for the feeder, or it would play what was queued before the last change. */
static void run_when_settled(QvPlayer *self)
{
    self->running = self->playing && (self->running || qv_feeder_status(self->feeder).settled);
    qv_deck_set_running(qv_output_deck(self->output), self->running);
}

static gboolean on_tick(gpointer data)
{
    QvPlayer *self = data;
    g_autoptr(GError) error = NULL;
    QvDeck *deck = qv_output_deck(self->output);
    if (!qv_output_is_alive(self->output)) {
        close_device(self);
        g_signal_emit_by_name(self, "message", _("The sound device has gone, so playback stopped"));
    } else if (!qv_feeder_check(self->feeder, &error)) {
        qv_player_set_playing(self, FALSE);
        reroute(self);
        g_signal_emit_by_name(self, "message", error->message);
    } else {
        run_when_settled(self);
        QvFeederStatus status = qv_feeder_status(self->feeder);
        self->route.start = status.position;
        self->peak = qv_deck_take_peak(deck);
        if (qv_deck_n_underruns(deck) > self->n_underruns)
            g_signal_emit_by_name(self, "message",
                                  _("Rendering fell behind, so playback waited for it"));
        self->n_underruns = qv_deck_n_underruns(deck);
        if (status.finished) {
            qv_player_set_playing(self, FALSE);
            qv_player_seek(self, 0);
        }
    }
    g_signal_emit_by_name(self, "changed");
    return G_SOURCE_CONTINUE;
}

void qv_player_set_playing(QvPlayer *self, gboolean playing)
{
    if (playing && !self->playing && !(self->output && qv_output_is_alive(self->output)))
        qv_player_open_device(self, self->device);
    if (!self->output || playing == self->playing)
        return;
    self->playing = playing;
    self->peak = 0;
    g_clear_handle_id(&self->tick, g_source_remove);
    if (playing)
        self->tick = g_timeout_add(TICK_MS, on_tick, self);
    run_when_settled(self);
    g_signal_emit_by_name(self, "changed");
}

double qv_player_position_s(QvPlayer *self)
{
    return (double)self->route.start / qv_source_rate_hz(self->source);
}

static int64_t frame_at(QvPlayer *self, double time_s)
{
    return llround(CLAMP(time_s, 0, qv_source_duration_s(self->source)) *
                   qv_source_rate_hz(self->source));
}

void qv_player_seek(QvPlayer *self, double time_s)
{
    self->route.start = frame_at(self, time_s);
    reroute(self);
}

void qv_player_set_loop(QvPlayer *self, QvRange time_s)
{
    QvRoute *route = &self->route;
    route->loop_start = frame_at(self, time_s.low);
    route->loop_end = frame_at(self, time_s.high);
    if (route->loop_end > route->loop_start &&
        (route->start < route->loop_start || route->start >= route->loop_end))
        route->start = route->loop_start;
    reroute(self);
}

double qv_player_peak(QvPlayer *self)
{
    return self->peak;
}
