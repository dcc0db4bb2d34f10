// One switch's native state, and the way of a packet and its copies through the stages.
#pragma once

#include "bits.h"
#include "cells.h"
#include "hashes.h"
#include "table.h"

struct engine;

typedef void (*stage)(struct engine *, const u64 *waiting);

// What generated code exports, as `p4i_program`.
struct program {
    void (*arrival)(struct engine *, const u8 *data, size_t data_length, u64 in_port);
    const stage *stages;
    size_t frame_size;  // For the variables that are not C's own.
    size_t tables, cells, crcs, copy_lists, hash_buffers, drop_causes;
    u64 max_stages_in_a_row, max_stage_runs;
};

// What both sides read and write. `Shared` in ffi.py mirrors it.
struct shared {
    u64 now;
    u64 has_queues;   // Without any, no packet waits, and Python need not be asked.
    u64 site;         // Which call of Python is being made, or which failure has happened.
    u64 host_succeeded;
    void (*host)(void);
    struct buffer message;  // The arguments of that call or failure, and then its results.
    struct buffer reports;  // Digests and log messages: a site, the time, and the arguments.
    struct buffer outputs;  // Each is a port, a length, and bytes up to a whole word.
    struct buffer dropped;  // The causes whose `drops` are not zero, as they first came up.
    u64 *drops;
    struct table *tables;
    struct twister twister;
};

// Where packets that leave are written. It gives room for `length` bytes, of which `kept` count.
typedef u8 *(*sink)(void *context, u64 port, size_t length, size_t kept);

struct hash_buffer {
    struct buffer bytes;
    u64 bits;
};

struct engine {
    struct shared shared;
    const struct program *program;
    void *frame;
    struct cells *cells;
    struct crc *crcs;
    struct map *copy_lists;  // From a group or a session to a count, and then each copy's values.
    struct hash_buffer *hash_buffers;
    struct buffer emitted;
    struct buffer scratch;  // For the input of a hash.
    struct buffer queue;    // Each waiting packet is a stage, a count of words, and those.
    struct buffer kept;     // Pointers to what `p4i_keep` has given out for this packet.
    sink sink;
    void *sink_context;
};

// Takes one packet and all its copies through the stages. If one of them fails, none is sent.
void p4i_run_packet(struct engine *engine, const u8 *data, size_t length, u64 port);

// The sink that fills `outputs`. Its context is the engine.
u8 *p4i_hold_output(void *context, u64 port, size_t length, size_t kept);

// What follows is for generated code.

static inline u8 *send_packet(struct engine *engine, u64 port, size_t length, u64 max_bytes) {
    size_t kept = smaller(length, max_bytes);
    if (engine->queue.used) return p4i_hold_output(engine, port, length, kept);
    return engine->sink(engine->sink_context, port, length, kept);
}

static inline void count_drop(struct engine *engine, u64 cause) {
    if (!engine->shared.drops[cause]++) *append_words(&engine->shared.dropped, 1) = cause;
}

// Bytes that stay where they are until the packet and its copies are done.
u8 *p4i_keep(struct engine *engine, size_t size);
void p4i_release_kept(struct engine *engine);

static inline u64 *enqueue(struct engine *engine, u64 number, size_t words) {
    u64 *waiting = append_words(&engine->queue, 2 + words);
    waiting[0] = number, waiting[1] = words;
    return waiting + 2;
}

// A count, and then the values of each copy.
const u64 *p4i_copies(const struct engine *engine, size_t list, u64 id);

static inline u64 *start_message(struct engine *engine, size_t words) {
    engine->shared.message.used = 0;
    return append_words(&engine->shared.message, words);
}

const u64 *p4i_call_host(struct engine *engine, u64 site);  // Gives the results.
_Noreturn void p4i_fail(struct engine *engine, u64 site);
u64 *p4i_start_report(struct engine *engine, u64 site, size_t words);
