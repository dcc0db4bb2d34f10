#include "bits.h"

u64 p4i_read_bits(const u8 *bytes, u64 position, unsigned count) {
    if (!count) return 0;
    u64 end = position + count;
    u128 around = 0;
    for (u64 at = position / 8; at < bytes_for(end); at++) around = (around << 8) | bytes[at];
    return (u64)(around >> (-end % 8)) & (UINT64_MAX >> (64 - count));
}

void p4i_write_bits(struct bit_writer *writer, u64 value, unsigned count) {
    while (count) {
        unsigned room = 8 - writer->position % 8, taken = count < room ? count : room;
        u8 *byte = &writer->bytes[writer->position / 8];
        u8 bits = (u8)(((value >> (count - taken)) & ((1u << taken) - 1)) << (room - taken));
        *byte = room == 8 ? bits : *byte | bits;
        writer->position += taken;
        count -= taken;
    }
}

void p4i_write_wide(struct bit_writer *writer, const u64 *value, u64 count) {
    if (count % 64) p4i_write_bits(writer, value[count / 64], count % 64);
    for (size_t word = count / 64; word-- > 0;) p4i_write_bits(writer, value[word], 64);
}

void p4i_copy_bits(struct bit_writer *writer, const u8 *bytes, u64 position, u64 count) {
    if (count >= 8 && position % 8 == 0 && writer->position % 8 == 0) {
        u64 whole = count - count % 8;
        memcpy(writer->bytes + writer->position / 8, bytes + position / 8, whole / 8);
        writer->position += whole, position += whole, count -= whole;
    }
    for (unsigned taken; (taken = (unsigned)smaller(count, 64)); position += taken, count -= taken)
        p4i_write_bits(writer, p4i_read_bits(bytes, position, taken), taken);
}

static void clear_wide(u64 *value, u64 width) { memset(value, 0, words_for(width) * sizeof *value); }

static void cut_to_width(u64 *value, u64 width) {
    if (width % 64) value[width / 64] &= UINT64_MAX >> (64 - width % 64);
}

u64 p4i_wide_word(const u64 *value, u64 width, u64 low) {
    if (low >= width) return 0;
    size_t word = low / 64;
    u64 above = word + 1 < words_for(width) ? value[word + 1] : 0;
    return (u64)(U128(above, value[word]) >> (low % 64));
}

u64 p4i_wide_saturated(const u64 *value, u64 width) {
    for (size_t word = 1; word < words_for(width); word++)
        if (value[word]) return UINT64_MAX;
    return value[0];
}

int p4i_wide_compare(const u64 *left, const u64 *right, u64 width) {
    for (size_t word = words_for(width); word-- > 0;)
        if (left[word] != right[word]) return left[word] < right[word] ? -1 : 1;
    return 0;
}

void p4i_wide_read(u64 *result, u64 width, const u8 *bytes, u64 position, u64 count) {
    clear_wide(result, width);
    for (size_t word = 0; word < words_for(width) && count; word++) {
        unsigned taken = (unsigned)smaller(count, 64);
        count -= taken;
        result[word] = p4i_read_bits(bytes, position + count, taken);
    }
    cut_to_width(result, width);
}

void p4i_wide_slice(u64 *result, u64 width, const u64 *value, u64 value_width, u64 low) {
    low = smaller(low, value_width);
    for (size_t word = 0; word < words_for(width); word++)
        result[word] = p4i_wide_word(value, value_width, low + 64 * word);
    cut_to_width(result, width);
}

void p4i_wide_place(u64 *result, u64 width, const u64 *value, u64 value_width, u64 low) {
    size_t first = low / 64, words = words_for(width);
    for (size_t word = 0; word < words_for(value_width) && first + word < words; word++) {
        u128 shifted = (u128)value[word] << (low % 64);
        result[first + word] |= (u64)shifted;
        if (first + word + 1 < words) result[first + word + 1] |= (u64)(shifted >> 64);
    }
    cut_to_width(result, width);
}

void p4i_wide_not(u64 *result, const u64 *value, u64 width) {
    for (size_t word = 0; word < words_for(width); word++) result[word] = ~value[word];
    cut_to_width(result, width);
}

void p4i_wide_and(u64 *result, const u64 *left, const u64 *right, u64 width) {
    for (size_t word = 0; word < words_for(width); word++) result[word] = left[word] & right[word];
}

void p4i_wide_or(u64 *result, const u64 *left, const u64 *right, u64 width) {
    for (size_t word = 0; word < words_for(width); word++) result[word] = left[word] | right[word];
}

void p4i_wide_xor(u64 *result, const u64 *left, const u64 *right, u64 width) {
    for (size_t word = 0; word < words_for(width); word++) result[word] = left[word] ^ right[word];
}

void p4i_wide_add(u64 *result, const u64 *left, const u64 *right, u64 width) {
    u128 sum = 0;
    for (size_t word = 0; word < words_for(width); word++) {
        sum = (sum >> 64) + left[word] + right[word];
        result[word] = (u64)sum;
    }
    cut_to_width(result, width);
}

// The result may be `left`.
void p4i_wide_sub(u64 *result, const u64 *left, const u64 *right, u64 width) {
    u64 borrow = 0;
    for (size_t word = 0; word < words_for(width); word++) {
        u128 difference = (u128)left[word] - right[word] - borrow;
        result[word] = (u64)difference;
        borrow = (u64)(difference >> 127);
    }
    cut_to_width(result, width);
}

void p4i_wide_mul(u64 *result, const u64 *left, const u64 *right, u64 width) {
    size_t words = words_for(width);
    clear_wide(result, width);
    for (size_t row = 0; row < words; row++) {
        u128 sum = 0;
        for (size_t column = 0; left[row] && row + column < words; column++) {
            sum = (sum >> 64) + (u128)left[row] * right[column] + result[row + column];
            result[row + column] = (u64)sum;
        }
    }
    cut_to_width(result, width);
}

static u64 bit_length(const u64 *value, u64 width) {
    for (size_t word = words_for(width); word-- > 0;)
        if (value[word]) return 64 * word + 64 - (u64)__builtin_clzll(value[word]);
    return 0;
}

// Long division, a word at a time if the divisor is one word, and else a bit at a time.
void p4i_wide_divide(u64 *quotient, u64 *remainder, const u64 *left, const u64 *right, u64 width) {
    u64 divisor_length = bit_length(right, width), dividend_length = bit_length(left, width);
    clear_wide(quotient, width);
    clear_wide(remainder, width);
    if (!divisor_length) return;
    if (divisor_length <= 64) {
        for (size_t word = words_for(dividend_length); word-- > 0;) {
            u128 part = U128(remainder[0], left[word]);
            quotient[word] = (u64)(part / right[0]);
            remainder[0] = (u64)(part % right[0]);
        }
        return;
    }
    // The remainder stays below twice the divisor, and never exceeds the dividend.
    u64 used = smaller(divisor_length + 1, width);
    for (u64 bit = dividend_length; bit-- > 0;) {
        u64 carry = (left[bit / 64] >> (bit % 64)) & 1;
        for (size_t word = 0; word < words_for(used); word++) {
            u64 old = remainder[word];
            remainder[word] = (old << 1) | carry;
            carry = old >> 63;
        }
        if (p4i_wide_compare(remainder, right, used) >= 0) {
            p4i_wide_sub(remainder, remainder, right, used);
            quotient[bit / 64] |= (u64)1 << (bit % 64);
        }
    }
}
