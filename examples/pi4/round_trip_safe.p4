// Whatever ingress makes, the next parser reads back the same.
#include "common.p4"

@pi4("(Parse; Route; (Deparse; reset; Parse) as
         (x: {y: ethernet.vlan + ethernet.vlan.ipv4 + ethernet.vlan.ipv6
                | y.pkt_out.length == 0 && y.ethernet.type == 0x8100
                  && y.ipv4.valid <=> y.vlan.type == 0x0800
                  && y.ipv6.valid <=> y.vlan.type == 0x86dd})
         -> {y: ⊤ | x === y})
      as (x: {y: ε | y.pkt_in.length >= 464 && y.pkt_out.length == 0}) -> ⊤")
control Route(inout headers hdr, inout metadata meta,
              inout standard_metadata_t standard_metadata) {
    apply {
        if (!hdr.vlan.isValid()) {
            hdr.vlan = {0, 100, hdr.ethernet.type};
            hdr.ethernet.type = VLAN;
        }
    }
}

V1Switch(Parse(), NoChecksum(), Route(), Pass(), NoChecksum(), Deparse()) main;
