// One of everything that a control plane can reach. The first byte picks what a packet tries.
#include <core.p4>
#include <v1model.p4>

enum bit<8> Colour { red = 1, blue = 2 }
header probe_t { bit<8> test; bit<32> address; bit<16> number; bit<8> result; }
header tag_t { bit<4> high; bit<4> low; }
struct headers_t { probe_t probe; tag_t[2] tags; }
struct metadata_t { bit<48> mac; bit<128> ipv6; int<8> delta; Colour colour; }
struct pair_t { bit<8> first; bit<8> second; }
struct notice_t { bit<32> address; }

parser Parse(packet_in packet, out headers_t hdr, inout metadata_t meta,
             inout standard_metadata_t standard) {
    value_set<bit<16>>(2) tagged;
    state start {
        packet.extract(hdr.probe);
        transition select(hdr.probe.number) {
            tagged: tag;
            default: accept;
        }
    }
    state tag {
        packet.extract(hdr.tags.next);
        hdr.tags[0].low = 0xf;
        transition accept;
    }
}

control Lab(inout headers_t hdr, inout metadata_t meta, inout standard_metadata_t standard) {
    counter(4, CounterType.packets_and_bytes) seen;
    direct_counter(CounterType.packets_and_bytes) routed;
    meter(4, MeterType.packets) limit;
    direct_meter<bit<8>>(MeterType.packets) policer;
    register<bit<8>>(4) memory;
    register<pair_t>(4000000000) pairs;
    action_selector(HashAlgorithm.identity, 16, 16) paths;

    action drop() { mark_to_drop(standard); }
    action forward(bit<9> port) { standard.egress_spec = port; }
    action mark(bit<8> result) { hdr.probe.result = result; }
    action rewrite(@name("mac") bit<48> m, bit<8> priority) {
        meta.mac = m;
        hdr.probe.result = priority;
    }
    action police() { policer.read(hdr.probe.result); }

    table routes {
        key = { hdr.probe.address: lpm; }
        actions = { forward; rewrite; @defaultonly drop; @tableonly mark; }
        default_action = drop;
        counters = routed;
    }
    table acl {
        key = { hdr.probe.address: ternary; hdr.probe.number: range; }
        actions = { mark; }
        support_timeout = true;
    }
    table kinds {
        key = {
            meta.mac: optional;
            meta.ipv6: ternary;
            meta.delta: range;
            meta.colour: optional;
            hdr.tags[0].isValid(): ternary;
        }
        actions = { mark; }
    }
    table balance {
        key = { hdr.probe.address: exact; hdr.probe.number: selector; }
        actions = { forward; }
        implementation = paths;
    }
    table policed {
        key = { hdr.probe.number: exact; }
        actions = { police; }
        meters = policer;
    }
    table fixed {
        key = { hdr.probe.number: exact; }
        actions = { mark; }
        const entries = { 1: mark(1); }
        const default_action = mark(0xff);
    }
    table ranked {
        key = { hdr.probe.number: ternary; }
        actions = { mark; }
        largest_priority_wins = false;
        entries = { const priority = 10: _: mark(10); }
    }

    apply {
        switch (hdr.probe.test) {
            1: { routes.apply(); }
            2: { acl.apply(); }
            3: { kinds.apply(); }
            4: { balance.apply(); }
            5: { policed.apply(); }
            6: { fixed.apply(); }
            7: { ranked.apply(); }
            8: { seen.count((bit<32>) hdr.probe.number); }
            9: { limit.execute_meter((bit<32>) hdr.probe.number, hdr.probe.result); }
            10: { memory.read(hdr.probe.result, (bit<32>) hdr.probe.number); }
            11: { standard.mcast_grp = hdr.probe.number; }
            12: { clone(CloneType.I2E, (bit<32>) hdr.probe.number); }
            13: { digest<notice_t>(1, { hdr.probe.address }); }
            14: { hdr.probe.result = hdr.tags[1].high ++ hdr.tags[1].low; }
            15: { pairs.write(3999999999, { 1, 2 }); }
        }
    }
}

control Leave(inout headers_t hdr, inout metadata_t meta, inout standard_metadata_t standard) {
    table fixed {
        actions = { NoAction; }
    }
    apply { fixed.apply(); }
}
control Nothing(inout headers_t hdr, inout metadata_t meta) { apply {} }
control Deparse(packet_out packet, in headers_t hdr) { apply { packet.emit(hdr); } }

V1Switch(Parse(), Nothing(), Lab(), Leave(), Nothing(), Deparse()) main;
