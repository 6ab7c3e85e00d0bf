#pragma once

#include <stdint.h>

/* For qsort() and g_array_sort(), on doubles or on structs that begin with one. */
static inline int qv_compare_doubles(const void *a, const void *b)
{
    double first = *(const double *)a, second = *(const double *)b;
    return (first > second) - (first < second);
}

/* The same for QvFrames, or structs that begin with a 64-bit start. */
static inline int qv_compare_starts(const void *a, const void *b)
{
    int64_t first = *(const int64_t *)a, second = *(const int64_t *)b;
    return (first > second) - (first < second);
}
