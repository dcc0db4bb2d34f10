// One of everything that P4Runtime can reach. A packet is `kind`, `a`, `b`, and then `c`.
#include <core.p4>
#include <v1model.p4>

const bit<9> CPU = 510;

header test_t { bit<8> kind; bit<8> a; bit<16> b; bit<8> c; }
@controller_header("packet_in") header in_t { bit<9> port; bit<7> _pad; }
@controller_header("packet_out") header out_t { bit<9> port; bit<7> _pad; }
struct headers_t { in_t up; out_t down; test_t h; }
struct meta_t { bit<2> colour; bool listed; }
struct seen_t { bit<8> a; bit<9> port; }
enum bit<4> shade_t { DARK = 3 }
header pair_t { bit<8> left; int<8> right; }
header_union either_t { pair_t one; pair_t other; }
struct record_t { int<12> n; bool flag; shade_t shade; pair_t[2] pairs; either_t u; }

parser Parse(packet_in p, out headers_t hdr, inout meta_t meta, inout standard_metadata_t std) {
    value_set<bit<8>>(2) kinds;
    state start { transition select(std.ingress_port) { CPU: down; default: body; } }
    state down { p.extract(hdr.down); transition body; }
    state body {
        p.extract(hdr.h);
        transition select(hdr.h.kind) { kinds: listed; default: accept; }
    }
    state listed { meta.listed = true; transition accept; }
}

control In(inout headers_t hdr, inout meta_t meta, inout standard_metadata_t std) {
    counter(4, CounterType.packets_and_bytes) tally;
    meter(4, MeterType.packets) police;
    register<bit<8>>(4) cells;
    register<record_t>(2) records;
    direct_counter(CounterType.packets_and_bytes) hits;
    direct_meter<bit<2>>(MeterType.packets) rates;
    @max_group_size(8) action_selector(HashAlgorithm.identity, 4, 8) paths;

    action forward(bit<9> port) { std.egress_spec = port; }
    action drop() { mark_to_drop(std); }
    action metered(bit<9> port) { rates.read(meta.colour); std.egress_spec = port; }

    table plain {
        key = { hdr.h.a: exact; }
        actions = { forward; @defaultonly drop; }
        default_action = drop;
        support_timeout = true;
        counters = hits;
    }
    table routes { key = { hdr.h.b: lpm; } actions = { metered; } meters = rates; size = 2; }
    table acl {
        key = { hdr.h.a: ternary; hdr.h.b: range; hdr.h.c: optional; }
        actions = { forward; }
    }
    table spread {
        key = { hdr.h.a: exact; hdr.h.c: selector; }
        actions = { forward; }
        implementation = paths;
    }
    table fixed {
        key = { hdr.h.a: ternary; }
        actions = { forward; drop; }
        const default_action = drop;
        const entries = { 1: forward(1); _: forward(2); }
    }
    apply {
        if (hdr.down.isValid()) {
            forward(hdr.down.port);
            hdr.down.setInvalid();
            exit;
        }
        switch (hdr.h.kind) {
            1: { plain.apply(); }
            2: { routes.apply(); hdr.h.c = (bit<8>) meta.colour; }
            3: { acl.apply(); }
            4: { spread.apply(); }
            5: { fixed.apply(); }
            6: {
                tally.count((bit<32>) hdr.h.a);
                police.execute_meter((bit<32>) hdr.h.a, hdr.h.b);
                cells.read(hdr.h.c, (bit<32>) hdr.h.a);
            }
            7: { std.mcast_grp = hdr.h.b; }
            8: { clone(CloneType.I2E, 5); }
            9: { digest<seen_t>(1, { hdr.h.a, std.ingress_port }); }
            10: { forward(CPU); }
            default: { forward(meta.listed ? 9w2 : 9w1); }
        }
    }
}

control Out(inout headers_t hdr, inout meta_t meta, inout standard_metadata_t std) {
    apply { if (std.egress_port == CPU) { hdr.up = { std.ingress_port, 0 }; } }
}
control None(inout headers_t hdr, inout meta_t meta) { apply {} }
control Deparse(packet_out p, in headers_t hdr) { apply { p.emit(hdr); } }
V1Switch(Parse(), None(), In(), Out(), None(), Deparse()) main;
