#include "tcp.h"

#include "bits.h"
#include "hashes.h"

enum { IPV4 = 0x0800, IPV6 = 0x86dd, TCP = 6 };
enum { IPV4_BYTES = 20, IPV4_LENGTH = 2, IPV4_ID = 4, IPV4_FRAGMENT = 6, IPV4_CHECKSUM = 10 };
enum { IPV6_BYTES = 40, IPV6_LENGTH = 4 };
enum { TCP_BYTES = 20, TCP_SEQUENCE = 4, TCP_OFFSET = 12, TCP_FLAGS = 13 };
enum { FIN = 0x01, PUSH = 0x08, ACK = 0x10, ECE = 0x40, CWR = 0x80 };

static bool is_vlan(u64 ether_type) {
    return ether_type == 0x8100 || ether_type == 0x88a8 || ether_type == 0x9100;
}

bool p4i_find_tcp(const u8 *frame, size_t length, struct tcp_layout *layout) {
    size_t network = ETHERNET_BYTES;
    while (network <= length && is_vlan(load16(frame + network - 2))) network += 4;
    if (network + IPV4_BYTES + TCP_BYTES > length) return false;
    const u8 *ip = frame + network;
    u64 ether_type = load16(ip - 2);
    bool is_ipv4 = ether_type == IPV4 && *ip >> 4 == 4 && (*ip & 15) >= 5 && ip[9] == TCP &&
                   !(load16(ip + IPV4_FRAGMENT) & 0x3fff);
    if (!is_ipv4 && !(ether_type == IPV6 && *ip >> 4 == 6 && ip[6] == TCP)) return false;
    size_t transport = network + (is_ipv4 ? 4 * (*ip & 15) : IPV6_BYTES);
    if (transport + TCP_BYTES > length) return false;
    size_t payload = transport + 4 * (size_t)(frame[transport + TCP_OFFSET] >> 4);
    *layout = (struct tcp_layout){network, transport, payload, is_ipv4};
    return payload >= transport + TCP_BYTES && payload < length && payload <= MAX_TCP_HEADER_BYTES;
}

static u64 folded(u64 sum) {
    while (sum >> 16) sum = (sum & 0xffff) + (sum >> 16);
    return sum;
}

static u64 sum_of(const u8 *bytes, size_t size) { return p4i_csum16(bytes, size) ^ 0xffff; }

static u64 pseudo_sum(const u8 *frame, const struct tcp_layout *layout, size_t length) {
    const u8 *ip = frame + layout->network;
    u64 addresses = layout->is_ipv4 ? sum_of(ip + 12, 8) : sum_of(ip + 8, 32);
    return folded(addresses + TCP + (length - layout->transport));
}

// Sets the IP header's length, and adds to its id.
static void fit_ip(u8 *frame, const struct tcp_layout *layout, size_t length, size_t index) {
    u8 *ip = frame + layout->network;
    if (!layout->is_ipv4) {
        store16(ip + IPV6_LENGTH, length - layout->transport);
        return;
    }
    store16(ip + IPV4_LENGTH, length - layout->network);
    store16(ip + IPV4_ID, load16(ip + IPV4_ID) + index);
    store16(ip + IPV4_CHECKSUM, 0);
    store16(ip + IPV4_CHECKSUM, p4i_csum16(ip, layout->transport - layout->network));
}

// Makes the headers of the first segment into those of another, but for TCP's flags and checksum.
static void advance(u8 *frame, const struct tcp_layout *layout, size_t length, size_t index,
                    size_t segment_size) {
    u8 *sequence = frame + layout->transport + TCP_SEQUENCE;
    fit_ip(frame, layout, length, index);
    store32(sequence, load32(sequence) + index * segment_size);
}

u8 *p4i_cut_segment(const struct large_packet *packet, size_t index, size_t *length) {
    const struct tcp_layout *layout = &packet->layout;
    size_t skipped = index * packet->segment_size, left = packet->length - skipped;
    u8 *frame = memcpy(packet->bytes + skipped, packet->headers, layout->payload);
    u8 *tcp = frame + layout->transport;
    *length = smaller(left, layout->payload + packet->segment_size);
    advance(frame, layout, *length, index, packet->segment_size);
    tcp[TCP_FLAGS] &= (u8) ~((index ? CWR : 0) | (*length < left ? FIN | PUSH : 0));
    // The pseudo-header's sum changes by as much as the length does.
    store16(tcp + TCP_CHECKSUM, folded(load16(tcp + TCP_CHECKSUM) + 2 * 0xffff + *length - packet->length));
    store16(tcp + TCP_CHECKSUM, p4i_csum16(tcp, *length - layout->transport));
    return frame;
}

// The checksums are tested too, so one that a program has spoilt is never mended on the way out.
bool p4i_is_segment(const u8 *first, size_t first_length, const struct tcp_layout *layout,
                    size_t index, const u8 *frame, size_t length) {
    if (length <= layout->payload || length > first_length) return false;
    const u8 *tcp = frame + layout->transport;
    u8 expected[MAX_TCP_HEADER_BYTES], *expected_tcp = expected + layout->transport;
    memcpy(expected, first, layout->payload);
    advance(expected, layout, length, index, first_length - layout->payload);
    expected_tcp[TCP_FLAGS] &= ACK | ECE;
    if (index) expected_tcp[TCP_FLAGS] |= tcp[TCP_FLAGS] & (FIN | PUSH);
    memcpy(expected_tcp + TCP_CHECKSUM, tcp + TCP_CHECKSUM, 2);
    if (memcmp(expected, frame, layout->payload) || load16(tcp + TCP_CHECKSUM) == 0xffff) return false;
    return folded(pseudo_sum(frame, layout, length) + sum_of(tcp, length - layout->transport)) == 0xffff;
}

bool p4i_ends_packet(const u8 *frame, const struct tcp_layout *layout) {
    return frame[layout->transport + TCP_FLAGS] & (FIN | PUSH);
}

void p4i_join_headers(u8 *headers, const u8 *first, const u8 *last, const struct tcp_layout *layout,
                      size_t payload_bytes) {
    size_t length = layout->payload + payload_bytes;
    memcpy(headers, first, layout->payload);
    fit_ip(headers, layout, length, 0);
    headers[layout->transport + TCP_FLAGS] = last[layout->transport + TCP_FLAGS];
    store16(headers + layout->transport + TCP_CHECKSUM, pseudo_sum(headers, layout, length));
}
