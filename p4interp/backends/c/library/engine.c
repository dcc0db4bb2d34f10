#include "engine.h"

#include <stdlib.h>

enum { MAX_HELD_REPORT_BYTES = 1 << 20 };
#define NO_SITE UINT64_MAX  // A call of Python that only lets it take the reports.

u8 *p4i_hold_output(void *context, u64 port, size_t length, size_t kept) {
    struct buffer *outputs = &((struct engine *)context)->shared.outputs;
    u64 *header = reserve(outputs, (2 + words_for(8 * length)) * sizeof(u64));
    header[0] = port, header[1] = kept;
    outputs->used += (2 + words_for(8 * kept)) * sizeof(u64);
    return (u8 *)(header + 2);
}

static void send_held_outputs(struct engine *engine) {
    struct buffer *outputs = &engine->shared.outputs;
    for (size_t at = 0; at < outputs->used;) {
        const u64 *header = (const u64 *)(outputs->bytes + at);
        size_t length = header[1];
        memcpy(engine->sink(engine->sink_context, header[0], length, length), header + 2, length);
        at += (2 + words_for(8 * length)) * sizeof(u64);
    }
    outputs->used = 0;
}

// A waiting packet's first word is the number of stages that it has run.
static void run_queue(struct engine *engine) {
    const struct program *program = engine->program;
    u64 runs = ((const u64 *)engine->queue.bytes)[2];  // Until one was queued, there was only one.
    for (size_t at = 0; at < engine->queue.used;) {
        u64 *waiting = (u64 *)(engine->queue.bytes + at);
        at += (2 + waiting[1]) * sizeof(u64);
        if (++runs > program->max_stage_runs || ++waiting[2] > program->max_stages_in_a_row)
            p4i_stop(ENDLESS_PACKET);
        program->stages[waiting[0]](engine, waiting + 2);
    }
}

void p4i_release_kept(struct engine *engine) {
    for (size_t at = 0; at < engine->kept.used; at += sizeof(u8 *))
        free(*(u8 **)(engine->kept.bytes + at));
    engine->kept.used = 0;
}

void p4i_run_packet(struct engine *engine, const u8 *data, size_t length, u64 port) {
    engine->queue.used = engine->shared.outputs.used = 0;
    if (engine->kept.used) p4i_release_kept(engine);
    engine->program->arrival(engine, data, length, port);
    if (!engine->queue.used) return;
    run_queue(engine);
    if (engine->sink != p4i_hold_output) send_held_outputs(engine);
}

u8 *p4i_keep(struct engine *engine, size_t size) {
    u8 **pointer = reserve(&engine->kept, sizeof *pointer);
    *pointer = p4i_resize(NULL, size, 1);
    engine->kept.used += sizeof *pointer;
    return *pointer;
}

const u64 *p4i_copies(const struct engine *engine, size_t list, u64 id) {
    static const u64 none = 0;
    const u64 *found = p4i_map_find(&engine->copy_lists[list], &id);
    return found ? (const u64 *)(uintptr_t)*found : &none;
}

const u64 *p4i_call_host(struct engine *engine, u64 site) {
    engine->shared.site = site;
    engine->shared.host_succeeded = false;
    engine->shared.host();
    if (!engine->shared.host_succeeded) p4i_stop(HOST_RAISED);
    return (const u64 *)engine->shared.message.bytes;
}

void p4i_fail(struct engine *engine, u64 site) {
    engine->shared.site = site;
    p4i_stop(PACKET_FAILED);
}

u64 *p4i_start_report(struct engine *engine, u64 site, size_t words) {
    if (engine->shared.reports.used > MAX_HELD_REPORT_BYTES) p4i_call_host(engine, NO_SITE);
    u64 *report = append_words(&engine->shared.reports, 2 + words);
    report[0] = site, report[1] = engine->shared.now;
    return report + 2;
}
