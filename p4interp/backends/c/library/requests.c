// What Python asks of an engine. ffi.py is the other side.

#include <stdlib.h>

#include "engine.h"

// `Request` in ffi.py mirrors this. Each says what its number and its bytes are.
enum request_kind {
    PROCESS,          // the port; a packet
    UPDATE_TABLE,     // the table; commands
    CREATE_CELLS,     // the cells; their words, index words, dense count and capacity
    GET_CELL,         // the cells; an index. The message is the cell, or empty.
    SET_CELL,         // the cells; an index and a cell
    DELETE_CELL,      // the cells; an index
    LIST_CELLS,       // the cells. The message is the listing.
    CLEAR_CELLS,      // the cells
    SET_TEMPLATE,     // the cells; a cell
    SET_CRC,          // the CRC; its parameters
    SET_COPIES,       // the list; an id, a count and the values
    GET_HASH_BUFFER,  // the buffer. The message is a count of bits, and those.
    SET_HASH_BUFFER,  // the buffer; the same
    SET_MESSAGE,      // nothing; the message
};

struct request {
    struct engine *engine;
    enum request_kind kind;
    u64 number;
    const void *bytes;  // Aligned for words, unless they are a packet.
    size_t size;
};

static void create_cells(struct cells *cells, const u64 *words) {
    cells->words = words[0];
    cells->sparse = empty_map(words[1], words[0]);
    cells->template = p4i_allocate(words[0], sizeof(u64));
    if (words[2]) cells->dense = p4i_allocate(words[2], words[0] * sizeof(u64));
    cells->dense_count = words[2];
    cells->capacity = words[3];
}

static void get_cell(struct cells *cells, const u64 *index, struct buffer *message) {
    size_t size = cells->words * sizeof(u64);
    const u64 *cell = cells->dense ? p4i_cell(cells, index) : p4i_map_find(&cells->sparse, index);
    if (cell) memcpy(append(message, size), cell, size);
}

// The control plane may go beyond the capacity, which binds only packets.
static void set_cell(struct cells *cells, const u64 *index) {
    u64 *cell = cells->dense ? p4i_cell(cells, index) : p4i_map_add(&cells->sparse, index);
    memcpy(cell, index + cells->sparse.key_words, cells->words * sizeof(u64));
}

static void delete_cell(struct cells *cells, const u64 *index) {
    if (cells->dense) memset(p4i_cell(cells, index), 0, cells->words * sizeof(u64));
    else p4i_map_remove(&cells->sparse, index);
}

static void set_copies(struct map *list, const u64 *words, size_t size) {
    u64 *copies = words[1] ? p4i_allocate(1, size - sizeof(u64)) : NULL;
    u64 *known = p4i_map_add(list, words);
    free((void *)(uintptr_t)*known);
    if (copies) *known = (uintptr_t)memcpy(copies, words + 1, size - sizeof(u64));
    else p4i_map_remove(list, words);
}

static void get_hash_buffer(const struct hash_buffer *buffer, struct buffer *message) {
    size_t size = bytes_for(buffer->bits);
    *append_words(message, 1) = buffer->bits;
    if (size) memcpy(append(message, size), buffer->bytes.bytes, size);
}

static void set_hash_buffer(struct hash_buffer *buffer, const u64 *words) {
    size_t size = bytes_for(buffer->bits = words[0]);
    memcpy(reserve(&buffer->bytes, size), words + 1, size);
}

static void serve(void *argument) {
    const struct request *request = argument;
    struct engine *engine = request->engine;
    struct buffer *message = &engine->shared.message;
    const void *bytes = request->bytes;
    size_t number = request->number, size = request->size;
    message->used = 0;
    switch (request->kind) {
    case PROCESS:
        engine->sink = p4i_hold_output, engine->sink_context = engine;
        p4i_run_packet(engine, bytes, size, request->number);
        break;
    case UPDATE_TABLE: p4i_table_update(&engine->shared.tables[number], bytes, size / 8); break;
    case CREATE_CELLS: create_cells(&engine->cells[number], bytes); break;
    case GET_CELL: get_cell(&engine->cells[number], bytes, message); break;
    case SET_CELL: set_cell(&engine->cells[number], bytes); break;
    case DELETE_CELL: delete_cell(&engine->cells[number], bytes); break;
    case LIST_CELLS: p4i_cells_list(&engine->cells[number], message); break;
    case CLEAR_CELLS: p4i_cells_clear(&engine->cells[number]); break;
    case SET_TEMPLATE: memcpy(engine->cells[number].template, bytes, size); break;
    case SET_CRC: p4i_crc_configure(&engine->crcs[number], bytes); break;
    case SET_COPIES: set_copies(&engine->copy_lists[number], bytes, size); break;
    case GET_HASH_BUFFER: get_hash_buffer(&engine->hash_buffers[number], message); break;
    case SET_HASH_BUFFER: set_hash_buffer(&engine->hash_buffers[number], bytes); break;
    case SET_MESSAGE: memcpy(append(message, size), bytes, size); break;
    }
}

int p4i_request(struct engine *engine, int kind, u64 number, const void *bytes, size_t size) {
    return p4i_guard(serve, &(struct request){engine, kind, number, bytes, size});
}

u64 *p4i_statistics(struct engine *engine, size_t table) {
    return engine->shared.tables[table].statistics;
}

size_t p4i_sparse_count(const struct engine *engine, size_t cells) {
    return engine->cells[cells].sparse.count;
}

static void fill_engine(void *argument) {
    struct engine *engine = argument;
    const struct program *program = engine->program;
    engine->frame = p4i_allocate(program->frame_size, 1);
    reserve(&engine->emitted, 0);
    engine->shared.drops = p4i_allocate(program->drop_causes, sizeof(u64));
    engine->shared.tables = p4i_allocate(program->tables, sizeof(struct table));
    engine->cells = p4i_allocate(program->cells, sizeof(struct cells));
    engine->crcs = p4i_allocate(program->crcs, sizeof(struct crc));
    engine->hash_buffers = p4i_allocate(program->hash_buffers, sizeof(struct hash_buffer));
    engine->copy_lists = p4i_allocate(program->copy_lists, sizeof(struct map));
    for (size_t list = 0; list < program->copy_lists; list++)
        engine->copy_lists[list] = empty_map(1, 1);
}

// NULL if memory is short.
struct engine *p4i_create(const struct program *program) {
    struct engine *engine = calloc(1, sizeof *engine);
    if (!engine) return NULL;
    engine->program = program;
    return p4i_guard(fill_engine, engine) == FINISHED ? engine : NULL;
}

void p4i_destroy(struct engine *engine) {
    const struct program *program = engine->program;
    struct shared *shared = &engine->shared;
    for (size_t at = 0; at < program->tables; at++) p4i_table_free(&shared->tables[at]);
    for (size_t at = 0; at < program->cells; at++) p4i_cells_free(&engine->cells[at]);
    for (size_t at = 0; at < program->hash_buffers; at++) free(engine->hash_buffers[at].bytes.bytes);
    for (size_t at = 0; at < program->copy_lists; at++) {
        size_t position = 0;
        for (const u64 *id; (id = p4i_map_next(&engine->copy_lists[at], &position));)
            free((void *)(uintptr_t)id[1]);
        p4i_map_clear(&engine->copy_lists[at]);
    }
    p4i_release_kept(engine);
    void *owned[] = {
        shared->message.bytes, shared->reports.bytes, shared->outputs.bytes, shared->dropped.bytes,
        shared->drops,         shared->tables,        engine->frame,         engine->cells,
        engine->crcs,          engine->copy_lists,    engine->hash_buffers,  engine->emitted.bytes,
        engine->scratch.bytes, engine->queue.bytes,   engine->kept.bytes,    engine,
    };
    for (size_t at = 0; at < sizeof owned / sizeof *owned; at++) free(owned[at]);
}
