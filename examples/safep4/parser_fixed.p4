// The parser bug repaired: anything but TCP is a parser error, which ingress drops.

#include "common.p4"

error { Unsupported }

parser ParseTcp(packet_in packet, out headers_t hdr, inout metadata_t meta,
                inout standard_metadata_t standard) {
    state start {
        packet.extract(hdr.ethernet);
        transition select(hdr.ethernet.type) { 0x0800: ipv4; default: unsupported; }
    }
    state ipv4 {
        packet.extract(hdr.ipv4);
        transition select(hdr.ipv4.protocol) { 6: tcp; default: unsupported; }
    }
    state tcp {
        packet.extract(hdr.tcp);
        transition accept;
    }
    state unsupported {
        verify(false, error.Unsupported);
        transition reject;
    }
}

control Process(inout headers_t hdr, inout metadata_t meta, inout standard_metadata_t standard) {
    apply {
        if (standard.parser_error != error.NoError) {
            mark_to_drop(standard);
            exit;
        }
        if (hdr.tcp.flags == 2) {
            hdr.ipv4.ttl = 64;
        }
    }
}

V1Switch(ParseTcp(), NoChecksum(), Process(), NoEgress(), NoChecksum(), Deparse()) main;
