// What the V1Model cases share. Each declares `data_t` and `meta_t` first.
#include <v1model.p4>

header extra_t { bit<16> value; }
struct headers_t { data_t data; extra_t extra; }

parser Parse(packet_in p, out headers_t hdr, inout meta_t meta, inout standard_metadata_t std) {
    state start {
        p.extract(hdr.data);
        transition accept;
    }
}
control NoChecksums(inout headers_t hdr, inout meta_t meta) { apply {} }
control NoEgress(inout headers_t hdr, inout meta_t meta, inout standard_metadata_t std) { apply {} }
control Deparse(packet_out p, in headers_t hdr) { apply { p.emit(hdr); } }

#define PIPELINE(name) \
    control name(inout headers_t hdr, inout meta_t meta, inout standard_metadata_t std)
#define MAIN(ingress, egress) \
    V1Switch(Parse(), NoChecksums(), ingress(), egress(), NoChecksums(), Deparse()) main
