// A bridge that leaves learning to its controller: by packet-in, or with -D DIGEST by digest.
#include <core.p4>
#include <v1model.p4>

const bit<9> CPU = 510;

header ethernet_t { bit<48> dst; bit<48> src; bit<16> type; }
@controller_header("packet_in") header in_t { bit<9> port; bit<7> _pad; }
@controller_header("packet_out") header out_t { bit<9> port; bit<7> _pad; }
struct headers_t { in_t up; out_t down; ethernet_t ethernet; }
struct meta_t {}
struct station_t { bit<48> mac; bit<9> port; }

parser Parse(packet_in p, out headers_t hdr, inout meta_t meta, inout standard_metadata_t std) {
    state start { transition select(std.ingress_port) { CPU: down; default: ethernet; } }
    state down { p.extract(hdr.down); transition ethernet; }
    state ethernet { p.extract(hdr.ethernet); transition accept; }
}

control In(inout headers_t hdr, inout meta_t meta, inout standard_metadata_t std) {
    action forward(bit<9> port) { std.egress_spec = port; }
    action flood() { std.mcast_grp = 1; }
    table sources { key = { hdr.ethernet.src: exact; } actions = { NoAction; } }
    table stations {
        key = { hdr.ethernet.dst: exact; }
        actions = { forward; flood; }
        default_action = flood;
    }
    apply {
        if (hdr.down.isValid()) {
            std.ingress_port = hdr.down.port;  // It goes on as if it had just arrived there.
            hdr.down.setInvalid();
        } else if (sources.apply().miss) {
#ifdef DIGEST
            digest<station_t>(1, { hdr.ethernet.src, std.ingress_port });
#else
            forward(CPU);
            exit;
#endif
        }
        stations.apply();
    }
}

control Out(inout headers_t hdr, inout meta_t meta, inout standard_metadata_t std) {
    apply {
        if (std.egress_port == CPU) {
            hdr.up = { std.ingress_port, 0 };
        } else if (std.egress_port == std.ingress_port) {
            mark_to_drop(std);
        }
    }
}
control None(inout headers_t hdr, inout meta_t meta) { apply {} }
control Deparse(packet_out p, in headers_t hdr) { apply { p.emit(hdr); } }
V1Switch(Parse(), None(), In(), Out(), None(), Deparse()) main;
