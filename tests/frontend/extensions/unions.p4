#include <core.p4>
#include <v1model.p4>

struct Pair { bit<8> low; bit<8> high; }
union Value { bit<8> number; bool flag; Pair pair; }

header Probe { bit<8> kind; bit<8> operand; bit<8> answer; }
struct Headers { Probe probe; }
struct Metadata { Value value; }

bit<8> answer(in Value value) {
    switch (value) {
        number: { return number + 1; }
        pair: { return pair.low + pair.high; }
        default: { return 0xFF; }
    }
}

parser Parse(packet_in packet, out Headers hdr, inout Metadata meta, inout standard_metadata_t std) {
    state start { packet.extract(hdr.probe); transition accept; }
}

control Probing(inout Headers hdr, inout Metadata meta, inout standard_metadata_t std) {
    apply {
        Value fresh;
        switch (hdr.probe.kind) {
            0: { meta.value.number = hdr.probe.operand; }
            1: { meta.value.flag = true; }
            2: { meta.value.pair = { hdr.probe.operand, 0x10 }; }
            3: { meta.value = fresh; }
            4: {
                // What a union held before does not show in a comparison.
                fresh.number = 9;
                fresh.flag = true;
                meta.value.flag = true;
                meta.value.number = fresh == meta.value ? 8w0x40 : 8w0;
            }
        }
        hdr.probe.answer = answer(meta.value);
    }
}

control Nothing(inout Headers hdr, inout Metadata meta, inout standard_metadata_t std) { apply {} }
control Sums(inout Headers hdr, inout Metadata meta) { apply {} }
control Deparse(packet_out packet, in Headers hdr) { apply { packet.emit(hdr); } }

V1Switch(Parse(), Sums(), Probing(), Nothing(), Sums(), Deparse()) main;
