/* Tells ThreadSanitizer of GLib's locks and reference counts, which it cannot see in the system's
 * build of GLib. The linker sends our calls to the __wrap_ functions. */
#include <glib.h>

void __tsan_acquire(void *address);
void __tsan_release(void *address);

void __real_g_mutex_lock(GMutex *mutex);
void __real_g_mutex_unlock(GMutex *mutex);
void __real_g_cond_wait(GCond *cond, GMutex *mutex);
gboolean __real_g_cond_wait_until(GCond *cond, GMutex *mutex, gint64 end_us);
void __real_g_atomic_rc_box_release_full(gpointer box, GDestroyNotify clear);
void __real_g_ptr_array_unref(GPtrArray *array);
void __real_g_bytes_unref(GBytes *bytes);

void __wrap_g_mutex_lock(GMutex *mutex)
{
    __real_g_mutex_lock(mutex);
    __tsan_acquire(mutex);
}

void __wrap_g_mutex_unlock(GMutex *mutex)
{
    __tsan_release(mutex);
    __real_g_mutex_unlock(mutex);
}

void __wrap_g_cond_wait(GCond *cond, GMutex *mutex)
{
    __tsan_release(mutex);
    __real_g_cond_wait(cond, mutex);
    __tsan_acquire(mutex);
}

gboolean __wrap_g_cond_wait_until(GCond *cond, GMutex *mutex, gint64 end_us)
{
    __tsan_release(mutex);
    gboolean was_signalled = __real_g_cond_wait_until(cond, mutex, end_us);
    __tsan_acquire(mutex);
    return was_signalled;
}

/* Whoever lets go last frees the thing, after all that the others have done with it. */
static void let_go(gpointer thing)
{
    __tsan_release(thing);
    __tsan_acquire(thing);
}

void __wrap_g_atomic_rc_box_release_full(gpointer box, GDestroyNotify clear)
{
    let_go(box);
    __real_g_atomic_rc_box_release_full(box, clear);
}

void __wrap_g_ptr_array_unref(GPtrArray *array)
{
    let_go(array);
    __real_g_ptr_array_unref(array);
}

void __wrap_g_bytes_unref(GBytes *bytes)
{
    let_go(bytes);
    __real_g_bytes_unref(bytes);
}
