#pragma once

#include <stdint.h>

/* Frames start … end − 1. */
typedef struct {
    int64_t start, end;
} QvFrames;
