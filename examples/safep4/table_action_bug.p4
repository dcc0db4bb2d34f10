// A table action bug: nothing keeps an entry from running an action on the wrong packet.

#include "common.p4"

control Process(inout headers_t hdr, inout metadata_t meta, inout standard_metadata_t standard) {
    action set_vlan(bit<12> id) {
        hdr.vlan.id = id;  // Unsafe.
    }
    action set_ttl(bit<8> ttl) {
        hdr.ipv4.ttl = ttl;  // Unsafe.
    }
    table rewrite {
        key = {
            standard.ingress_port: exact;
        }
        actions = { set_vlan; set_ttl; }
    }
    apply {
        rewrite.apply();
    }
}

V1Switch(Parse(), NoChecksum(), Process(), NoEgress(), NoChecksum(), Deparse()) main;
