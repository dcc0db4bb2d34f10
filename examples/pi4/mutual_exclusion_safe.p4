// IPv4 and IPv6 are never valid together.
#include "common.p4"

@pi4("(Parse; Route) as
      (x: {y: ε | y.pkt_in.length >= 464}) -> {y: ethernet~ | !(y.ipv4.valid && y.ipv6.valid)}")
control Route(inout headers hdr, inout metadata meta,
              inout standard_metadata_t standard_metadata) {
    action to_ipv6(bit<128> src, bit<128> dst) {
        if (hdr.ipv4.isValid() && !hdr.vlan.isValid()) {
            hdr.ethernet.type = IPV6;
            hdr.ipv6 = {
                0x60000000, hdr.ipv4.total_length - 20, hdr.ipv4.protocol, hdr.ipv4.ttl, src, dst
            };
            hdr.ipv4.setInvalid();
        }
    }
    table translations {
        key = { standard_metadata.ingress_port: exact; }
        actions = { to_ipv6; }
    }
    apply {
        translations.apply();
    }
}

V1Switch(Parse(), NoChecksum(), Route(), Pass(), NoChecksum(), Deparse()) main;
