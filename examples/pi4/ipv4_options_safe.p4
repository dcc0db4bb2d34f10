// IPv4 has options exactly when its IHL is above 5.
#include "common.p4"

@pi4("(x: {y: ε | y.pkt_in.length >= 592})
      -> {y: ⊤ | y.options.valid <=> y.ipv4.ihl > 5}")
parser ParseOptions(packet_in packet, out headers hdr, inout metadata meta,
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
        transition select(hdr.ipv4.ihl) {
            6 .. 15: options;
            default: accept;
        }
    }
    state options {
        packet.extract(hdr.options, (bit<32>) (hdr.ipv4.ihl - 5) * 32);
        transition accept;
    }
}

V1Switch(ParseOptions(), NoChecksum(), Pass(), Pass(), NoChecksum(), Deparse()) main;
