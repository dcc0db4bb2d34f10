#include "map.h"

#include <stdlib.h>

enum { FIRST_SLOT_COUNT = 8 };

static inline u64 tag_of(const u64 *key, size_t words) {
    u64 hash = words;
    for (size_t word = 0; word < words; word++) {
        u128 product = (u128)(hash ^ key[word] ^ 0x2d358dccaa6c78a5) * 0x9e3779b97f4a7c15;
        hash = (u64)product ^ (u64)(product >> 64);
    }
    return (hash * 0x9e3779b97f4a7c15) | 1;
}

static inline size_t home_of(const struct map *map, u64 tag) {
    return (size_t)(((u128)tag * map->slot_count) >> 64);
}

static inline u64 *slot_at(const struct map *map, size_t position) {
    return map->slots + (position & (map->slot_count - 1)) * map->slot_words;
}

static inline bool holds_key(const u64 *slot, const u64 *key, size_t words) {
    for (size_t word = 0; word < words; word++)
        if (slot[1 + word] != key[word]) return false;
    return true;
}

// The slot that holds the key, or the empty one where it would go.
static inline u64 *probe(const struct map *map, const u64 *key, u64 tag) {
    for (size_t position = home_of(map, tag);; position++) {
        u64 *slot = slot_at(map, position);
        if (!*slot || (*slot == tag && holds_key(slot, key, map->key_words))) return slot;
    }
}

u64 *p4i_map_find(const struct map *map, const u64 *key) {
    if (!map->count) return NULL;
    u64 *slot = probe(map, key, tag_of(key, map->key_words));
    return *slot ? slot + 1 + map->key_words : NULL;
}

static void double_slots(struct map *map) {
    struct map old = *map;
    size_t slot_count = old.slot_count ? 2 * old.slot_count : FIRST_SLOT_COUNT;
    map->slots = p4i_allocate(slot_count, map->slot_words * sizeof(u64));
    map->slot_count = slot_count;
    for (size_t position = 0; position < old.slot_count; position++) {
        const u64 *slot = slot_at(&old, position);
        if (*slot) memcpy(probe(map, slot + 1, *slot), slot, map->slot_words * sizeof(u64));
    }
    free(old.slots);
}

u64 *p4i_map_add(struct map *map, const u64 *key) {
    if (2 * (map->count + 1) > map->slot_count) double_slots(map);
    u64 tag = tag_of(key, map->key_words), *slot = probe(map, key, tag);
    if (!*slot) {
        *slot = tag;
        memcpy(slot + 1, key, map->key_words * sizeof(u64));
        map->count++;
    }
    return slot + 1 + map->key_words;
}

// Later slots move back into the gap, so that no search ever stops short of its key.
void p4i_map_remove(struct map *map, const u64 *key) {
    if (!map->count) return;
    u64 *found = probe(map, key, tag_of(key, map->key_words));
    if (!*found) return;
    size_t gap = (size_t)(found - map->slots) / map->slot_words, mask = map->slot_count - 1;
    for (size_t next = gap + 1; *slot_at(map, next); next++) {
        size_t from_home = (next - home_of(map, *slot_at(map, next))) & mask;
        if (from_home >= next - gap) {
            memcpy(slot_at(map, gap), slot_at(map, next), map->slot_words * sizeof(u64));
            gap = next;
        }
    }
    memset(slot_at(map, gap), 0, map->slot_words * sizeof(u64));
    map->count--;
}

void p4i_map_clear(struct map *map) {
    free(map->slots);
    map->slots = NULL;
    map->slot_count = map->count = 0;
}

u64 *p4i_map_next(const struct map *map, size_t *position) {
    while (*position < map->slot_count) {
        u64 *slot = slot_at(map, (*position)++);
        if (*slot) return slot + 1;
    }
    return NULL;
}
