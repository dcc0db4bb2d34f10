#include <tna.p4>

header data_t { bit<8> op; bit<8> index; bit<32> value; }
#include "frame.p4"

struct pair_t { bit<16> low; bit<16> high; }

INGRESS {
    Hash<bit<32>>(HashAlgorithm_t.CRC32) crc32;
    Hash<bit<32>>(HashAlgorithm_t.CRC16) crc16_twice;
    CRCPolynomial<bit<32>>(0x04c11db7, false, false, false, 0xffffffff, 0xffffffff) bzip2;
    Hash<bit<32>>(HashAlgorithm_t.CUSTOM, bzip2) custom;
    Hash<bit<8>>(HashAlgorithm_t.XOR8) xor8;
    Hash<bit<12>>(HashAlgorithm_t.IDENTITY) identity;
    @symmetric("h.data.index", "other") Hash<bit<16>>(HashAlgorithm_t.CRC16) symmetric;
    Register<pair_t, bit<8>>(4) pairs;
    RegisterAction<pair_t, _, bit<16>>(pairs) push = {
        void apply(inout pair_t pair, out bit<16> oldest) {
            oldest = pair.high;
            pair = {(bit<16>) h.data.value, pair.low};
        }
    };
    Register<bit<32>, bit<1>>(1) scratch;
    MathUnit<bit<32>>(MathOp_t.SQR, 1) square;
    RegisterAction<bit<32>, bit<1>, bit<32>>(scratch) squared = {
        void apply(inout bit<32> cell, out bit<32> result) {
            cell = square.execute(h.data.value);
            result = cell;
        }
    };
    Counter<bit<32>, bit<8>>(4, CounterType_t.PACKETS_AND_BYTES) counter;
    Meter<bit<8>>(4, MeterType_t.PACKETS) meter;
    Lpf<bit<32>, bit<8>>(4) lpf;
    Wred<bit<32>, bit<8>>(4, 0xdd, 0xaa) wred;
    Random<bit<4>>() random;

    apply {
        bit<72> digits = 0x313233343536373839;
        bit<8> other = (bit<8>) h.data.value;
        switch (h.data.op) {
            0x01: { h.data.value = crc32.get(digits); }
            0x02: { h.data.value = crc16_twice.get(digits); }
            0x03: { h.data.value = custom.get(digits); }
            0x04: { h.data.value = (bit<32>) xor8.get(h.data.value); }
            0x05: { h.data.value = (bit<32>) identity.get({h.data.value, h.data.index}); }
            0x06: { h.data.value = (bit<32>) symmetric.get({h.data.index, other}); }
            0x10: { h.data.value = (bit<32>) push.execute(h.data.index); }
            0x11: { h.data.value = squared.execute(0); }
            0x20: { counter.count(h.data.index, h.data.value); }
            0x21: { h.data.value = (bit<32>) meter.execute(h.data.index); }
            0x30: { h.data.value = lpf.execute(h.data.value, h.data.index); }
            0x31: { h.data.value = (bit<32>) wred.execute(h.data.value, h.data.index); }
            0x40: { h.data.value = (bit<32>) random.get(); }
            0x41: { h.data.value = (bit<32>) (prsr.global_tstamp - intr.ingress_mac_tstamp); }
            0x42: { funnel_shift_right(h.data.value, 32w0xab, max(h.data.value, 32w0x100), 8); }
        }
        tm.ucast_egress_port = intr.ingress_port;
        tm.bypass_egress = 1;
    }
}

EGRESS { apply {} }

MAIN;
