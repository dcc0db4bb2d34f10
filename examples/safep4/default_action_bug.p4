// A default action bug: on a miss, nothing adds the header.

#include "common.p4"

control Process(inout headers_t hdr, inout metadata_t meta, inout standard_metadata_t standard) {
    action add_tag(bit<12> id) {
        hdr.vlan = { 0, id, 0x0800 };
    }
    table tags {
        key = { standard.ingress_port: exact; }
        actions = { add_tag; }
    }
    apply {
        tags.apply();
        hdr.vlan.priority = 5;  // Unsafe.
    }
}

V1Switch(Parse(), NoChecksum(), Process(), NoEgress(), NoChecksum(), Deparse()) main;
