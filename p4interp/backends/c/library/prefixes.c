#include "prefixes.h"

#include <stdlib.h>

#include "bits.h"

static size_t key_words_of(const struct prefixes *prefixes) {
    return prefixes->width ? words_for(prefixes->width) : 1;
}

static u64 length_of(const struct prefixes *prefixes, const u64 *mask) {
    u64 length = 0;
    for (size_t word = 0; word < key_words_of(prefixes); word++)
        length += (u64)__builtin_popcountll(mask[word]);
    return length;
}

// The position of the first length that is not above this one.
static size_t position_of(const struct prefixes *prefixes, u64 length) {
    size_t position = 0;
    while (position < prefixes->length_count && prefixes->lengths[position].length > length)
        position++;
    return position;
}

// The longest prefix of the key from a position on, or NULL. Its record goes to `record`.
static inline const struct prefix_length *longest_from(const struct prefixes *prefixes,
                                                       size_t position, const u64 *key,
                                                       u32 *record) {
    for (; position < prefixes->length_count; position++) {
        const struct prefix_length *each = &prefixes->lengths[position];
        for (size_t word = 0; word < each->records.key_words; word++)
            prefixes->masked_key[word] = key[word] & each->mask[word];
        const u64 *found = p4i_map_find(&each->records, prefixes->masked_key);
        if (found) return *record = (u32)*found, each;
    }
    return *record = 0, NULL;
}

u32 p4i_prefixes_find(const struct prefixes *prefixes, const u64 *key) {
    u32 record;
    longest_from(prefixes, 0, key, &record);
    return record;
}

// The trie. Every leaf holds the longest prefix that covers it.

// A change of what one prefix contributes: each leaf under it that is no longer becomes `leaf`.
struct repaint {
    u32 bits;  // The prefix, in the highest places.
    unsigned length;
    u32 leaf;
};

static u32 leaf_for(u64 length, u32 record) { return ((u32)length << TRIE_RECORD_BITS) | record; }

static unsigned root_bits(const struct prefixes *prefixes) {
    return (unsigned)smaller(prefixes->width, TRIE_ROOT_BITS);
}

static unsigned stride_after(unsigned taken) { return taken == TRIE_ROOT_BITS ? 8 : 4; }

static u32 new_node(struct prefixes *prefixes, unsigned stride, u32 leaf) {
    u32 *spare = &prefixes->spare_nodes[stride == 4], node = *spare;
    size_t size = (size_t)1 << stride;
    if (node) {
        *spare = prefixes->trie[node];
    } else {
        if (prefixes->trie_size + size >= TRIE_CHILD) p4i_stop(OUT_OF_MEMORY);
        if (prefixes->trie_size + size > prefixes->trie_capacity) {
            prefixes->trie = p4i_resize(prefixes->trie, 2 * prefixes->trie_capacity, sizeof(u32));
            prefixes->trie_capacity *= 2;
        }
        node = (u32)prefixes->trie_size;
        prefixes->trie_size += size;
    }
    for (size_t place = 0; place < size; place++) prefixes->trie[node + place] = leaf;
    return node;
}

// A node whose places all hold one leaf gives way to it.
static void collapse(struct prefixes *prefixes, size_t parent, unsigned stride) {
    u32 *trie = prefixes->trie, node = trie[parent] ^ TRIE_CHILD;
    for (size_t place = 1; place < (size_t)1 << stride; place++)
        if (trie[node + place] != trie[node]) return;
    trie[parent] = trie[node];
    trie[node] = prefixes->spare_nodes[stride == 4];
    prefixes->spare_nodes[stride == 4] = node;
}

static void repaint_node(struct prefixes *prefixes, const struct repaint *change, size_t node,
                         unsigned taken, unsigned stride) {
    unsigned end = taken + stride, below = stride_after(end);
    unsigned fixed = change->length <= taken ? 0 : (unsigned)smaller(change->length - taken, stride);
    size_t count = (size_t)1 << (stride - fixed);
    size_t first = node + ((((u64)change->bits << end) >> 32) & (((size_t)1 << stride) - count));
    for (size_t place = first; place < first + count; place++) {
        u32 held = prefixes->trie[place];
        if (!(held & TRIE_CHILD) && change->length <= end) {
            if (held >> TRIE_RECORD_BITS <= change->length) prefixes->trie[place] = change->leaf;
            continue;
        }
        u32 child = held & TRIE_CHILD ? held ^ TRIE_CHILD : new_node(prefixes, below, held);
        prefixes->trie[place] = TRIE_CHILD | child;
        repaint_node(prefixes, change, child, end, below);
        collapse(prefixes, place, below);
    }
}

static void repaint(struct prefixes *prefixes, u64 value, u64 length, u32 leaf) {
    if (!prefixes->trie) {
        prefixes->trie_size = prefixes->trie_capacity = (size_t)1 << root_bits(prefixes);
        prefixes->trie = p4i_allocate(prefixes->trie_capacity, sizeof(u32));
    }
    u32 bits = (u32)(value << (MAX_TRIE_WIDTH - prefixes->width));
    struct repaint change = {bits, (unsigned)length, leaf};
    repaint_node(prefixes, &change, 0, 0, root_bits(prefixes));
}

void p4i_prefixes_add(struct prefixes *prefixes, const u64 *value, const u64 *mask, u32 record) {
    u64 length = length_of(prefixes, mask);
    size_t position = position_of(prefixes, length), words = key_words_of(prefixes);
    if (!prefixes->masked_key) prefixes->masked_key = p4i_allocate(words, sizeof(u64));
    if (position == prefixes->length_count || prefixes->lengths[position].length != length) {
        u64 *copy = memcpy(p4i_allocate(words, sizeof(u64)), mask, words * sizeof(u64));
        struct prefix_length *all = prefixes->lengths =
            p4i_resize(prefixes->lengths, prefixes->length_count + 1, sizeof *all);
        memmove(all + position + 1, all + position, (prefixes->length_count++ - position) * sizeof *all);
        all[position] = (struct prefix_length){length, copy, empty_map(words, 1)};
    }
    *p4i_map_add(&prefixes->lengths[position].records, value) = record;
    if (prefixes->width <= MAX_TRIE_WIDTH) repaint(prefixes, *value, length, leaf_for(length, record));
}

void p4i_prefixes_remove(struct prefixes *prefixes, const u64 *value, const u64 *mask) {
    u64 length = length_of(prefixes, mask);
    size_t position = position_of(prefixes, length);
    struct prefix_length *own = &prefixes->lengths[position];
    p4i_map_remove(&own->records, value);
    if (prefixes->trie) {
        u32 record;
        const struct prefix_length *cover = longest_from(prefixes, position + 1, value, &record);
        repaint(prefixes, *value, length, leaf_for(cover ? cover->length : 0, record));
    }
    if (!own->records.count) {
        p4i_map_clear(&own->records);
        free(own->mask);
        memmove(own, own + 1, (--prefixes->length_count - position) * sizeof *own);
    }
}

void p4i_prefixes_clear(struct prefixes *prefixes) {
    for (size_t position = 0; position < prefixes->length_count; position++) {
        p4i_map_clear(&prefixes->lengths[position].records);
        free(prefixes->lengths[position].mask);
    }
    free(prefixes->lengths);
    free(prefixes->trie);
    free(prefixes->masked_key);
    *prefixes = (struct prefixes){.width = prefixes->width};
}
