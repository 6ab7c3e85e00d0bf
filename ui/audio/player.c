#include "audio/player.h"

#include "audio/feeder.h"
#include "audio/output.h"

#include <glib/gi18n.h>

#define TICK_MS 25 /* often enough for the playhead and the meter to move smoothly */
#define STEREO 2
#define UNDERRUN_MESSAGE_GAP_US (10L * G_USEC_PER_SEC) /* a busy machine has them in runs */

struct _QvPlayer {
    GObject parent;
    QvSource *source;
    QvProject *project;
    char *device;
    int n_speakers;
    QvOutput *output;
    QvFeeder *feeder;      /* there once `output` has opened */
    QvRoute route;         /* `start` is the playhead */
    QvProject *auditioned; /* plays in place of `project`, or NULL */
    QvRoute route_before;  /* the audition */
    gboolean playing, running;
    gboolean is_stalled;   /* and the user has been told */
    gboolean has_released; /* the device, to another player */
    guint tick;
    int n_render_underruns, n_device_underruns; /* when last looked at */
    gint64 next_underrun_message_us;
    double peak, volume;
};

G_DEFINE_FINAL_TYPE(QvPlayer, qv_player, G_TYPE_OBJECT)

static void close_device(QvPlayer *self)
{
    g_clear_pointer(&self->feeder, qv_feeder_free);
    g_clear_pointer(&self->output, qv_output_close);
    self->running = FALSE;
    self->n_render_underruns = self->n_device_underruns = 0;
    self->peak = 0;
}

static void qv_player_finalize(GObject *object)
{
    QvPlayer *self = QV_PLAYER(object);
    g_clear_handle_id(&self->tick, g_source_remove);
    close_device(self);
    qv_source_unref(self->source);
    qv_project_free(self->project);
    g_clear_pointer(&self->auditioned, qv_project_free);
    g_free(self->device);
    G_OBJECT_CLASS(qv_player_parent_class)->finalize(object);
}

static void qv_player_class_init(QvPlayerClass *class)
{
    G_OBJECT_CLASS(class)->finalize = qv_player_finalize;
    g_signal_new("changed", QV_TYPE_PLAYER, G_SIGNAL_RUN_LAST, 0, NULL, NULL, NULL, G_TYPE_NONE, 0);
    g_signal_new("message", QV_TYPE_PLAYER, G_SIGNAL_RUN_LAST, 0, NULL, NULL, NULL, G_TYPE_NONE, 1,
                 G_TYPE_STRING);
    g_signal_new("device-refused", QV_TYPE_PLAYER, G_SIGNAL_RUN_LAST, 0, NULL, NULL, NULL,
                 G_TYPE_BOOLEAN, 0);
}

static void qv_player_init(QvPlayer *self)
{
    self->device = g_strdup("");
    self->n_speakers = STEREO;
    self->volume = 1;
}

QvPlayer *qv_player_new(QvSource *source, const QvProject *project)
{
    QvPlayer *self = g_object_new(QV_TYPE_PLAYER, NULL);
    self->source = qv_source_ref(source);
    self->project = qv_project_copy(project);
    return self;
}

static void end_audition(QvPlayer *self)
{
    if (self->auditioned)
        qv_player_set_playing(self, FALSE);
}

/* A paused feeder follows every change too, so that playing starts at once. */
void qv_player_set_project(QvPlayer *self, const QvProject *project)
{
    end_audition(self);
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

static void tell(QvPlayer *self, const char *message)
{
    g_signal_emit_by_name(self, "message", message);
}

/* The crossfader waits for the feeder, or it would play what was queued before the last change. */
static void run_when_settled(QvPlayer *self)
{
    if (!self->feeder)
        return;
    self->running = self->playing && (self->running || qv_feeder_status(self->feeder).settled);
    qv_crossfader_set_running(qv_output_crossfader(self->output), self->running);
}

static void return_from_audition(QvPlayer *self)
{
    if (!self->auditioned)
        return;
    g_clear_pointer(&self->auditioned, qv_project_free);
    self->route = self->route_before;
    if (self->feeder) {
        qv_feeder_set_project(self->feeder, self->project);
        qv_feeder_set_route(self->feeder, self->route);
    }
}

static void on_device_failed(QvPlayer *self)
{
    const char *reason = qv_output_failure(self->output);
    gboolean is_freed = FALSE;
    if (reason)
        g_signal_emit_by_name(self, "device-refused", &is_freed);
    if (is_freed) {
        qv_player_open_device(self, NULL);
        return;
    }
    g_autofree char *message = reason
                                   ? g_strdup_printf(_("No sound device to play on (%s)"), reason)
                                   : g_strdup(_("The sound device has gone, so playback stopped"));
    close_device(self);
    self->playing = self->is_stalled = FALSE;
    return_from_audition(self);
    tell(self, message);
}

/* A stream that has stalled may never start again, so a new one waits in its place. */
static void on_device_stalled(QvPlayer *self)
{
    if (!self->is_stalled)
        tell(self, _("The sound device is not answering. Playback waits for it."));
    self->is_stalled = TRUE;
    if (qv_output_crossfader(self->output))
        qv_player_open_device(self, NULL);
}

static void on_device_opened(QvPlayer *self)
{
    self->is_stalled = FALSE;
    qv_player_set_volume(self, self->volume);
    self->feeder = qv_feeder_new(qv_output_crossfader(self->output), self->source,
                                 self->auditioned ? self->auditioned : self->project);
    qv_feeder_set_route(self->feeder, self->route);
    if (qv_output_is_fallback(self->output))
        tell(self, _("The chosen sound device is not there, so the default one plays"));
}

static void report_underruns(QvPlayer *self)
{
    int n_render = qv_crossfader_n_underruns(qv_output_crossfader(self->output));
    int n_device = qv_output_n_underruns(self->output);
    gint64 now_us = g_get_monotonic_time();
    if (n_render > self->n_render_underruns)
        tell(self, _("Rendering fell behind, so playback waited for it"));
    if (n_device > self->n_device_underruns && now_us >= self->next_underrun_message_us) {
        g_autofree char *message = g_strdup_printf(
            ngettext(
                "The sound device has dropped out %d time. The gap is not in your recording.",
                "The sound device has dropped out %d times. The gaps are not in your recording.",
                n_device),
            n_device);
        self->next_underrun_message_us = now_us + UNDERRUN_MESSAGE_GAP_US;
        tell(self, message);
    }
    self->n_render_underruns = n_render;
    self->n_device_underruns = n_device;
}

static void follow_feeder(QvPlayer *self)
{
    g_autoptr(GError) error = NULL;
    if (!qv_feeder_check(self->feeder, &error)) {
        qv_player_set_playing(self, FALSE);
        reroute(self);
        tell(self, error->message);
        return;
    }
    run_when_settled(self);
    QvFeederStatus status = qv_feeder_status(self->feeder);
    self->route.start = status.position;
    self->peak = qv_crossfader_take_peak(qv_output_crossfader(self->output));
    report_underruns(self);
    if (status.finished && self->auditioned) {
        end_audition(self);
    } else if (status.finished && self->playing) {
        qv_player_set_playing(self, FALSE);
        qv_player_seek(self, 0);
    }
}

/* After a pause, the playhead still follows what the device has in hand. */
static gboolean needs_tick(QvPlayer *self)
{
    return self->output && (self->playing || !self->feeder ||
                            qv_crossfader_n_in_device(qv_output_crossfader(self->output)) > 0);
}

static gboolean on_tick(gpointer data)
{
    g_autoptr(QvPlayer) self = g_object_ref(data);
    if (!needs_tick(self)) {
        if (self->feeder)
            self->route.start = qv_feeder_status(self->feeder).position;
        self->tick = 0;
        g_signal_emit_by_name(self, "changed");
        return G_SOURCE_REMOVE;
    }
    switch (qv_output_state(self->output)) {
    case QV_OUTPUT_OPENING:
        return G_SOURCE_CONTINUE;
    case QV_OUTPUT_FAILED:
        on_device_failed(self);
        break;
    case QV_OUTPUT_STALLED:
        on_device_stalled(self);
        break;
    case QV_OUTPUT_OPEN:
        if (self->feeder)
            follow_feeder(self);
        else
            on_device_opened(self);
        break;
    }
    g_signal_emit_by_name(self, "changed");
    return G_SOURCE_CONTINUE;
}

static void start_ticking(QvPlayer *self)
{
    if (!self->tick)
        self->tick = g_timeout_add(TICK_MS, on_tick, self);
    g_signal_emit_by_name(self, "changed");
}

void qv_player_choose_device(QvPlayer *self, const char *device, int n_speakers)
{
    g_free(self->device);
    self->device = g_strdup(device);
    self->n_speakers = CLAMP(n_speakers - n_speakers % 2, STEREO, QV_MAX_SPEAKERS);
}

void qv_player_open_device(QvPlayer *self, const char *device)
{
    if (device)
        qv_player_choose_device(self, device, self->n_speakers);
    close_device(self);
    QvAudioShape wanted = {
        .rate_hz = qv_source_rate_hz(self->source),
        .n_channels = qv_source_n_channels(self->source) > STEREO ? self->n_speakers : STEREO,
    };
    self->has_released = FALSE;
    self->output = qv_output_open(self->device, wanted);
    start_ticking(self);
}

gboolean qv_player_release_device(QvPlayer *self)
{
    if (!self->output || self->playing)
        return FALSE;
    close_device(self);
    self->has_released = TRUE;
    return TRUE;
}

gboolean qv_player_has_device(QvPlayer *self)
{
    return (self->output || self->has_released) && !self->is_stalled;
}

gboolean qv_player_is_playing(QvPlayer *self)
{
    return self->playing;
}

void qv_player_set_playing(QvPlayer *self, gboolean playing)
{
    if (playing == self->playing)
        return;
    if (playing && (!self->output || qv_output_state(self->output) == QV_OUTPUT_FAILED))
        qv_player_open_device(self, NULL);
    self->playing = playing;
    self->peak = 0;
    run_when_settled(self);
    if (!playing)
        return_from_audition(self);
    start_ticking(self);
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
    end_audition(self);
    self->route.start = frame_at(self, time_s);
    reroute(self);
}

void qv_player_set_loop(QvPlayer *self, QvRange time_s)
{
    end_audition(self);
    QvRoute *route = &self->route;
    route->loop_start = frame_at(self, time_s.low);
    route->loop_end = frame_at(self, time_s.high);
    if (route->loop_end > route->loop_start &&
        (route->start < route->loop_start || route->start >= route->loop_end))
        route->start = route->loop_start;
    reroute(self);
}

void qv_player_audition(QvPlayer *self, const QvProject *project, QvRange time_s)
{
    QvRoute route = {.start = frame_at(self, time_s.low), .end = frame_at(self, time_s.high)};
    if (route.end <= route.start)
        return;
    qv_player_set_playing(self, FALSE);
    self->route_before = self->route;
    self->route = route;
    self->auditioned = qv_project_copy(project);
    if (self->feeder) {
        qv_feeder_set_project(self->feeder, project);
        qv_feeder_set_route(self->feeder, route);
    }
    qv_player_set_playing(self, TRUE);
}

gboolean qv_player_is_auditioning(QvPlayer *self)
{
    return self->auditioned != NULL;
}

void qv_player_set_volume(QvPlayer *self, double gain)
{
    self->volume = CLAMP(gain, 0, 1);
    if (self->output && qv_output_crossfader(self->output))
        qv_crossfader_set_volume(qv_output_crossfader(self->output), (float)self->volume);
}

double qv_player_peak(QvPlayer *self)
{
    return self->peak;
}
