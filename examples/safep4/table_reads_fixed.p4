// The table reads bug repaired: an entry for untagged packets can wildcard a ternary key.

#include "common.p4"

control Process(inout headers_t hdr, inout metadata_t meta, inout standard_metadata_t standard) {
    action forward(bit<9> port) {
        standard.egress_spec = port;
    }
    table vlans {
        key = {
            hdr.vlan.isValid(): exact @name("tagged");
            hdr.vlan.id: ternary;
        }
        actions = { forward; }
    }
    apply {
        vlans.apply();
    }
}

V1Switch(Parse(), NoChecksum(), Process(), NoEgress(), NoChecksum(), Deparse()) main;
