#pragma once

#include <stdbool.h>
#include <stdint.h>

/* Frames start … end − 1. */
typedef struct {
    int64_t start, end;
} QvFrames;

static inline bool qv_frames_is_empty(QvFrames frames)
{
    return frames.end <= frames.start;
}

/* Those that are in both, which may be none. */
static inline QvFrames qv_frames_common(QvFrames a, QvFrames b)
{
    return (QvFrames){a.start > b.start ? a.start : b.start, a.end < b.end ? a.end : b.end};
}

/* With so many more to each side. */
static inline QvFrames qv_frames_widened(QvFrames frames, int64_t by)
{
    return (QvFrames){frames.start - by, frames.end + by};
}
