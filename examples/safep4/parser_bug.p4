// A parser bug: ingress expects TCP, and the parser lets anything through.

#include "common.p4"

parser ParseTcp(packet_in packet, out headers_t hdr, inout metadata_t meta,
                inout standard_metadata_t standard) {
    state start {
        packet.extract(hdr.ethernet);
        transition select(hdr.ethernet.type) { 0x0800: ipv4; default: accept; }
    }
    state ipv4 {
        packet.extract(hdr.ipv4);
        transition select(hdr.ipv4.protocol) { 6: tcp; default: accept; }
    }
    state tcp {
        packet.extract(hdr.tcp);
        transition accept;
    }
}

control Process(inout headers_t hdr, inout metadata_t meta, inout standard_metadata_t standard) {
    apply {
        if (standard.parser_error != error.NoError) {
            mark_to_drop(standard);
            exit;
        }
        if (hdr.tcp.flags == 2) {  // Unsafe.
            hdr.ipv4.ttl = 64;  // Unsafe.
        }
    }
}

V1Switch(ParseTcp(), NoChecksum(), Process(), NoEgress(), NoChecksum(), Deparse()) main;
