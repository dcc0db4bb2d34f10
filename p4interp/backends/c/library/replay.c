// The packet loop of `replay`: from records of captures in memory, to records for each port.
//
// It reads only records that need no more than their length checked. At any other it returns, and
// Python's reader takes that one. dataplane/replay/native.py is the other side, and mirrors the
// structures.

#include <stdlib.h>
#include <unistd.h>

#include "clock.h"
#include "engine.h"

enum { MAX_FRAME_BYTES = 262144, RECORD_HEADER_BYTES = 16, SECOND = 1000000000 };
enum { MAX_TURN_NANOSECONDS = 50000000, PACKETS_PER_LOOK_AT_CLOCK = 16 };
enum { WINDOW_BYTES = 1 << 17 };  // Small enough to be in the processor's cache when it is used.
enum { NEAR_PORTS = 1024 };  // Those that are found without a hash.
enum { MAX_ROOM_PER_HELD_BYTE = 4 };

enum format {
    ENDED,
    PCAP,      // Little-endian.
    PCAPNG,    // Little-endian, enhanced packet blocks without options.
    ARRIVALS,  // From Python's reader: the time, the header to write, and the frame.
};

struct input {
    u64 format, port;
    u64 tick_ns, interfaces;  // As the capture's own header says.
    u8 *bytes;
    u64 size, next;
    // If this is not negative, `bytes` is a window that moves along that file.
    int64_t descriptor;
    u64 start;  // Where in the file the first record is.
    // What has been taken since Python last filled this in:
    u64 taken, records, shortened, latest_time;
};

// The writer takes one bank of records while packets fill the other.
struct output {
    u64 port, frames;
    struct buffer banks[2];
};

struct replay {
    struct input *inputs;
    u64 input_count, tick_ns, bank;
    u64 max_held_bytes, held_bytes;
    u64 packets;
    u64 wanting;            // The input that Python must refill, or `input_count`.
    struct buffer outputs;  // Of `struct output`.
};

struct arrival {
    const u8 *frame;
    u32 length, record_size;
    bool is_shortened;
    u64 time;
    u32 stamp[2];  // Seconds and ticks, for the records that it causes.
};

struct player {
    struct replay replay;
    struct engine *engine;
    struct arrival arrival;
    u32 near[NEAR_PORTS];  // Each is one more than a position in `outputs`, or zero.
    struct map far;
};

static inline u32 word_at(const u8 *bytes, size_t position) {
    u32 word;
    memcpy(&word, bytes + 4 * position, sizeof word);
    return word;
}

static void stamp_by_time(struct arrival *arrival, u64 tick_ns) {
    arrival->stamp[0] = (u32)(arrival->time / SECOND);
    arrival->stamp[1] = (u32)(arrival->time % SECOND / tick_ns);
}

// Each of these three says whether a whole, plain record lies at `next`, and describes it.

static inline bool read_pcap(const struct input *input, const u8 *next, size_t left, u64 tick_ns,
                             struct arrival *arrival) {
    if (left < RECORD_HEADER_BYTES) return false;
    u32 length = word_at(next, 2), wire_length = word_at(next, 3);
    if (!length || length > MAX_FRAME_BYTES || length > left - RECORD_HEADER_BYTES) return false;
    *arrival = (struct arrival){
        .frame = next + RECORD_HEADER_BYTES,
        .length = length,
        .record_size = RECORD_HEADER_BYTES + length,
        .is_shortened = length < wire_length,
        .time = (u64)word_at(next, 0) * SECOND + word_at(next, 1) * input->tick_ns,
        .stamp = {word_at(next, 0), word_at(next, 1)},
    };
    if (length != wire_length || input->tick_ns != tick_ns) stamp_by_time(arrival, tick_ns);
    return true;
}

static bool read_pcapng(const struct input *input, const u8 *next, size_t left, u64 tick_ns,
                        struct arrival *arrival) {
    enum { KIND, SIZE, INTERFACE, TIME_HIGH, TIME_LOW, LENGTH, WIRE_LENGTH, FRAME };
    enum { ENHANCED_PACKET = 6, OVERHEAD = 4 * (FRAME + 1) };
    if (left < OVERHEAD || word_at(next, KIND) != ENHANCED_PACKET) return false;
    u32 size = word_at(next, SIZE), length = word_at(next, LENGTH);
    if (length > MAX_FRAME_BYTES || size != OVERHEAD + (length + 3) / 4 * 4 || size > left) return false;
    if (word_at(next, size / 4 - 1) != size || word_at(next, INTERFACE) >= input->interfaces) return false;
    u64 ticks = ((u64)word_at(next, TIME_HIGH) << 32) | word_at(next, TIME_LOW);
    u128 time = (u128)ticks * input->tick_ns;
    if (time > INT64_MAX) return false;
    *arrival = (struct arrival){
        .frame = next + 4 * FRAME,
        .length = length,
        .record_size = size,
        .is_shortened = length < word_at(next, WIRE_LENGTH),
        .time = (u64)time,
    };
    stamp_by_time(arrival, tick_ns);
    return true;
}

static bool read_arrival(const u8 *next, size_t left, struct arrival *arrival) {
    enum { TIME_LOW, TIME_HIGH, SECONDS, TICKS, LENGTH, FRAME };
    if (!left) return false;
    *arrival = (struct arrival){
        .frame = next + 4 * FRAME,
        .length = word_at(next, LENGTH),
        .record_size = 4 * FRAME + word_at(next, LENGTH),
        .time = ((u64)word_at(next, TIME_HIGH) << 32) | word_at(next, TIME_LOW),
        .stamp = {word_at(next, SECONDS), word_at(next, TICKS)},
    };
    return true;
}

static inline bool read_record(const struct input *input, u64 tick_ns, struct arrival *arrival) {
    const u8 *next = input->bytes + input->next;
    size_t left = input->size - input->next;
    if (input->format == PCAP) return read_pcap(input, next, left, tick_ns, arrival);
    if (input->format == PCAPNG) return read_pcapng(input, next, left, tick_ns, arrival);
    return read_arrival(next, left, arrival);
}

// Makes the window begin with the next record. False if that shows nothing new.
static bool move_window(struct input *input) {
    if (input->descriptor < 0 || (input->size && !input->next)) return false;
    off_t offset = (off_t)(input->start + input->taken);
    ssize_t size = pread((int)input->descriptor, input->bytes, WINDOW_BYTES, offset);
    input->size = size > 0 ? (u64)size : 0, input->next = 0;
    return size > 0;
}

// Describes an input's next packet in `player->arrival`. False if Python is needed for that.
static inline bool look_at(struct player *player, struct input *input) {
    while (!read_record(input, player->replay.tick_ns, &player->arrival))
        if (!move_window(input)) {
            player->replay.wanting = (u64)(input - player->replay.inputs);
            return false;
        }
    return true;
}

// Looks at the packet that is the earliest, and on a tie the first. NULL if Python is needed.
static inline struct input *next_input(struct player *player) {
    struct input *input = player->replay.inputs, *end = input + player->replay.input_count;
    struct input *earliest = NULL, *latest_seen = NULL;
    int64_t earliest_time = 0;
    for (; input < end; input++) {
        if (input->format == ENDED) continue;
        if (!look_at(player, latest_seen = input)) return NULL;
        if (!earliest || (int64_t)player->arrival.time < earliest_time)
            earliest = input, earliest_time = (int64_t)player->arrival.time;
    }
    return earliest == latest_seen || look_at(player, earliest) ? earliest : NULL;
}

static struct output *output_for(struct player *player, u64 port) {
    struct buffer *outputs = &player->replay.outputs;
    u64 *far = port < NEAR_PORTS ? NULL : p4i_map_add(&player->far, &port);
    u64 number = far ? *far : player->near[port];
    if (!number) {
        *(struct output *)append(outputs, sizeof(struct output)) = (struct output){.port = port};
        number = outputs->used / sizeof(struct output);
        if (far) *far = number;
        else player->near[port] = (u32)number;
    }
    return (struct output *)outputs->bytes + (number - 1);
}

static u8 *add_record(void *context, u64 port, size_t length, size_t kept) {
    struct player *player = context;
    struct output *output = output_for(player, port);
    struct buffer *records = &output->banks[player->replay.bank];
    u32 captured = (u32)smaller(kept, MAX_FRAME_BYTES);
    u32 header[] = {player->arrival.stamp[0], player->arrival.stamp[1], captured, (u32)kept};
    u8 *record = memcpy(reserve(records, sizeof header + length), header, sizeof header);
    records->used += sizeof header + captured;
    player->replay.held_bytes += sizeof header + captured;
    output->frames++;
    return record + sizeof header;
}

// Each port keeps its room for the next turn, but not if ports that were once busy have piled it up.
static void limit_room(struct replay *replay) {
    struct output *outputs = (struct output *)replay->outputs.bytes;
    size_t count = replay->outputs.used / sizeof *outputs, room = 0;
    for (size_t at = 0; at < count; at++) room += outputs[at].banks[replay->bank].capacity;
    if (room <= MAX_ROOM_PER_HELD_BYTE * replay->max_held_bytes) return;
    for (size_t at = 0; at < count; at++) {
        free(outputs[at].banks[replay->bank].bytes);
        outputs[at].banks[replay->bank] = (struct buffer){0};
    }
}

static void play(void *argument) {
    struct player *player = argument;
    struct replay *replay = &player->replay;
    struct engine *engine = player->engine;
    const struct arrival *arrival = &player->arrival;
    u64 deadline = monotonic_ns() + MAX_TURN_NANOSECONDS;
    engine->sink = add_record, engine->sink_context = player;
    replay->wanting = replay->input_count;
    if (!replay->held_bytes) limit_room(replay);
    for (struct input *input; replay->held_bytes < replay->max_held_bytes;) {
        if (!(input = next_input(player))) return;
        input->next += arrival->record_size;
        input->taken += arrival->record_size;
        input->records++;
        input->shortened += arrival->is_shortened;
        input->latest_time = engine->shared.now = arrival->time;
        replay->packets++;
        p4i_run_packet(engine, arrival->frame, arrival->length, input->port);
        if (replay->packets % PACKETS_PER_LOOK_AT_CLOCK == 0 && monotonic_ns() > deadline) return;
    }
}

// Returns when an input needs Python, when enough is held, or when Ctrl-C should get a hearing.
int p4i_replay(struct engine *engine, struct player *player) {
    player->engine = engine;
    return p4i_guard(play, player);
}

struct player *p4i_replay_create(void) {
    struct player *player = calloc(1, sizeof *player);
    if (player) player->far = empty_map(1, 1);
    return player;
}

void p4i_replay_destroy(struct player *player) {
    struct buffer *outputs = &player->replay.outputs;
    for (size_t at = 0; at < outputs->used; at += sizeof(struct output)) {
        const struct output *output = (const struct output *)(outputs->bytes + at);
        free(output->banks[0].bytes);
        free(output->banks[1].bytes);
    }
    free(outputs->bytes);
    p4i_map_clear(&player->far);
    free(player);
}
