// Cutting a large TCP packet into the frames that a wire would carry, and joining such frames.
//
// dataplane/live/offloads.py has the rule for every kind of packet. This is the usual one: TCP
// directly in IPv4 or IPv6.
#pragma once

#include "memory.h"

enum { MAX_TCP_HEADER_BYTES = 160 };  // With all the headers before it.
enum { ETHERNET_BYTES = 14, TCP_CHECKSUM = 16 };

struct tcp_layout {
    size_t network, transport, payload;  // Where each begins.
    bool is_ipv4;
};

bool p4i_find_tcp(const u8 *frame, size_t length, struct tcp_layout *layout);

// A large packet, whose checksum field holds the sum of its pseudo-header.
struct large_packet {
    struct tcp_layout layout;
    u8 headers[MAX_TCP_HEADER_BYTES];
    u8 *bytes;
    size_t length, segment_size;
};

// Makes a segment in place, over the end of the one before it. Gives its start and its length.
u8 *p4i_cut_segment(const struct large_packet *packet, size_t index, size_t *length);

// Whether Linux, cutting a packet that begins with `first`, would make this its segment `index`.
bool p4i_is_segment(const u8 *first, size_t first_length, const struct tcp_layout *layout,
                    size_t index, const u8 *frame, size_t length);

bool p4i_ends_packet(const u8 *frame, const struct tcp_layout *layout);  // By its flags.

// The headers of that packet, whose segments end with `last` and have so much payload in all.
void p4i_join_headers(u8 *headers, const u8 *first, const u8 *last, const struct tcp_layout *layout,
                      size_t payload_bytes);
