// The vendor's pipeline holds the customer's control to a contract: leave the VLAN alone.
#include "common.p4"

@pi4("(x: vlan~) -> {y: vlan~ | y.vlan.id == x.vlan.id}")
control Customer(inout headers hdr, inout metadata meta,
                 inout standard_metadata_t standard_metadata) {
    action prioritise(bit<4> priority) {
        hdr.vlan.priority = priority;
    }
    action quarantine() {
        standard_metadata.egress_spec = 9;
    }
    table policy {
        key = { hdr.vlan.id: exact; }
        actions = { prioritise; quarantine; }
    }
    apply {
        policy.apply();
    }
}

// This is proved from the customer's type, without a look at the customer's code.
@pi4("(x: ⊤) -> {y: ⊤ | x.vlan.valid => y.vlan.id == x.vlan.id}")
control Vendor(inout headers hdr, inout metadata meta,
               inout standard_metadata_t standard_metadata) {
    apply {
        if (hdr.vlan.isValid()) {
            Customer.apply(hdr, meta, standard_metadata);
            hdr.vlan.priority = hdr.vlan.priority & 0b1110;
        }
    }
}

V1Switch(Parse(), NoChecksum(), Vendor(), Pass(), NoChecksum(), Deparse()) main;
