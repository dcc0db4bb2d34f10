// What generated code includes.
#pragma once

#include "engine.h"

// A part of a long procedure. It returns the number of the next block, or DONE.
#define PART __attribute__((noinline)) static unsigned
#define DONE UINT32_MAX

// A program may well compute what it never uses, or test what is always true.
#ifndef __clang__
#pragma GCC diagnostic ignored "-Wbool-compare"
#endif
#pragma GCC diagnostic ignored "-Wtautological-compare"
#pragma GCC diagnostic ignored "-Wtype-limits"
#pragma GCC diagnostic ignored "-Wunused-but-set-variable"
#pragma GCC diagnostic ignored "-Wunused-label"
#pragma GCC diagnostic ignored "-Wunused-parameter"
#pragma GCC diagnostic ignored "-Wunused-variable"

static inline u64 left_after(u64 length, u64 position) { return length - smaller(length, position); }

// Room for so many emitted bytes in all. Those that are there stay.
static inline u8 *reserve_emitted(struct engine *engine, size_t size) {
    return reserve(&engine->emitted, size);
}
