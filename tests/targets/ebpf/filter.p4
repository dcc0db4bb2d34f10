#include <ebpf_model.p4>

header data_t { bit<8> kind; bit<8> index; }

parser Parse(packet_in packet, out data_t data) {
    state start {
        packet.extract(data);
        transition select(data.kind) { 0xff: reject; default: accept; }
    }
}

control Filter(inout data_t data, out bool pass) {
    CounterArray(4, false) dense;
    CounterArray(2, true) sparse;

    action decide(bool verdict) { pass = verdict; }
    table hashed {
        key = { data.kind: exact; }
        actions = { decide; }
        implementation = hash_table(4);
    }
    table indexed {
        key = { (bit<32>) data.index: exact @name("index"); }
        actions = { decide; }
        implementation = array_table(4);
    }

    apply {
        pass = true;
        dense.increment((bit<32>) data.index);
        sparse.add((bit<32>) data.index, 10);
        hashed.apply();
        indexed.apply();
        data.kind = 0xee;
    }
}

ebpfFilter(Parse(), Filter()) main;
