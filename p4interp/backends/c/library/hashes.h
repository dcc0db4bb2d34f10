// The hash algorithms of semantics/runtime/hashes.py, and the run's random source.
#pragma once

#include "memory.h"

// In the order of `ir.hashes.Crc`.
struct crc_parameters {
    u64 width, polynomial, initial, final_xor, reflects_data, reflects_remainder;
};

struct crc {
    struct crc_parameters parameters;
    u64 start;
    u64 remainders[4][256];  // Of each byte followed by none, one, two and three zero bytes.
};

void p4i_crc_configure(struct crc *crc, const struct crc_parameters *parameters);
u64 p4i_crc(const struct crc *crc, const u8 *bytes, size_t size);
u64 p4i_csum16(const u8 *bytes, size_t size);
u64 p4i_xor16(const u8 *bytes, size_t size);
u64 p4i_identity(const u8 *bytes, size_t size);
u64 p4i_lookup3(const u8 *bytes, size_t size);

// The Mersenne Twister, with the state of Python's `Random`, so that all engines draw alike.
enum { TWISTER_WORDS = 624 };
struct twister {
    u32 words[TWISTER_WORDS];
    u32 position;
};

void p4i_random_bits(struct twister *twister, u64 *result, u64 width);  // As `getrandbits`.
// As `randint(0, greatest)`. The result needs room for one bit more than `width`.
void p4i_random_up_to(struct twister *twister, u64 *result, const u64 *greatest, u64 width);

static inline u64 random_word(struct twister *twister) {
    u64 word;
    p4i_random_bits(twister, &word, 64);
    return word;
}
