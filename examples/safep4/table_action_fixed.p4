// The table action bug repaired: entries can match the header that their action needs.

#include "common.p4"

control Process(inout headers_t hdr, inout metadata_t meta, inout standard_metadata_t standard) {
    action set_vlan(bit<12> id) {
        hdr.vlan.id = id;
    }
    action set_ttl(bit<8> ttl) {
        hdr.ipv4.ttl = ttl;
    }
    table rewrite {
        key = {
            standard.ingress_port: exact;
            hdr.vlan.isValid(): exact @name("tagged");
            hdr.ipv4.isValid(): exact @name("is_ipv4");
        }
        actions = { set_vlan; set_ttl; }
    }
    apply {
        rewrite.apply();
    }
}

V1Switch(Parse(), NoChecksum(), Process(), NoEgress(), NoChecksum(), Deparse()) main;
