header data_t { bit<8> kind; bit<72> input; bit<64> result; }
struct meta_t {}
#include "frame.p4"

bit<64> hash_with(in HashAlgorithm algorithm, in bit<72> input) {
    bit<64> result;
    hash(result, algorithm, 64w0, {input}, 64w0xffffffffffffffff);
    return result;
}

#define HASH(algorithm, base, size, ...) \
    hash(hdr.data.result, HashAlgorithm.algorithm, base, {__VA_ARGS__}, size)

PIPELINE(In) {
    apply {
        bit<64> all = 0xffffffffffffffff;
        switch (hdr.data.kind) {
            0x01: { HASH(crc32, 8w0, all, hdr.data.input); }
            0x02: { HASH(crc32_custom, 8w0, all, hdr.data.input); }
            0x03: { HASH(crc16, 8w0, all, hdr.data.input); }
            0x04: { HASH(crc16_custom, 8w0, all, hdr.data.input); }
            0x05: { HASH(csum16, 8w0, all, hdr.data.input); }
            0x06: { HASH(xor16, 8w0, all, hdr.data.input); }
            0x07: { HASH(identity, 8w0, all, hdr.data.input); }
            0x08: { HASH(identity, 8w0, all, 4w0xa, true, -8s1); }
            0x09: { HASH(crc16, 16w0x100, 16w0x10, hdr.data.input); }
            0x0a: { HASH(crc16, 16w0x100, 16w0, hdr.data.input); }
            0x0b: { HASH(crc16, 16w0x100, hdr.data.result, hdr.data.input); }
            0x0c: { hdr.data.result = hash_with(HashAlgorithm.crc16, hdr.data.input); }
            0x0d: {
                hdr.extra = {0xabcd};
                hdr.extra.setInvalid();
                HASH(identity, 8w0, all, hdr.extra.value, 8w1);
            }
            0x0e: { HASH(identity, 8w0, all, 8w1, hdr.extra, 8w2); }
        }
    }
}

MAIN(In, NoEgress);
