// The packet loop of `switch`: from a batch that `recvmmsg` has filled, out through `sendmmsg`.
//
// A packet that is unusual, and a frame for a port that is more than a socket, go to Python.
// dataplane/live/native.py is the other side, and mirrors the structures.

#include <linux/if_packet.h>
#include <stdlib.h>
#include <sys/socket.h>

#include "clock.h"
#include "engine.h"
#include "tcp.h"

enum { SMALLEST_USUAL = 60, LARGEST_USUAL = 1518, MAX_IP_BYTES = 65535 };
enum { MAX_HELD_BYTES = 1 << 16, MAX_MESSAGES = 64, MAX_VECTORS = 512, MAX_JOINED = 64 };
// The switch is busy if so many frames have come within so long.
enum { BUSY_FRAMES = 256, BUSY_NANOSECONDS = 4000000 };

// A `virtio_net_hdr`, which says what is left to do to a packet. One lies before each.
struct note {
    u8 flags, segmentation;
    uint16_t header_bytes, segment_size, checksum_start, checksum_place;
};
enum { NEEDS_CHECKSUM = 1, TCP_IN_IPV4 = 1, TCP_IN_IPV6 = 4, WITH_ECN = 0x80 };
enum { UDP_CHECKSUM = 6, SCTP_CHECKSUM = 8 };

// A port whose frames go straight to its socket.
struct exit {
    u64 port, descriptor, mtu;
};

struct turn {
    struct mmsghdr *messages;
    u64 count, next, port;
    u64 start_ns;              // When the switch's clock was zero.
    const struct exit *exits;  // By port.
    u64 exit_count;
    u64 frames_in, runts, jumbos;
    struct buffer sent;    // Pairs of a port and a count of frames.
    struct buffer unsent;  // Frames for Python, each as in `shared.outputs`.
};

// A frame that waits to be sent. Its bytes follow, up to a whole word.
struct held {
    u64 port, length;
    u64 packet;  // The number of the large packet from which it may be joined again, or zero.
};

struct forwarder {
    struct turn turn;
    struct engine *engine;
    struct large_packet large;  // The one that is being cut, if `segment` is not zero.
    size_t segment;
    u64 large_packets, joinable;
    u64 period_start, period_frames;
    bool is_busy;
    struct buffer held;
};

// Frames go out.

static u8 *bytes_of(const struct held *frame) { return (u8 *)(frame + 1); }

static const struct held *after(const struct held *frame) {
    return (const struct held *)(bytes_of(frame) + 8 * words_for(8 * frame->length));
}

static u8 *hold_frame(void *context, u64 port, size_t length, size_t kept) {
    struct forwarder *forwarder = context;
    struct held *frame = reserve(&forwarder->held, sizeof *frame + length + 8);
    *frame = (struct held){port, kept, forwarder->joinable};
    forwarder->held.used += sizeof *frame + 8 * words_for(8 * kept);
    return bytes_of(frame);
}

static void leave_to_python(struct turn *turn, const struct held *frame, const struct held *end) {
    for (; frame < end; frame = after(frame)) {
        u64 *words = append_words(&turn->unsent, 2 + words_for(8 * frame->length));
        words[0] = frame->port, words[1] = frame->length;
        memcpy(words + 2, bytes_of(frame), frame->length);
    }
}

static const struct exit *exit_for(const struct turn *turn, u64 port) {
    for (size_t low = 0, high = turn->exit_count; low < high;) {
        size_t middle = (low + high) / 2;
        if (turn->exits[middle].port == port) return &turn->exits[middle];
        if (turn->exits[middle].port < port) low = middle + 1;
        else high = middle;
    }
    return NULL;
}

// One packet for the kernel: a frame, or several that it will cut apart again.
struct packet {
    const struct held *first, *end;
    size_t frames;
    struct note note;
    u8 headers[MAX_TCP_HEADER_BYTES];
};

// Takes in as many of the following frames as can be joined. Returns how many vectors it filled.
static size_t join_frames(struct packet *packet, const struct held *end, u64 mtu, struct iovec *vectors) {
    const struct held *first = packet->first, *last = first;
    const u8 *start = bytes_of(first);
    struct tcp_layout layout;
    if (!first->packet || first->length > mtu + ETHERNET_BYTES) return 0;
    if (!p4i_find_tcp(start, first->length, &layout)) return 0;
    size_t count = 0, payload_bytes = 0;
    for (const struct held *frame = first; frame < end && count < MAX_JOINED; frame = after(frame)) {
        if (frame->packet != first->packet || frame->port != first->port) break;
        if (payload_bytes + frame->length - layout.network > MAX_IP_BYTES) break;
        if (!p4i_is_segment(start, first->length, &layout, count, bytes_of(frame), frame->length)) break;
        vectors[1 + count++] = (struct iovec){bytes_of(frame) + layout.payload, frame->length - layout.payload};
        payload_bytes += frame->length - layout.payload;
        last = frame;
        if (frame->length < first->length || p4i_ends_packet(bytes_of(frame), &layout)) break;
    }
    if (count < 2) return 0;
    p4i_join_headers(packet->headers, start, bytes_of(last), &layout, payload_bytes);
    vectors[0] = (struct iovec){packet->headers, layout.payload};
    packet->end = after(last), packet->frames = count;
    packet->note = (struct note){
        .flags = NEEDS_CHECKSUM,
        .segmentation = layout.is_ipv4 ? TCP_IN_IPV4 : TCP_IN_IPV6,
        .header_bytes = (uint16_t)layout.payload,
        .segment_size = (uint16_t)(first->length - layout.payload),
        .checksum_start = (uint16_t)layout.transport,
        .checksum_place = TCP_CHECKSUM,
    };
    return 1 + count;
}

// Sends the frames at the front that are for one port, or some of them. Returns the next.
static const struct held *send_some(struct turn *turn, const struct exit *exit,
                                    const struct held *frame, const struct held *end) {
    struct packet packets[MAX_MESSAGES];
    struct mmsghdr messages[MAX_MESSAGES];
    struct iovec vectors[MAX_VECTORS];
    size_t count = 0, used = 0;
    for (; frame < end && frame->port == exit->port; frame = packets[count++].end) {
        if (count == MAX_MESSAGES || used + 2 + MAX_JOINED > MAX_VECTORS) break;
        struct packet *packet = &packets[count];
        packet->first = frame, packet->end = after(frame), packet->frames = 1;
        packet->note = (struct note){0};
        size_t filled = join_frames(packet, end, exit->mtu, vectors + used + 1);
        if (!filled) vectors[used + ++filled] = (struct iovec){bytes_of(frame), frame->length};
        vectors[used] = (struct iovec){&packet->note, sizeof packet->note};
        messages[count] = (struct mmsghdr){.msg_hdr = {.msg_iov = vectors + used, .msg_iovlen = 1 + filled}};
        used += 1 + filled;
    }
    int sent = sendmmsg((int)exit->descriptor, messages, (unsigned)count, 0);
    if (sent <= 0) {  // Python tries again, and counts the cause if it fails too.
        leave_to_python(turn, packets->first, packets->end);
        return packets->end;
    }
    u64 *pair = append_words(&turn->sent, 2);
    pair[0] = exit->port, pair[1] = 0;
    for (int at = 0; at < sent; at++) pair[1] += packets[at].frames;
    return packets[sent - 1].end;
}

static void send_held(struct forwarder *forwarder) {
    if (!forwarder->held.used) return;
    const struct held *frame = (const struct held *)forwarder->held.bytes;
    const struct held *end = (const struct held *)(forwarder->held.bytes + forwarder->held.used);
    while (frame < end) {
        const struct exit *exit = exit_for(&forwarder->turn, frame->port);
        if (!exit) leave_to_python(&forwarder->turn, frame, after(frame));
        frame = exit ? send_some(&forwarder->turn, exit, frame, end) : after(frame);
    }
    forwarder->held.used = 0;
}

// Frames come in.

static void forward(struct forwarder *forwarder, const u8 *frame, size_t length) {
    struct turn *turn = &forwarder->turn;
    u64 now = forwarder->engine->shared.now = monotonic_ns() - turn->start_ns;
    if (now - forwarder->period_start > BUSY_NANOSECONDS) {
        bool is_recent = now - forwarder->period_start < 2 * BUSY_NANOSECONDS;
        forwarder->is_busy = is_recent && forwarder->period_frames >= BUSY_FRAMES;
        forwarder->period_start = now, forwarder->period_frames = 0;
    }
    if (++forwarder->period_frames >= BUSY_FRAMES) forwarder->is_busy = true;
    turn->frames_in++;
    turn->runts += length < SMALLEST_USUAL;
    turn->jumbos += length > LARGEST_USUAL;
    p4i_run_packet(forwarder->engine, frame, length, turn->port);
}

// If a segment stops the program, the next call goes on with the one after it.
static void forward_segments(struct forwarder *forwarder) {
    const struct large_packet *large = &forwarder->large;
    while (large->layout.payload + forwarder->segment * large->segment_size < large->length) {
        size_t length;
        const u8 *frame = p4i_cut_segment(large, forwarder->segment++, &length);
        forward(forwarder, frame, length);
    }
    forwarder->segment = forwarder->joinable = 0;
}

static bool start_cutting(struct forwarder *forwarder, const struct note *note, u8 *packet, size_t length) {
    struct large_packet *large = &forwarder->large;
    int kind = note->segmentation & ~WITH_ECN;
    if ((kind != TCP_IN_IPV4 && kind != TCP_IN_IPV6) || !(note->flags & NEEDS_CHECKSUM)) return false;
    if (!note->segment_size || !p4i_find_tcp(packet, length, &large->layout)) return false;
    if (note->checksum_start != large->layout.transport) return false;
    memcpy(large->headers, packet, large->layout.payload);
    large->bytes = packet, large->length = length, large->segment_size = note->segment_size;
    // While the switch has time, the hosts see the frames that the program saw.
    forwarder->joinable = forwarder->is_busy ? ++forwarder->large_packets : 0;
    return true;
}

// The field holds the sum of the pseudo-header. To UDP, zero means no checksum.
static bool finish_checksum(const struct note *note, u8 *packet, size_t length) {
    size_t start = note->checksum_start, place = note->checksum_place;
    if (place == SCTP_CHECKSUM || start + place + 2 > length) return false;
    u64 checksum = p4i_csum16(packet + start, length - start) % 0xffff;
    store16(packet + start + place, !checksum && place == UDP_CHECKSUM ? 0xffff : checksum);
    return true;
}

// Puts back the tag that the kernel took off, over the end of the note.
static u8 *restore_tag(u8 *packet, const struct tpacket_auxdata *details) {
    memmove(packet - 4, packet, 12);
    store32(packet + 8, ((u64)details->tp_vlan_tpid << 16) | details->tp_vlan_tci);
    return packet - 4;
}

// False if the packet is one for Python, and then it is as it came.
static bool forward_next(struct forwarder *forwarder) {
    struct turn *turn = &forwarder->turn;
    const struct mmsghdr *message = &turn->messages[turn->next];
    struct note note;
    struct tpacket_auxdata details;
    if (message->msg_hdr.msg_flags & MSG_TRUNC || message->msg_len < sizeof note + 12) return false;
    u8 *packet = (u8 *)message->msg_hdr.msg_iov->iov_base + sizeof note;
    size_t length = message->msg_len - sizeof note;
    memcpy(&note, packet - sizeof note, sizeof note);
    memcpy(&details, CMSG_DATA((struct cmsghdr *)message->msg_hdr.msg_control), sizeof details);
    bool has_tag = details.tp_status & TP_STATUS_VLAN_VALID;
    if (note.segmentation) {
        if (has_tag || !start_cutting(forwarder, &note, packet, length)) return false;
        turn->next++;
        forward_segments(forwarder);
        return true;
    }
    if (note.flags & NEEDS_CHECKSUM && !finish_checksum(&note, packet, length)) return false;
    turn->next++;
    forward(forwarder, has_tag ? restore_tag(packet, &details) : packet, has_tag ? length + 4 : length);
    return true;
}

static void take_turn(void *argument) {
    struct forwarder *forwarder = argument;
    forwarder->engine->sink = hold_frame, forwarder->engine->sink_context = forwarder;
    if (forwarder->segment) forward_segments(forwarder);
    while (forwarder->turn.next < forwarder->turn.count && forward_next(forwarder))
        if (forwarder->held.used >= MAX_HELD_BYTES) send_held(forwarder);
    send_held(forwarder);
}

// Returns at the end of the batch, or at a packet for Python. If a frame stopped it, call again.
int p4i_forward(struct engine *engine, struct forwarder *forwarder) {
    forwarder->engine = engine;
    return p4i_guard(take_turn, forwarder);
}

struct forwarder *p4i_forwarder_create(void) { return calloc(1, sizeof(struct forwarder)); }

void p4i_forwarder_destroy(struct forwarder *forwarder) {
    free(forwarder->turn.sent.bytes);
    free(forwarder->turn.unsent.bytes);
    free(forwarder->held.bytes);
    free(forwarder);
}
