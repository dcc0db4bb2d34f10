#include "cells.h"

#include <stdlib.h>

#include "bits.h"

u64 *p4i_cell(struct cells *cells, const u64 *index) {
    if (cells->dense) return cells->dense + *index * cells->words;
    if (cells->sparse.count < cells->capacity) return p4i_map_add(&cells->sparse, index);
    return p4i_map_find(&cells->sparse, index);
}

// The words of a meter's cell, and of each of its two buckets. `_MeterCodec` mirrors them.
enum { METER_STATE, METER_FILLED_AT, METER_COMMITTED, METER_PEAK = METER_COMMITTED + 6 };
enum { BUCKET_RATE = 0, BUCKET_DEPTH = 2, BUCKET_TOKENS = 4 };
enum { METER_ABSENT, METER_WITHOUT_RATES, METER_WITH_RATES };

#define TOKENS_PER_UNIT ((u128)1000000000 * 1000000000)

static void refill(u64 *bucket, u64 elapsed) {
    u128 depth = get128(bucket + BUCKET_DEPTH), tokens = get128(bucket + BUCKET_TOKENS), gain;
    bool overflows = __builtin_mul_overflow(get128(bucket + BUCKET_RATE), (u128)elapsed, &gain);
    set128(bucket + BUCKET_TOKENS, overflows || gain > depth - tokens ? depth : tokens + gain);
}

static bool take_tokens(u64 *bucket, u128 cost) {
    u128 tokens = get128(bucket + BUCKET_TOKENS);
    if (tokens >= cost) set128(bucket + BUCKET_TOKENS, tokens - cost);
    return tokens >= cost;
}

u64 p4i_meter(struct cells *cells, const u64 *index, u64 now, u64 amount, u64 colour,
              u64 unconfigured) {
    u64 *cell = cells->dense ? p4i_cell(cells, index) : p4i_map_find(&cells->sparse, index);
    if ((!cell || cell[METER_STATE] == METER_ABSENT) && cells->template[METER_STATE]) {
        cell = memcpy(p4i_cell(cells, index), cells->template, cells->words * sizeof(u64));
        cell[METER_FILLED_AT] = now;
    }
    if (!cell || cell[METER_STATE] != METER_WITH_RATES) return unconfigured;
    u64 elapsed = now - cell[METER_FILLED_AT];
    cell[METER_FILLED_AT] = now;
    if (elapsed <= INT64_MAX) {  // The clock of a capture may run backwards.
        refill(cell + METER_COMMITTED, elapsed);
        refill(cell + METER_PEAK, elapsed);
    }
    u128 cost = amount * TOKENS_PER_UNIT;
    if (colour == RED || !take_tokens(cell + METER_PEAK, cost)) return RED;
    if (colour == YELLOW || !take_tokens(cell + METER_COMMITTED, cost)) return YELLOW;
    return GREEN;
}

void p4i_cells_list(const struct cells *cells, struct buffer *listing) {
    size_t size = cells->words * sizeof(u64);
    for (size_t index = 0; index < cells->dense_count; index++) {
        const u64 *cell = cells->dense + index * cells->words;
        u64 any = 0;
        for (size_t word = 0; word < cells->words; word++) any |= cell[word];
        if (any) {
            *append_words(listing, 1) = index;
            memcpy(append(listing, size), cell, size);
        }
    }
    size += cells->sparse.key_words * sizeof(u64);
    size_t position = 0;
    for (const u64 *key; (key = p4i_map_next(&cells->sparse, &position));)
        memcpy(append(listing, size), key, size);
}

void p4i_cells_clear(struct cells *cells) {
    if (cells->dense) memset(cells->dense, 0, cells->dense_count * cells->words * sizeof(u64));
    p4i_map_clear(&cells->sparse);
}

void p4i_cells_free(struct cells *cells) {
    free(cells->dense);
    free(cells->template);
    p4i_map_clear(&cells->sparse);
}
