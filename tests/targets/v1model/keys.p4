// p4c hands BMv2 a key that is a field, with or without a mask, and copies any other first.
#include <v1model.p4>

header probe_t { bit<8> test; bit<8> result; }
header tag_t { bit<8> id; }
struct headers_t { probe_t probe; tag_t tag; tag_t[1] stack; }
struct meta_t {}

parser Parse(packet_in p, out headers_t hdr, inout meta_t meta, inout standard_metadata_t std) {
    state start {
        p.extract(hdr.probe);
        p.extract(hdr.tag);
        p.extract(hdr.stack[0]);
        transition accept;
    }
}

#define TABLE(label, keys) table label { key = { keys; } actions = { mark; } }

control In(inout headers_t hdr, inout meta_t meta, inout standard_metadata_t std) {
    action mark(bit<8> result) { hdr.probe.result = result; }

    TABLE(field, hdr.tag.id: exact)
    TABLE(slice, hdr.tag.id[3:0]: exact)
    TABLE(element, hdr.stack[0].id: exact)
    TABLE(validity, hdr.tag.isValid(): exact)
    TABLE(masked_exact, hdr.tag.id & 0xf0: exact)
    TABLE(masked_ternary, hdr.tag.id & 0xf0: ternary)
    TABLE(masked_lpm, 0x3f & hdr.tag.id: lpm)
    TABLE(masked_range, hdr.tag.id & 0xf0: range)
    TABLE(masked_element, hdr.stack[0].id & 0xf0: exact)
    table selected {
        key = { std.ingress_port: exact; hdr.tag.id: selector; hdr.probe.result: selector; }
        actions = { mark; }
        implementation = action_selector(HashAlgorithm.xor16, 4, 16);
    }

    apply {
        if (hdr.probe.test[7:7] == 1) {
            hdr.tag.setInvalid();
            hdr.stack[0].setInvalid();
        }
        switch (hdr.probe.test[6:0]) {
            0: { field.apply(); }
            1: { slice.apply(); }
            2: { element.apply(); }
            3: { validity.apply(); }
            4: { masked_exact.apply(); }
            5: { masked_ternary.apply(); }
            6: { masked_lpm.apply(); }
            7: { masked_range.apply(); }
            8: { masked_element.apply(); }
            9: { selected.apply(); }
        }
    }
}

control Out(inout headers_t hdr, inout meta_t meta, inout standard_metadata_t std) { apply {} }
control NoChecksums(inout headers_t hdr, inout meta_t meta) { apply {} }
control Deparse(packet_out p, in headers_t hdr) { apply { p.emit(hdr.probe); } }

V1Switch(Parse(), NoChecksums(), In(), Out(), NoChecksums(), Deparse()) main;
