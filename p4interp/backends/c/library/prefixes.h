// Exact and longest-prefix matching: one hash map for each prefix length in use.
//
// A key of up to 32 bits also has a trie, which answers in at most four steps.
#pragma once

#include "map.h"

enum { MAX_TRIE_WIDTH = 32, TRIE_ROOT_BITS = 16 };

// A place in the trie has a child's offset with this flag, or a prefix's length and its record.
enum { TRIE_RECORD_BITS = 25, MAX_RECORDS = 1 << TRIE_RECORD_BITS };
#define TRIE_CHILD ((u32)1 << 31)

struct prefix_length {
    u64 length;
    u64 *mask;
    struct map records;
};

struct prefixes {
    u32 *trie;  // NULL for a wide key, and until there is a prefix.
    size_t trie_size, trie_capacity;
    u32 spare_nodes[2];  // The heads of the free lists, for nodes of 8 and of 4 bits.
    u64 width;
    struct prefix_length *lengths;  // The longest first.
    size_t length_count;
    u64 *masked_key;
};

// Records are numbered from 1, and 0 stands for none.
void p4i_prefixes_add(struct prefixes *prefixes, const u64 *value, const u64 *mask, u32 record);
void p4i_prefixes_remove(struct prefixes *prefixes, const u64 *value, const u64 *mask);
u32 p4i_prefixes_find(const struct prefixes *prefixes, const u64 *key);
void p4i_prefixes_clear(struct prefixes *prefixes);

// The trie takes 16 bits of the key, and then 8, 4 and 4.
static inline u32 walk_trie(const u32 *trie, u64 key, unsigned width) {
    u32 bits = (u32)(key << (MAX_TRIE_WIDTH - width));
    if (width <= TRIE_ROOT_BITS) return trie[key] % MAX_RECORDS;
    u32 place = trie[bits >> 16];
    if (place & TRIE_CHILD) place = trie[(place ^ TRIE_CHILD) + ((bits >> 8) & 0xff)];
    if (place & TRIE_CHILD) place = trie[(place ^ TRIE_CHILD) + ((bits >> 4) & 0xf)];
    if (place & TRIE_CHILD) place = trie[(place ^ TRIE_CHILD) + (bits & 0xf)];
    return place % MAX_RECORDS;
}
