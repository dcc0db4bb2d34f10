// What the examples share: headers, and the blocks that most of them leave empty.
#include <core.p4>
#include <v1model.p4>

const bit<16> IPV4 = 0x0800;
const bit<16> IPV6 = 0x86dd;
const bit<16> VLAN = 0x8100;

header ethernet_t {
    bit<48> dst;
    bit<48> src;
    bit<16> type;
}

header vlan_t {
    bit<4>  priority;
    bit<12> id;
    bit<16> type;
}

header ipv4_t {
    bit<4>  version;
    bit<4>  ihl;
    bit<8>  traffic_class;
    bit<16> total_length;
    bit<32> fragment;
    bit<8>  ttl;
    bit<8>  protocol;
    bit<16> checksum;
    bit<32> src;
    bit<32> dst;
}

header options_t {
    varbit<320> data;
}

header ipv6_t {
    bit<32>  flow;
    bit<16>  payload_length;
    bit<8>   next_header;
    bit<8>   hop_limit;
    bit<128> src;
    bit<128> dst;
}

struct headers {
    ethernet_t ethernet;
    vlan_t     vlan;
    ipv6_t     ipv6;
    ipv4_t     ipv4;
    options_t  options;
}

struct metadata {}

parser Parse(packet_in packet, out headers hdr, inout metadata meta,
             inout standard_metadata_t standard_metadata) {
    state start {
        packet.extract(hdr.ethernet);
        transition select(hdr.ethernet.type) {
            VLAN: vlan;
            IPV4: ipv4;
            IPV6: ipv6;
            default: accept;
        }
    }
    state vlan {
        packet.extract(hdr.vlan);
        transition select(hdr.vlan.type) {
            IPV4: ipv4;
            IPV6: ipv6;
            default: accept;
        }
    }
    state ipv4 {
        packet.extract(hdr.ipv4);
        transition accept;
    }
    state ipv6 {
        packet.extract(hdr.ipv6);
        transition accept;
    }
}

control Pass(inout headers hdr, inout metadata meta, inout standard_metadata_t standard_metadata) {
    apply {}
}

control NoChecksum(inout headers hdr, inout metadata meta) {
    apply {}
}

control Deparse(packet_out packet, in headers hdr) {
    apply {
        packet.emit(hdr);
    }
}
