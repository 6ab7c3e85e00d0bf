#pragma once

#include <malloc.h>
#include <stdint.h>
#include <sys/mman.h>

/* For a program's main(). Rendering frees and allocates arrays of megabytes all the time, and by
 * default page faults then take a third of the time. So all threads share one heap, which is
 * reserved in huge pages and not given back. */
static inline void qv_memory_keep_freed(void)
{
#if defined(M_TRIM_THRESHOLD) && defined(MADV_HUGEPAGE)
    const size_t size = 256 << 20, page = 2 << 20;
    mallopt(M_ARENA_MAX, 1);
    mallopt(M_MMAP_THRESHOLD, 32 << 20);
    mallopt(M_TRIM_THRESHOLD, 2 * (int)size);
    mallopt(M_MMAP_MAX, 0);
    char *volatile heap = malloc(size);
    if (heap)
        madvise(heap + (page - (uintptr_t)heap % page), size - page, MADV_HUGEPAGE);
    free(heap);
    mallopt(M_MMAP_MAX, 65536);
#endif
}
