#include "classifier.h"

#include <stdlib.h>

enum {
    SHORT_LEAF = 6,  // A scan of this many patterns costs no more than another level.
    MAX_FIELD_BITS = 8,
    SAMPLE_SIZE = 96,  // The patterns that decide which bits a node looks at.
    MAX_DEPTH = 400,   // It bounds the stack. A leaf at this depth just grows.
};

struct candidate {
    u64 precedence;
    u64 *bounds;
    u32 record;
};

// All the rules of one value and mask. No bit of the key could tell them apart.
struct pattern {
    struct candidate *candidates;  // The best last.
    size_t count;
    u64 words[];  // The value, and then the mask.
};

struct field {
    unsigned word, shift, bits;
};

struct tree_node {
    u64 best;  // No rule under it has a greater precedence.
    struct field field;
    struct tree_node **children;  // NULL in a leaf.
    struct tree_node *rest;
    struct pattern **patterns;  // Of a leaf.
    size_t count, split_at;
};

static inline size_t field_of(const u64 *words, struct field field) {
    return (words[field.word] >> field.shift) & (((size_t)1 << field.bits) - 1);
}

static bool cares_about(const struct pattern *pattern, size_t key_words, struct field field) {
    return field_of(pattern->words + key_words, field) == ((size_t)1 << field.bits) - 1;
}

static u64 best_of(const struct pattern *pattern) {
    return pattern->candidates[pattern->count - 1].precedence;
}

// Searching

struct winner {
    u64 precedence;
    u32 record;
};

static int compare_masked(const u64 *left, const u64 *right, const u64 *mask, size_t words) {
    while (words--) {
        u64 first = left[words] & mask[words], second = right[words] & mask[words];
        if (first != second) return first < second ? -1 : 1;
    }
    return 0;
}

static bool is_within(const struct classifier *classifier, const u64 *key, const u64 *bounds) {
    size_t words = classifier->key_words;
    for (size_t range = 0; range < classifier->range_count; range++) {
        const u64 *mask = classifier->range_masks + range * words;
        if (compare_masked(key, bounds, mask, words) < 0) return false;
        if (compare_masked(key, bounds + words, mask, words) > 0) return false;
    }
    return true;
}

static inline void try_pattern(const struct classifier *classifier, const struct pattern *pattern,
                               const u64 *key, struct winner *winner) {
    size_t words = classifier->key_words;
    for (size_t word = 0; word < words; word++)
        if ((key[word] & pattern->words[words + word]) != pattern->words[word]) return;
    for (size_t at = pattern->count; at-- > 0;) {
        const struct candidate *candidate = &pattern->candidates[at];
        if (candidate->precedence <= winner->precedence) return;
        if (!candidate->bounds || is_within(classifier, key, candidate->bounds))
            *winner = (struct winner){candidate->precedence, candidate->record};
    }
}

static void search(const struct classifier *classifier, const struct tree_node *node,
                   const u64 *key, struct winner *winner) {
    for (; node && node->best > winner->precedence; node = node->rest) {
        if (node->children) {
            const struct tree_node *child = node->children[field_of(key, node->field)];
            if (child) search(classifier, child, key, winner);
        } else {
            for (size_t at = 0; at < node->count; at++)
                try_pattern(classifier, node->patterns[at], key, winner);
        }
    }
}

u32 p4i_classifier_find(const struct classifier *classifier, const u64 *key) {
    struct winner winner = {0, 0};
    search(classifier, classifier->root, key, &winner);
    return winner.record;
}

// Building

// In proportion, how many patterns a search would still meet after looking at the field.
static size_t cost_of(const struct tree_node *leaf, size_t key_words, struct field field) {
    uint16_t counts[1 << MAX_FIELD_BITS];
    memset(counts, 0, sizeof *counts << field.bits);
    size_t sampled = 0, others = 0, squares = 0, step = leaf->count / SAMPLE_SIZE + 1;
    for (size_t at = 0; at < leaf->count; at += step, sampled++) {
        const struct pattern *pattern = leaf->patterns[at];
        if (cares_about(pattern, key_words, field))
            squares += 2 * (size_t)counts[field_of(pattern->words, field)]++ + 1;
        else
            others++;
    }
    return 1024 * (squares + others * sampled) / (sampled * sampled);
}

// The field that leaves least to do. It has no bits if none would help.
static struct field best_field(const struct tree_node *leaf, size_t key_words) {
    struct field best = {0, 0, 0};
    size_t least = 1024;
    for (unsigned word = 0; word < key_words; word++) {
        u64 cared = 0;
        for (size_t at = 0; at < leaf->count; at++)
            cared |= leaf->patterns[at]->words[key_words + word];
        for (unsigned bits = 1; bits <= MAX_FIELD_BITS && (1u << bits) <= 4 * leaf->count; bits *= 2)
            for (unsigned shift = 0; shift + bits <= 64; shift++) {
                struct field field = {word, shift, bits};
                if ((~cared >> shift) & ((1u << bits) - 1)) continue;
                size_t cost = cost_of(leaf, key_words, field);
                if (cost < least) best = field, least = cost;
            }
    }
    return best;
}

static struct tree_node **branch_for(struct tree_node *node, const struct pattern *pattern,
                                     size_t key_words) {
    if (!cares_about(pattern, key_words, node->field)) return &node->rest;
    return &node->children[field_of(pattern->words, node->field)];
}

static void add_to_leaf(struct tree_node **place, struct pattern *pattern) {
    if (!*place) {
        *place = p4i_allocate(1, sizeof **place);
        (*place)->split_at = SHORT_LEAF + 1;
    }
    struct tree_node *leaf = *place;
    if (!(leaf->count & (leaf->count - 1)))
        leaf->patterns = p4i_resize(leaf->patterns, leaf->count ? 2 * leaf->count : 1, sizeof pattern);
    leaf->patterns[leaf->count++] = pattern;
    if (best_of(pattern) > leaf->best) leaf->best = best_of(pattern);
}

static void split(struct tree_node *node, size_t key_words, unsigned depth) {
    if (!node || node->count < node->split_at || depth >= MAX_DEPTH) return;
    node->field = best_field(node, key_words);
    if (!node->field.bits) {
        node->split_at = 2 * node->count;
        return;
    }
    size_t child_count = (size_t)1 << node->field.bits;
    node->children = p4i_allocate(child_count, sizeof *node->children);
    for (size_t at = 0; at < node->count; at++)
        add_to_leaf(branch_for(node, node->patterns[at], key_words), node->patterns[at]);
    free(node->patterns);
    node->patterns = NULL;
    node->count = 0;
    for (size_t child = 0; child < child_count; child++)
        split(node->children[child], key_words, depth + 1);
    split(node->rest, key_words, depth + 1);
}

static void free_tree(struct tree_node *node) {
    if (!node) return;
    for (size_t child = 0; node->children && child < (size_t)1 << node->field.bits; child++)
        free_tree(node->children[child]);
    free_tree(node->rest);
    free(node->children);
    free(node->patterns);
    free(node);
}

static struct pattern *pattern_at(const u64 *value) { return (struct pattern *)(uintptr_t)*value; }

// The fields were chosen for other rules, so the tree is built anew whenever most have changed.
static void count_change(struct classifier *classifier) {
    if (classifier->changes_until_rebuild--) return;
    free_tree(classifier->root);
    classifier->root = NULL;
    size_t position = 0;
    for (const u64 *key; (key = p4i_map_next(&classifier->patterns, &position));)
        add_to_leaf(&classifier->root, pattern_at(key + classifier->patterns.key_words));
    split(classifier->root, classifier->key_words, 0);
    classifier->changes_until_rebuild = classifier->patterns.count;
}

// The place of the leaf where a pattern belongs. The nodes on the way learn of its precedence.
static struct tree_node **descend(struct classifier *classifier, const struct pattern *pattern,
                                  u64 precedence, unsigned *depth) {
    struct tree_node **place = &classifier->root;
    for (*depth = 0; *place; ++*depth) {
        if (precedence > (*place)->best) (*place)->best = precedence;
        if (!(*place)->children) break;
        place = branch_for(*place, pattern, classifier->key_words);
    }
    return place;
}

// The position of the first candidate whose precedence is not below this one.
static size_t rank_among(const struct pattern *pattern, u64 precedence) {
    size_t low = 0, high = pattern->count;
    while (low < high) {
        size_t middle = (low + high) / 2;
        if (pattern->candidates[middle].precedence < precedence) low = middle + 1;
        else high = middle;
    }
    return low;
}

void p4i_classifier_add(struct classifier *classifier, const struct rule *rule) {
    size_t size = 2 * classifier->key_words * sizeof(u64);
    u64 *known = p4i_map_add(&classifier->patterns, rule->value);
    bool is_new = !*known;
    if (is_new) {
        *known = (uintptr_t)p4i_allocate(1, sizeof(struct pattern) + size);
        memcpy(pattern_at(known)->words, rule->value, size);
    }
    struct pattern *pattern = pattern_at(known);
    u64 *bounds = rule->bounds ? memcpy(p4i_allocate(1, size), rule->bounds, size) : NULL;
    size_t at = rank_among(pattern, rule->precedence);
    struct candidate *all = pattern->candidates =
        p4i_resize(pattern->candidates, pattern->count + 1, sizeof *all);
    memmove(all + at + 1, all + at, (pattern->count++ - at) * sizeof *all);
    all[at] = (struct candidate){rule->precedence, bounds, rule->record};

    unsigned depth;
    struct tree_node **leaf = descend(classifier, pattern, rule->precedence, &depth);
    if (is_new) {
        add_to_leaf(leaf, pattern);
        split(*leaf, classifier->key_words, depth);
        count_change(classifier);
    }
}

void p4i_classifier_remove(struct classifier *classifier, const struct rule *rule) {
    struct pattern *pattern = pattern_at(p4i_map_find(&classifier->patterns, rule->value));
    size_t at = rank_among(pattern, rule->precedence);
    struct candidate *gone = &pattern->candidates[at];
    free(gone->bounds);
    memmove(gone, gone + 1, (--pattern->count - at) * sizeof *gone);
    if (pattern->count) return;

    unsigned depth;
    struct tree_node *leaf = *descend(classifier, pattern, 0, &depth);
    for (at = 0; leaf->patterns[at] != pattern;) at++;
    leaf->patterns[at] = leaf->patterns[--leaf->count];
    p4i_map_remove(&classifier->patterns, rule->value);
    free(pattern->candidates);
    free(pattern);
    count_change(classifier);
}

void p4i_classifier_clear(struct classifier *classifier) {
    size_t position = 0;
    for (const u64 *key; (key = p4i_map_next(&classifier->patterns, &position));) {
        struct pattern *pattern = pattern_at(key + classifier->patterns.key_words);
        for (size_t at = 0; at < pattern->count; at++) free(pattern->candidates[at].bounds);
        free(pattern->candidates);
        free(pattern);
    }
    p4i_map_clear(&classifier->patterns);
    free_tree(classifier->root);
    classifier->root = NULL;
    classifier->changes_until_rebuild = 0;
}
