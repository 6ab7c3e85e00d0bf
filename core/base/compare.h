#pragma once

/* For qsort() and g_array_sort(), on doubles or on structs that begin with one. */
static inline int qv_compare_doubles(const void *a, const void *b)
{
    double first = *(const double *)a, second = *(const double *)b;
    return (first > second) - (first < second);
}
