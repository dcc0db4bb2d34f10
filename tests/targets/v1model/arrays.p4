#define V1MODEL_VERSION 20200408
header data_t { bit<8> kind; bit<8> index; int<8> value; }
struct meta_t {}
#include "frame.p4"

PIPELINE(In) {
    register<int<8>, bit<8>>(4) cells;
    counter<bit<8>>(4, CounterType.packets_and_bytes) seen;
    meter<bit<8>>(4, MeterType.packets) by_packets;
    meter<bit<8>>(4, MeterType.bytes) by_bytes;
    direct_counter(CounterType.packets_and_bytes) hits;
    direct_meter<int<8>>(MeterType.packets) policer;

    action police() { policer.read(hdr.data.value); }
    table rules {
        key = { hdr.data.index: exact; }
        actions = { police; NoAction; }
        default_action = police;
        counters = hits;
        meters = policer;
    }

    apply {
        switch (hdr.data.kind) {
            1: { cells.write(hdr.data.index, hdr.data.value); }
            2: { cells.read(hdr.data.value, hdr.data.index); }
            3: { hdr.extra = {0}; seen.count(hdr.data.index); }
            4: { by_packets.execute_meter(hdr.data.index, hdr.data.value); }
            5: { by_bytes.execute_meter(hdr.data.index, hdr.data.value); }
            6: { rules.apply(); }
            7: { random(hdr.data.value, (int<8>) hdr.data.index, 5); }
        }
    }
}

MAIN(In, NoEgress);
