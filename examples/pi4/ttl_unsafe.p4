// A packet is dropped unless it has hops left, and otherwise loses one.
// A TTL of 0 wraps round to 255 before it is tested.
#include "common.p4"

@pi4("(x: ipv4~)
      -> {y: ipv4~ | x.ipv4.ttl < 2 => y.standard_metadata.egress_spec == 511
                   && x.ipv4.ttl >= 2 => y.ipv4.ttl == x.ipv4.ttl - 1}")
control Hop(inout headers hdr, inout metadata meta,
            inout standard_metadata_t standard_metadata) {
    apply {
        hdr.ipv4.ttl = hdr.ipv4.ttl - 1;
        if (hdr.ipv4.ttl == 0) {
            mark_to_drop(standard_metadata);
        }
    }
}

control Route(inout headers hdr, inout metadata meta,
              inout standard_metadata_t standard_metadata) {
    apply {
        if (hdr.ipv4.isValid()) {
            standard_metadata.egress_spec = 1;
            Hop.apply(hdr, meta, standard_metadata);
        }
    }
}

V1Switch(Parse(), NoChecksum(), Route(), Pass(), NoChecksum(), Deparse()) main;
