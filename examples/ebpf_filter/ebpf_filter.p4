// A packet filter for the eBPF model: refuses IPv4 from listed prefixes, and counts by reason.
#include <core.p4>
#include <ebpf_model.p4>

header ethernet_t {
    bit<48> dst;
    bit<48> src;
    bit<16> ether_type;
}

header ipv4_t {
    bit<4>  version;
    bit<4>  ihl;
    bit<8>  tos;
    bit<16> length;
    bit<16> id;
    bit<3>  flags;
    bit<13> offset;
    bit<8>  ttl;
    bit<8>  protocol;
    bit<16> checksum;
    bit<32> src;
    bit<32> dst;
}

struct headers_t {
    ethernet_t ethernet;
    ipv4_t     ipv4;
}

parser Parse(packet_in packet, out headers_t hdr) {
    state start {
        packet.extract(hdr.ethernet);
        transition select(hdr.ethernet.ether_type) {
            0x0800:  ipv4;
            default: accept;
        }
    }
    state ipv4 {
        packet.extract(hdr.ipv4);
        transition accept;
    }
}

control Filter(inout headers_t hdr, out bool pass) {
    CounterArray(16, false) refusals;

    action allow() {}
    action refuse(bit<32> reason) {
        refusals.increment(reason);
        pass = false;
    }
    table senders {
        key = { hdr.ipv4.src: lpm; }
        actions = { allow; refuse; }
        default_action = allow();
        implementation = hash_table(1024);
    }
    apply {
        pass = true;
        if (hdr.ipv4.isValid()) {
            senders.apply();
        }
    }
}

ebpfFilter(Parse(), Filter()) main;
