// An entry of a ternary or range table, as a test of the joined key.
#pragma once

#include "memory.h"

// What all the rules of one table share.
struct key_layout {
    size_t words;
    u64 *range_masks;  // For each range key, its bits in the whole key.
    size_t range_count;
};

// The parts of a rule, each as long as a key. Only a rule that has bounds has the last two.
enum rule_part { VALUE, MASK, LEAST, GREATEST };

// The bits under the mask must have the value, and each range key must lie within its bounds.
// Where the least is above the greatest, the range wraps around, as a signed one can.
struct rule {
    u128 precedence;  // The greatest wins. None is zero.
    u32 record;
    u32 position;  // In the leaf that holds it.
    bool has_bounds;
    u64 parts[];
};

// The best rule that a search has found so far. It starts as zeros.
struct winner {
    u128 precedence;
    u32 record;
};

static inline const u64 *part_of(const struct rule *rule, enum rule_part part,
                                 const struct key_layout *layout) {
    return rule->parts + part * layout->words;
}

// Compares one range key of two whole keys.
static inline bool is_below(const u64 *left, const u64 *right, size_t range,
                            const struct key_layout *layout) {
    const u64 *mask = layout->range_masks + range * layout->words;
    for (size_t word = layout->words; word-- > 0;) {
        u64 first = left[word] & mask[word], second = right[word] & mask[word];
        if (first != second) return first < second;
    }
    return false;
}

static inline bool is_within(const struct rule *rule, const u64 *key,
                             const struct key_layout *layout) {
    const u64 *least = part_of(rule, LEAST, layout), *greatest = part_of(rule, GREATEST, layout);
    for (size_t range = 0; range < layout->range_count; range++) {
        bool is_low = is_below(key, least, range, layout);
        bool is_high = is_below(greatest, key, range, layout);
        if (is_low && is_high) return false;
        if ((is_low || is_high) && !is_below(greatest, least, range, layout)) return false;
    }
    return true;
}

// The rule becomes the winner, if it matches and is better.
static inline void try_rule(const struct rule *rule, const u64 *key,
                            const struct key_layout *layout, struct winner *winner) {
    const u64 *value = part_of(rule, VALUE, layout), *mask = part_of(rule, MASK, layout);
    for (size_t word = 0; word < layout->words; word++)
        if ((key[word] & mask[word]) != value[word]) return;
    if (rule->precedence > winner->precedence && (!rule->has_bounds || is_within(rule, key, layout)))
        *winner = (struct winner){rule->precedence, rule->record};
}
