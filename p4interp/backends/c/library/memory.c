#include "memory.h"

#include <setjmp.h>
#include <stdlib.h>

// The innermost guard. Guards nest when a plug-in that a packet called changes a table.
static _Thread_local jmp_buf *escape;
static _Thread_local enum status stopped_with;

enum status p4i_guard(void (*work)(void *), void *argument) {
    jmp_buf here, *outer = escape;
    if (setjmp(here)) {
        escape = outer;
        return stopped_with;
    }
    escape = &here;
    work(argument);
    escape = outer;
    return FINISHED;
}

void p4i_stop(enum status status) {
    stopped_with = status;
    longjmp(*escape, 1);
}

void *p4i_allocate(size_t count, size_t size) {
    void *memory = calloc(count ? count : 1, size);
    if (!memory) p4i_stop(OUT_OF_MEMORY);
    return memory;
}

void *p4i_resize(void *old, size_t count, size_t size) {
    void *memory = count < SIZE_MAX / size ? realloc(old, count ? count * size : 1) : NULL;
    if (!memory) p4i_stop(OUT_OF_MEMORY);
    return memory;
}

void p4i_grow(struct buffer *buffer, size_t capacity) {
    if (capacity < 2 * buffer->capacity) capacity = 2 * buffer->capacity;
    buffer->bytes = p4i_resize(buffer->bytes, capacity, 1);
    buffer->capacity = capacity;
}
