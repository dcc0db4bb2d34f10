// A control bug: a table for IPv4 is applied to every packet.

#include "common.p4"

control Process(inout headers_t hdr, inout metadata_t meta, inout standard_metadata_t standard) {
    action forward(bit<9> port) {
        standard.egress_spec = port;
        hdr.ipv4.ttl = hdr.ipv4.ttl - 1;  // Unsafe.
    }
    table routes {
        key = { hdr.ipv4.dst: lpm; }  // Unsafe.
        actions = { forward; }
    }
    apply {
        routes.apply();
    }
}

V1Switch(Parse(), NoChecksum(), Process(), NoEgress(), NoChecksum(), Deparse()) main;
