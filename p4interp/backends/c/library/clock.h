#pragma once

#include <time.h>

#include "memory.h"

// The clock of Python's `time.monotonic_ns`.
static inline u64 monotonic_ns(void) {
    struct timespec now;
    clock_gettime(CLOCK_MONOTONIC, &now);
    return (u64)now.tv_sec * 1000000000 + (u64)now.tv_nsec;
}
