#include "canvas/alarm.h"

struct QvAlarm {
    GSource source;
    int is_set; /* atomic */
};

static gboolean dispatch(GSource *source, GSourceFunc function, gpointer data)
{
    g_source_set_ready_time(source, -1);
    g_atomic_int_set(&((QvAlarm *)source)->is_set, FALSE);
    function(data);
    return G_SOURCE_CONTINUE;
}

QvAlarm *qv_alarm_new(GSourceFunc function, gpointer data)
{
    static GSourceFuncs functions = {.dispatch = dispatch};
    GSource *source = g_source_new(&functions, sizeof(QvAlarm));
    g_source_set_callback(source, function, data, NULL);
    g_source_attach(source, NULL);
    return (QvAlarm *)source;
}

void qv_alarm_free(QvAlarm *alarm)
{
    g_source_destroy(&alarm->source);
    g_source_unref(&alarm->source);
}

void qv_alarm_ring(QvAlarm *alarm, gint64 delay_us)
{
    if (g_atomic_int_compare_and_exchange(&alarm->is_set, FALSE, TRUE))
        g_source_set_ready_time(&alarm->source, g_get_monotonic_time() + delay_us);
}
