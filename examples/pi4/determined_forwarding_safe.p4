// Every packet is given a port or is dropped: none goes to port 0 by accident.
#include "common.p4"

@pi4("(x: ethernet~) -> {y: ⊤ | y.standard_metadata.egress_spec != 0}")
control Route(inout headers hdr, inout metadata meta,
              inout standard_metadata_t standard_metadata) {
    action uplink() {
        standard_metadata.egress_spec = 1;
    }
    action downlink(bit<5> socket) {
        standard_metadata.egress_spec = 2 + (bit<9>) socket;
    }
    action drop() {
        mark_to_drop(standard_metadata);
    }
    table hosts {
        key = { hdr.ethernet.dst: exact; }
        actions = { uplink; downlink; drop; }
        default_action = drop();
    }
    apply {
        hosts.apply();
    }
}

V1Switch(Parse(), NoChecksum(), Route(), Pass(), NoChecksum(), Deparse()) main;
