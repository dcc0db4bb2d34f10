// p4c numbers the hashes once it has copied each action for each use, and inlined the rest.
header data_t { bit<8> input; bit<8> first; bit<8> second; bit<8> third; }
struct meta_t { bit<8> unread; }
#include "frame.p4"

#define CRC(field) hash(field, HashAlgorithm.crc16_custom, 8w0, { hdr.data.input }, 16w256)

control Inner(inout headers_t hdr) {
    action inner() { CRC(hdr.data.first); }
    apply { inner(); }
}

PIPELINE(In) {
    action unused() { CRC(hdr.data.input); }
    action of_an_unused_table() { CRC(hdr.data.input); }
    table spare { actions = { of_an_unused_table; } }
    Inner() nested; // calc
    action shared() { hash(meta.unread, HashAlgorithm.crc32, 8w0, { 8w1 }, 8w2); } // calc_0, calc_1
    action second() { CRC(hdr.data.second); } // calc_2
    table one { actions = { shared; second; } default_action = second; }
    table other { actions = { shared; } }
    apply {
        CRC(hdr.data.third); // calc_3
        one.apply();
        other.apply();
        nested.apply(hdr);
    }
}

MAIN(In, NoEgress);
