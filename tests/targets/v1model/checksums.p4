// A packet leaves on port `checksum_error`, or on port 2 after a parser error.
#include <v1model.p4>

header base_t { bit<8> kind; bit<8> option_bytes; bit<16> checksum; }
header byte_t { bit<8> value; }
header options_t { varbit<32> value; }
struct headers_t { base_t base; byte_t odd; options_t options; }
struct meta_t {}

parser Parse(packet_in p, out headers_t hdr, inout meta_t meta, inout standard_metadata_t std) {
    state start {
        p.extract(hdr.base);
        transition select(hdr.base.option_bytes) {
            0: accept;
            0xff: odd;
            default: options;
        }
    }
    state odd { p.extract(hdr.odd); transition accept; }
    state options {
        p.extract(hdr.options, 8 * (bit<32>) hdr.base.option_bytes);
        transition accept;
    }
}

#define EACH(plain, with_payload) \
    plain(hdr.base.kind == 1, {hdr.base.kind, hdr.base.option_bytes}, \
          hdr.base.checksum, HashAlgorithm.csum16); \
    plain(hdr.base.kind == 2, {hdr.odd.value, hdr.base.kind, hdr.options.value}, \
          hdr.base.checksum, HashAlgorithm.csum16); \
    with_payload(hdr.base.kind == 3, {hdr.base.kind}, hdr.base.checksum, HashAlgorithm.csum16); \
    with_payload(hdr.base.kind == 0x31, {hdr.base.kind}, hdr.base.checksum, HashAlgorithm.crc16);

control Verify(inout headers_t hdr, inout meta_t meta) {
    apply {
        EACH(verify_checksum, verify_checksum_with_payload)
        verify_checksum(hdr.base.kind == 4, {hdr.base.kind}, hdr.odd.value, HashAlgorithm.identity);
    }
}
control In(inout headers_t hdr, inout meta_t meta, inout standard_metadata_t std) {
    Checksum16() old_style;
    apply {
        std.egress_spec = std.parser_error == error.NoError ? (bit<9>) std.checksum_error : 2;
        if (hdr.base.kind == 5) { hdr.base.checksum = old_style.get({hdr.base.kind, 8w1}); }
    }
}
control Out(inout headers_t hdr, inout meta_t meta, inout standard_metadata_t std) { apply {} }
control Update(inout headers_t hdr, inout meta_t meta) {
    apply { EACH(update_checksum, update_checksum_with_payload) }
}
control Deparse(packet_out p, in headers_t hdr) { apply { p.emit(hdr); } }

V1Switch(Parse(), Verify(), In(), Out(), Update(), Deparse()) main;
