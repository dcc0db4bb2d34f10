// A hash map from keys of some words to values of some words, by linear probing.
#pragma once

#include "memory.h"

// A slot is a tag, a key and a value. The tag is the key's hash with its lowest bit set, or zero.
struct map {
    u64 *slots;
    size_t slot_count;  // Zero, or a power of two that is at least twice `count`.
    size_t count;
    size_t key_words, slot_words;
};

static inline struct map empty_map(size_t key_words, size_t value_words) {
    return (struct map){.key_words = key_words, .slot_words = 1 + key_words + value_words};
}

// A value moves when another is added or removed.
u64 *p4i_map_find(const struct map *map, const u64 *key);  // NULL if there is none.
u64 *p4i_map_add(struct map *map, const u64 *key);         // A new value is zero.
void p4i_map_remove(struct map *map, const u64 *key);
void p4i_map_clear(struct map *map);

// The next key from slot `*position` on, or NULL. Its value follows it.
u64 *p4i_map_next(const struct map *map, size_t *position);
