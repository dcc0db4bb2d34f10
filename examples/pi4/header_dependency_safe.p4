// IPv4 is valid only where the EtherType announces it.
#include "common.p4"

@pi4("(x: {y: ε | y.pkt_in.length >= 272})
      -> {y: ethernet~ | y.ipv4.valid => y.ethernet.type == 0x0800}")
parser ParseIpv4(packet_in packet, out headers hdr, inout metadata meta,
                 inout standard_metadata_t standard_metadata) {
    state start {
        packet.extract(hdr.ethernet);
        transition select(hdr.ethernet.type) {
            IPV4: ipv4;
            default: accept;
        }
    }
    state ipv4 {
        packet.extract(hdr.ipv4);
        transition accept;
    }
}

V1Switch(ParseIpv4(), NoChecksum(), Pass(), Pass(), NoChecksum(), Deparse()) main;
