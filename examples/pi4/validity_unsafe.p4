// With no annotation: no invalid header is accessed. Here the EtherType is the only guard.
// A tagged packet need not carry IPv4.
#include "common.p4"

control Route(inout headers hdr, inout metadata meta,
              inout standard_metadata_t standard_metadata) {
    action forward(bit<9> port) {
        standard_metadata.egress_spec = port;
    }
    table routes {
        key = { hdr.ipv4.dst: lpm; }
        actions = { forward; }
    }
    apply {
        if (hdr.ethernet.type == IPV4 || hdr.ethernet.type == VLAN) {
            routes.apply();
        }
    }
}

V1Switch(Parse(), NoChecksum(), Route(), Pass(), NoChecksum(), Deparse()) main;
