#include "hashes.h"

#include "bits.h"

static u64 reflect(u64 value, u64 width) {
    u64 reflected = 0;
    for (u64 bit = 0; bit < width; bit++, value >>= 1) reflected = (reflected << 1) | (value & 1);
    return reflected;
}

static inline u32 load_little32(const u8 *bytes) {
    u32 word;
    memcpy(&word, bytes, sizeof word);
    return word;
}

// A CRC's register is held so that the byte which leaves it next is the lowest. One that reflects
// its data is reflected. Any other is moved to the top of the word, and its bytes are swapped.
static u64 as_register(const struct crc_parameters *parameters, u64 value) {
    if (parameters->reflects_data) return reflect(value, parameters->width);
    return __builtin_bswap64(value << (64 - parameters->width));
}

void p4i_crc_configure(struct crc *crc, const struct crc_parameters *parameters) {
    crc->parameters = *parameters;
    crc->start = as_register(parameters, parameters->initial);
    u64 polynomial = parameters->polynomial << (64 - parameters->width);
    for (u64 byte = 0; byte < 256; byte++) {
        u64 remainder = (parameters->reflects_data ? reflect(byte, 8) : byte) << 56;
        for (int bit = 0; bit < 8; bit++)
            remainder = (remainder << 1) ^ (remainder >> 63 ? polynomial : 0);
        crc->remainders[0][byte] = as_register(parameters, remainder >> (64 - parameters->width));
    }
    for (size_t zeros = 1; zeros < 4; zeros++)
        for (size_t byte = 0; byte < 256; byte++) {
            u64 before = crc->remainders[zeros - 1][byte];
            crc->remainders[zeros][byte] = (before >> 8) ^ crc->remainders[0][before & 0xff];
        }
}

u64 p4i_crc(const struct crc *crc, const u8 *bytes, size_t size) {
    const struct crc_parameters *parameters = &crc->parameters;
    const u64(*remainders)[256] = crc->remainders;
    u64 held = crc->start;
    for (; size >= 4; bytes += 4, size -= 4) {
        held ^= load_little32(bytes);
        held = (held >> 32) ^ remainders[3][held & 0xff] ^ remainders[2][(held >> 8) & 0xff] ^
               remainders[1][(held >> 16) & 0xff] ^ remainders[0][(held >> 24) & 0xff];
    }
    for (; size; bytes++, size--) held = (held >> 8) ^ remainders[0][(held ^ *bytes) & 0xff];
    if (!parameters->reflects_data) held = __builtin_bswap64(held) >> (64 - parameters->width);
    if (parameters->reflects_data != parameters->reflects_remainder)
        held = reflect(held, parameters->width);
    return held ^ parameters->final_xor;
}

// A ones' complement sum is the same in either byte order, so this adds words as they lie.
u64 p4i_csum16(const u8 *bytes, size_t size) {
    u64 sums[4] = {0};
    for (; size >= 16; bytes += 16, size -= 16)
        for (size_t lane = 0; lane < 4; lane++) sums[lane] += load_little32(bytes + 4 * lane);
    u64 sum = sums[0] + sums[1] + sums[2] + sums[3];
    for (size_t at = 0; at < size; at++) sum += (u64)bytes[at] << (8 * (at % 2));
    while (sum >> 16) sum = (sum & 0xffff) + (sum >> 16);
    return __builtin_bswap16((uint16_t)~sum);
}

u64 p4i_xor16(const u8 *bytes, size_t size) {
    u64 hash = 0;
    for (size_t at = 0; at < size; at++) hash ^= (u64)bytes[at] << (at % 2 ? 0 : 8);
    return hash;
}

u64 p4i_identity(const u8 *bytes, size_t size) {
    return p4i_read_bits(bytes, 0, 8 * (unsigned)smaller(size, 8));
}

static u32 rotate(u32 word, unsigned distance) {
    return (word << distance) | (word >> (32 - distance));
}

// Bob Jenkins's `hashlittle`, with the seed zero.
u64 p4i_lookup3(const u8 *bytes, size_t size) {
    static const unsigned mixing[] = {4, 6, 8, 16, 19, 4}, last[] = {14, 11, 25, 16, 4, 14, 24};
    u32 state[3];
    state[0] = state[1] = state[2] = 0xdeadbeef + (u32)size;
    while (size) {
        u8 block[12] = {0};
        size_t taken = smaller(size, sizeof block);
        memcpy(block, bytes, taken);
        bytes += taken, size -= taken;
        for (size_t word = 0; word < 3; word++) state[word] += load_little32(block + 4 * word);
        for (size_t turn = 0; size && turn < 6; turn++) {
            u32 *a = &state[turn % 3], *b = &state[(turn + 1) % 3], *c = &state[(turn + 2) % 3];
            *a = (*a - *c) ^ rotate(*c, mixing[turn]);
            *c += *b;
        }
        for (size_t turn = 0; !size && turn < 7; turn++) {
            u32 b = state[(turn + 1) % 3], *c = &state[(turn + 2) % 3];
            *c = (*c ^ b) - rotate(b, last[turn]);
        }
    }
    return state[2];
}

// Matsumoto and Nishimura's MT19937.
static u32 draw(struct twister *twister) {
    u32 *words = twister->words;
    if (twister->position >= TWISTER_WORDS) {
        for (size_t at = 0; at < TWISTER_WORDS; at++) {
            u32 joined = (words[at] & 0x80000000) | (words[(at + 1) % TWISTER_WORDS] & 0x7fffffff);
            words[at] = words[(at + 397) % TWISTER_WORDS] ^ (joined >> 1) ^ (joined & 1 ? 0x9908b0df : 0);
        }
        twister->position = 0;
    }
    u32 word = words[twister->position++];
    word ^= word >> 11;
    word ^= (word << 7) & 0x9d2c5680;
    word ^= (word << 15) & 0xefc60000;
    return word ^ (word >> 18);
}

void p4i_random_bits(struct twister *twister, u64 *result, u64 width) {
    memset(result, 0, words_for(width) * sizeof *result);
    for (u64 low = 0; low < width; low += 32)
        result[low / 64] |= (u64)(draw(twister) >> (32 - smaller(width - low, 32))) << (low % 64);
}

// Python draws as many bits as `greatest + 1` has, until they are no more than `greatest`.
void p4i_random_up_to(struct twister *twister, u64 *result, const u64 *greatest, u64 width) {
    u64 length = 0, ones = 0;
    for (size_t word = 0; word < words_for(width); word++) {
        if (greatest[word]) length = 64 * word + 64 - (u64)__builtin_clzll(greatest[word]);
        ones += (u64)__builtin_popcountll(greatest[word]);
    }
    size_t words = words_for(width + 1);
    do {
        memset(result, 0, words * sizeof *result);
        p4i_random_bits(twister, result, ones == length ? length + 1 : length);
    } while ((words > words_for(width) && result[words - 1]) ||
             p4i_wide_compare(result, greatest, width) > 0);
}
