// Where BMv2 departs from the specification.
#include <v1model.p4>

header byte_t { bit<8> value; }
header_union either_t { byte_t left; byte_t right; }
struct headers_t { byte_t kind; either_t either; }
struct meta_t {}

parser Parse(packet_in p, out headers_t hdr, inout meta_t meta, inout standard_metadata_t std) {
    state start {
        p.extract(hdr.kind);
        transition select(hdr.kind.value) { 1 .. 4: left; }
    }
    state left {
        p.extract(hdr.either.left);
        transition accept;
    }
}

control In(inout headers_t hdr, inout meta_t meta, inout standard_metadata_t std) {
    apply {
        switch (hdr.kind.value) {
            1: { hdr.either.right.setInvalid(); }
            2: { hdr.either.right = {#}; }
            3: { hdr.either.right = {0x33}; }
            4: { hdr.either.left.setInvalid(); }
        }
        std.egress_spec = std.parser_error == error.NoError ? 9w0 : 1;
    }
}

control Out(inout headers_t hdr, inout meta_t meta, inout standard_metadata_t std) { apply {} }
control NoChecksums(inout headers_t hdr, inout meta_t meta) { apply {} }
control Deparse(packet_out p, in headers_t hdr) { apply { p.emit(hdr); } }

V1Switch(Parse(), NoChecksums(), In(), Out(), NoChecksums(), Deparse()) main;
