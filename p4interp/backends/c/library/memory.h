// Integer types, allocation, and the way out of a run that cannot go on.
#pragma once

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>
#include <string.h>

typedef uint8_t u8;
typedef uint32_t u32;
typedef uint64_t u64;
__extension__ typedef unsigned __int128 u128;

// How a call from Python ended. `Status` in ffi.py mirrors it.
enum status { FINISHED, OUT_OF_MEMORY, PACKET_FAILED, ENDLESS_PACKET, HOST_RAISED };

// Runs `work`. Whatever it calls may end it early with `p4i_stop`, so no caller tests for errors.
enum status p4i_guard(void (*work)(void *), void *argument);
_Noreturn void p4i_stop(enum status status);

// These two stop with OUT_OF_MEMORY, and so never return NULL.
void *p4i_allocate(size_t count, size_t size);  // Zeroed.
void *p4i_resize(void *old, size_t count, size_t size);

// Bytes that grow at their end. They move when they grow.
struct buffer {
    u8 *bytes;
    size_t used, capacity;
};

void p4i_grow(struct buffer *buffer, size_t capacity);

// Room for `size` bytes after those in use.
static inline void *reserve(struct buffer *buffer, size_t size) {
    if (buffer->used + size >= buffer->capacity) p4i_grow(buffer, buffer->used + size + 1);
    return buffer->bytes + buffer->used;
}

static inline void *append(struct buffer *buffer, size_t size) {
    void *start = reserve(buffer, size);
    buffer->used += size;
    return start;
}

static inline u64 *append_words(struct buffer *buffer, size_t count) {
    return append(buffer, count * sizeof(u64));
}

static inline u64 smaller(u64 left, u64 right) { return left < right ? left : right; }
