#pragma once

#include <malloc.h>

/* For a program's main(). Rendering frees and allocates arrays of megabytes all the time, and by
 * default the C library returns each to the kernel, whose page faults then take a fifth of the
 * time. */
static inline void qv_memory_keep_freed(void)
{
#ifdef M_TRIM_THRESHOLD
    mallopt(M_MMAP_THRESHOLD, 32 << 20);
    mallopt(M_TRIM_THRESHOLD, 128 << 20);
#endif
}
