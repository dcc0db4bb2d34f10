// Egress sees the length less the headers that ingress removed, and plus those that it added.
#include <v1model.p4>

header probe_t { bit<8> option_bits; bit<8> length; }
header options_t { bit<8> kind; varbit<64> bytes; }
header tag_t { bit<16> id; }
struct headers_t { probe_t probe; options_t options; tag_t tag; }
struct meta_t {}

parser Parse(packet_in p, out headers_t hdr, inout meta_t meta, inout standard_metadata_t std) {
    state start {
        p.extract(hdr.probe);
        p.extract(hdr.options, (bit<32>) hdr.probe.option_bits);
        transition accept;
    }
}

control In(inout headers_t hdr, inout meta_t meta, inout standard_metadata_t std) {
    apply {
        hdr.options.setInvalid();
        if (hdr.probe.length == 1) { hdr.tag = { 0x7777 }; }
    }
}

control Out(inout headers_t hdr, inout meta_t meta, inout standard_metadata_t std) {
    apply { hdr.probe.length = (bit<8>) std.packet_length; }
}
control NoChecksums(inout headers_t hdr, inout meta_t meta) { apply {} }
control Deparse(packet_out p, in headers_t hdr) { apply { p.emit(hdr); } }

V1Switch(Parse(), NoChecksums(), In(), Out(), NoChecksums(), Deparse()) main;
