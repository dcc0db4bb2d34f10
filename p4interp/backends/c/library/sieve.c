#include "sieve.h"

#include <stdlib.h>

#include "bits.h"

enum { CELLS = 256, MAX_SAMPLED_RANGES = (CELLS - 1) / 2 };

struct column {
    size_t index;       // Of the byte, or of the range key.
    const u64 **edges;  // NULL for a byte. Otherwise the bounds at which cells begin, in order.
    size_t edge_count;
    u64 *sets;          // One for each cell, with a bit for each rule.
    const u64 *chosen;  // The set for the key that is being searched for.
};

struct sieve {
    const struct key_layout *layout;
    struct rule **rules;
    size_t count, column_count;
    struct column columns[];
};

static inline size_t cell_of(const struct sieve *sieve, const struct column *column, const u64 *key) {
    if (!column->edges) return ((const u8 *)key)[column->index];
    size_t low = 0, high = column->edge_count;
    while (low < high) {
        size_t middle = (low + high) / 2;
        if (is_below(key, column->edges[middle], column->index, sieve->layout)) high = middle;
        else low = middle + 1;
    }
    return low;
}

static inline u64 *set_of(const struct sieve *sieve, const struct column *column, size_t cell) {
    return column->sets + cell * words_for(sieve->count);
}

void p4i_sieve_search(struct sieve *sieve, const u64 *key, struct winner *winner) {
    struct column *columns = sieve->columns, *end = columns + sieve->column_count;
    for (struct column *column = columns; column < end; column++)
        column->chosen = set_of(sieve, column, cell_of(sieve, column, key));
    for (size_t first = 0; first < sieve->count; first += 64) {
        u64 allowed = UINT64_MAX >> (64 - smaller(sieve->count - first, 64));
        for (const struct column *column = columns; column < end; column++)
            allowed &= column->chosen[first / 64];
        for (; allowed; allowed &= allowed - 1) {
            const struct rule *rule = sieve->rules[first + (size_t)__builtin_ctzll(allowed)];
            try_rule(rule, key, sieve->layout, winner);
            if (rule->precedence <= winner->precedence) return;
        }
    }
}

// Building

static struct column *new_column(struct sieve *sieve, size_t index) {
    struct column *column = &sieve->columns[sieve->column_count++];
    column->index = index;
    column->sets = p4i_allocate(CELLS * words_for(sieve->count), sizeof(u64));
    return column;
}

static void admit(const struct sieve *sieve, struct column *column, size_t cell, size_t position) {
    set_of(sieve, column, cell)[position / 64] |= (u64)1 << (position % 64);
}

static u8 byte_of(const struct sieve *sieve, size_t position, enum rule_part part, size_t byte) {
    return ((const u8 *)part_of(sieve->rules[position], part, sieve->layout))[byte];
}

static bool rules_differ_in(const struct sieve *sieve, size_t byte) {
    for (size_t at = 1; at < sieve->count; at++)
        for (enum rule_part part = VALUE; part <= MASK; part++)
            if (byte_of(sieve, at, part, byte) != byte_of(sieve, 0, part, byte)) return true;
    return false;
}

static void add_byte_column(struct sieve *sieve, size_t byte) {
    struct column *column = new_column(sieve, byte);
    for (size_t at = 0; at < sieve->count; at++) {
        u8 value = byte_of(sieve, at, VALUE, byte), ignored = (u8)~byte_of(sieve, at, MASK, byte);
        admit(sieve, column, value, at);
        for (u8 subset = ignored; subset; subset = (subset - 1) & ignored)
            admit(sieve, column, value | subset, at);
    }
}

static void add_edge(const struct sieve *sieve, struct column *column, const u64 *bound) {
    size_t cell = cell_of(sieve, column, bound);
    const u64 **place = column->edges + cell;
    memmove(place + 1, place, (column->edge_count++ - cell) * sizeof *place);
    *place = bound;
}

static void admit_range(const struct sieve *sieve, struct column *column, size_t position) {
    const struct rule *rule = sieve->rules[position];
    size_t first = 0, last = CELLS - 1;
    if (rule->has_bounds) {
        const u64 *least = part_of(rule, LEAST, sieve->layout);
        const u64 *greatest = part_of(rule, GREATEST, sieve->layout);
        first = cell_of(sieve, column, least), last = cell_of(sieve, column, greatest);
        if (is_below(greatest, least, column->index, sieve->layout)) last += CELLS;
    }
    for (size_t cell = first; cell <= last; cell++) admit(sieve, column, cell % CELLS, position);
}

static void add_range_column(struct sieve *sieve, size_t range) {
    struct column *column = new_column(sieve, range);
    column->edges = p4i_allocate(CELLS, sizeof *column->edges);
    for (size_t at = 0; at < sieve->count; at += sieve->count / MAX_SAMPLED_RANGES + 1) {
        const struct rule *rule = sieve->rules[at];
        if (!rule->has_bounds) continue;
        add_edge(sieve, column, part_of(rule, LEAST, sieve->layout));
        add_edge(sieve, column, part_of(rule, GREATEST, sieve->layout));
    }
    for (size_t at = 0; at < sieve->count; at++) admit_range(sieve, column, at);
}

static int best_first(const void *left, const void *right) {
    u128 first = (*(struct rule *const *)left)->precedence;
    u128 second = (*(struct rule *const *)right)->precedence;
    return (first < second) - (first > second);
}

struct sieve *p4i_sieve_create(struct rule **rules, size_t count, const struct key_layout *layout) {
    qsort(rules, count, sizeof *rules, best_first);
    for (size_t at = 0; at < count; at++) rules[at]->position = (u32)at;
    size_t bytes = layout->words * sizeof(u64), max_columns = bytes + layout->range_count;
    struct sieve *sieve = p4i_allocate(1, sizeof *sieve + max_columns * sizeof(struct column));
    sieve->layout = layout, sieve->rules = rules, sieve->count = count;
    for (size_t byte = 0; byte < bytes; byte++)
        if (rules_differ_in(sieve, byte)) add_byte_column(sieve, byte);
    for (size_t range = 0; range < layout->range_count; range++) add_range_column(sieve, range);
    return sieve;
}

void p4i_sieve_free(struct sieve *sieve) {
    for (size_t at = 0; sieve && at < sieve->column_count; at++) {
        free(sieve->columns[at].edges);
        free(sieve->columns[at].sets);
    }
    free(sieve);
}
