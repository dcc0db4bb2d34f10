// Declares two externs of its own. census.py implements them.
#include <three_stage.p4>

extern void swap(inout bit<8> left, inout bit<8> right);

extern Census {
    Census(bit<8> limit);
    bit<8> visit(in bit<8> who);  // How often `who` has come, up to the limit.
}

header pair_t { bit<8> left; bit<8> right; }

parser Read(packet_in packet, out pair_t pair, inout std_meta meta) {
    state start {
        packet.extract(pair);
        transition accept;
    }
}

control Count(inout pair_t pair, inout std_meta meta) {
    Census(2) census;
    apply {
        meta.egress_port = census.visit(pair.left);
        swap(pair.left, pair.right);
    }
}

control Write(packet_out packet, in pair_t pair) {
    apply { packet.emit(pair); }
}

Switch(Read(), Count(), Write()) main;
