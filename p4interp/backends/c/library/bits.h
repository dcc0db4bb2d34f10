// Numbers and strings of bits.
//
// A number of up to 64 bits is a u64, and one of up to 128 a u128. A wider one is an array of
// words, the lowest first. Bits above a number's width are always zero. Nothing here is signed,
// and nothing is undefined in C: a long shift gives zero, and so does a division by zero.
#pragma once

#include "memory.h"

#define U128(high, low) (((u128)(high) << 64) | (low))

static inline size_t words_for(u64 width) { return (width + 63) / 64; }
static inline size_t bytes_for(u64 width) { return (width + 7) / 8; }

static inline u64 shl64(u64 value, u64 places) { return places < 64 ? value << places : 0; }
static inline u64 lshr64(u64 value, u64 places) { return places < 64 ? value >> places : 0; }
static inline u64 udiv64(u64 left, u64 right) { return right ? left / right : 0; }
static inline u64 urem64(u64 left, u64 right) { return right ? left % right : 0; }
static inline u128 shl128(u128 value, u64 places) { return places < 128 ? value << places : 0; }
static inline u128 lshr128(u128 value, u64 places) { return places < 128 ? value >> places : 0; }
static inline u128 udiv128(u128 left, u128 right) { return right ? left / right : 0; }
static inline u128 urem128(u128 left, u128 right) { return right ? left % right : 0; }

static inline u128 get128(const u64 *words) { return U128(words[1], words[0]); }

static inline void set128(u64 *words, u128 value) {
    words[0] = (u64)value;
    words[1] = (u64)(value >> 64);
}

// Whole bytes in network order. None of these touches a byte beyond its own.

static inline u64 load8(const u8 *at) { return *at; }

static inline u64 load16(const u8 *at) {
    uint16_t value;
    memcpy(&value, at, sizeof value);
    return __builtin_bswap16(value);
}

static inline u64 load32(const u8 *at) {
    u32 value;
    memcpy(&value, at, sizeof value);
    return __builtin_bswap32(value);
}

static inline u64 load64(const u8 *at) {
    u64 value;
    memcpy(&value, at, sizeof value);
    return __builtin_bswap64(value);
}

static inline u64 load24(const u8 *at) { return (load16(at) << 8) | at[2]; }
static inline u64 load40(const u8 *at) { return (load32(at) << 8) | at[4]; }
static inline u64 load48(const u8 *at) { return (load32(at) << 16) | load16(at + 4); }
static inline u64 load56(const u8 *at) { return (load32(at) << 24) | load24(at + 4); }

static inline void store8(u8 *at, u64 value) { *at = (u8)value; }

static inline void store16(u8 *at, u64 value) {
    uint16_t swapped = __builtin_bswap16((uint16_t)value);
    memcpy(at, &swapped, sizeof swapped);
}

static inline void store32(u8 *at, u64 value) {
    u32 swapped = __builtin_bswap32((u32)value);
    memcpy(at, &swapped, sizeof swapped);
}

static inline void store64(u8 *at, u64 value) {
    u64 swapped = __builtin_bswap64(value);
    memcpy(at, &swapped, sizeof swapped);
}

static inline void store24(u8 *at, u64 value) { store16(at, value >> 8), store8(at + 2, value); }
static inline void store40(u8 *at, u64 value) { store32(at, value >> 8), store8(at + 4, value); }
static inline void store48(u8 *at, u64 value) { store32(at, value >> 16), store16(at + 4, value); }
static inline void store56(u8 *at, u64 value) { store32(at, value >> 24), store24(at + 4, value); }

// Bits at any position. The first is the highest bit of the first byte.

u64 p4i_read_bits(const u8 *bytes, u64 position, unsigned count);  // At most 64.

// The rest of the last byte that it has begun is always zero.
struct bit_writer {
    u8 *bytes;
    u64 position;
};

void p4i_write_bits(struct bit_writer *writer, u64 value, unsigned count);  // At most 64.
void p4i_write_wide(struct bit_writer *writer, const u64 *value, u64 count);  // Its lowest bits.
void p4i_copy_bits(struct bit_writer *writer, const u8 *bytes, u64 position, u64 count);

// Wide numbers. A result overlaps no operand, and all have `width` bits unless one has its own.

u64 p4i_wide_word(const u64 *value, u64 width, u64 low);  // The 64 bits from `low` upwards.
u64 p4i_wide_saturated(const u64 *value, u64 width);      // The value, or the greatest u64.
int p4i_wide_compare(const u64 *left, const u64 *right, u64 width);
void p4i_wide_read(u64 *result, u64 width, const u8 *bytes, u64 position, u64 count);
void p4i_wide_slice(u64 *result, u64 width, const u64 *value, u64 value_width, u64 low);
// ORs `value`, shifted left by `low`, into the result.
void p4i_wide_place(u64 *result, u64 width, const u64 *value, u64 value_width, u64 low);
void p4i_wide_not(u64 *result, const u64 *value, u64 width);
void p4i_wide_and(u64 *result, const u64 *left, const u64 *right, u64 width);
void p4i_wide_or(u64 *result, const u64 *left, const u64 *right, u64 width);
void p4i_wide_xor(u64 *result, const u64 *left, const u64 *right, u64 width);
void p4i_wide_add(u64 *result, const u64 *left, const u64 *right, u64 width);
void p4i_wide_sub(u64 *result, const u64 *left, const u64 *right, u64 width);
void p4i_wide_mul(u64 *result, const u64 *left, const u64 *right, u64 width);
void p4i_wide_divide(u64 *quotient, u64 *remainder, const u64 *left, const u64 *right, u64 width);
