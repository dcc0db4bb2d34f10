#include "classifier.h"

#include <stdlib.h>

#include "sieve.h"

enum {
    SHORT_LEAF = 6,       // A scan of this many rules costs no more than another level,
    LONG_LEAF = 32,       // or of this many than a sieve.
    LARGE_SIEVE = 4096,   // Beyond this, even a field that helps little is worth a level.
    SCANS_PER_SIEVE = 64, // A leaf that changes more often than this is never worth sieving.
    MAX_FIELD_BITS = 8,
    SAMPLE_SIZE = 96,  // The rules that decide which bits a node looks at.
    WHOLE_COST = 1024,
    MAX_DEPTH = 400,  // It bounds the stack. A leaf at this depth just grows.
};

struct field {
    unsigned word, shift, bits;
};

struct tree_node {
    u128 best;  // No rule under it has a greater precedence.
    struct tree_node **children;  // NULL in a leaf.
    struct tree_node *rest;
    struct field field;
    // Of a leaf:
    u32 count;
    struct rule **rules;
    struct sieve *sieve;
    u32 split_at, scans;  // The scans are those since it last changed.
};

static inline size_t values_of(struct field field) { return (size_t)1 << field.bits; }

static inline size_t field_of(const u64 *words, struct field field) {
    return (words[field.word] >> field.shift) & (values_of(field) - 1);
}

static bool cares_about(const struct rule *rule, struct field field, const struct key_layout *layout) {
    return field_of(part_of(rule, MASK, layout), field) == values_of(field) - 1;
}

// Searching

static bool has_sieve(struct tree_node *leaf, const struct key_layout *layout) {
    if (!leaf->sieve && ++leaf->scans > SCANS_PER_SIEVE)
        leaf->sieve = p4i_sieve_create(leaf->rules, leaf->count, layout);
    return leaf->sieve;
}

static void search(struct tree_node *node, const u64 *key, const struct key_layout *layout,
                   struct winner *winner) {
    for (; node && node->best > winner->precedence; node = node->rest) {
        if (node->children) {
            struct tree_node *child = node->children[field_of(key, node->field)];
            if (child) search(child, key, layout, winner);
        } else if (node->count > LONG_LEAF && has_sieve(node, layout)) {
            p4i_sieve_search(node->sieve, key, winner);
        } else {
            for (size_t at = 0; at < node->count; at++) try_rule(node->rules[at], key, layout, winner);
        }
    }
}

u32 p4i_classifier_find(const struct classifier *classifier, const u64 *key) {
    struct winner winner = {0, 0};
    search(classifier->root, key, &classifier->layout, &winner);
    return winner.record;
}

// Building

// How many of a leaf's rules a search would still meet after looking at the field, of WHOLE_COST.
static size_t cost_of(const struct tree_node *leaf, struct field field, const struct key_layout *layout) {
    uint16_t counts[1 << MAX_FIELD_BITS];
    memset(counts, 0, values_of(field) * sizeof *counts);
    size_t sampled = 0, others = 0, squares = 0, step = leaf->count / SAMPLE_SIZE + 1;
    for (size_t at = 0; at < leaf->count; at += step, sampled++) {
        const struct rule *rule = leaf->rules[at];
        if (cares_about(rule, field, layout))
            squares += 2 * (size_t)counts[field_of(part_of(rule, VALUE, layout), field)]++ + 1;
        else
            others++;
    }
    return WHOLE_COST * (squares + others * sampled) / (sampled * sampled);
}

// The field that leaves least to do. It has no bits if the leaf is better as it is.
static struct field best_field(const struct tree_node *leaf, const struct key_layout *layout) {
    struct field best = {0, 0, 0};
    bool suits_sieve = leaf->count > LONG_LEAF && leaf->count <= LARGE_SIEVE;
    size_t least = suits_sieve ? WHOLE_COST / 2 : WHOLE_COST;
    for (unsigned word = 0; word < layout->words; word++) {
        u64 cared = 0;
        for (size_t at = 0; at < leaf->count; at++) cared |= part_of(leaf->rules[at], MASK, layout)[word];
        for (unsigned bits = 1; bits <= MAX_FIELD_BITS && (1u << bits) <= 4 * leaf->count; bits *= 2)
            for (unsigned shift = 0; shift + bits <= 64; shift++) {
                struct field field = {word, shift, bits};
                if ((~cared >> shift) & (values_of(field) - 1)) continue;
                size_t cost = cost_of(leaf, field, layout);
                if (cost < least) best = field, least = cost;
            }
    }
    return best;
}

static struct tree_node **branch_for(struct tree_node *node, const struct rule *rule,
                                     const struct key_layout *layout) {
    if (!cares_about(rule, node->field, layout)) return &node->rest;
    return &node->children[field_of(part_of(rule, VALUE, layout), node->field)];
}

static void forget_sieve(struct tree_node *leaf) {
    p4i_sieve_free(leaf->sieve);
    leaf->sieve = NULL, leaf->scans = 0;
}

static void add_to_leaf(struct tree_node **place, struct rule *rule) {
    if (!*place) {
        *place = p4i_allocate(1, sizeof **place);
        (*place)->split_at = SHORT_LEAF + 1;
    }
    struct tree_node *leaf = *place;
    forget_sieve(leaf);
    bool is_full = !(leaf->count & (leaf->count - 1));  // Its room is a power of two.
    if (is_full) leaf->rules = p4i_resize(leaf->rules, leaf->count ? 2 * leaf->count : 1, sizeof rule);
    rule->position = leaf->count++;
    leaf->rules[rule->position] = rule;
    if (rule->precedence > leaf->best) leaf->best = rule->precedence;
}

static void split(struct tree_node *node, const struct key_layout *layout, unsigned depth) {
    if (!node || node->count < node->split_at || depth >= MAX_DEPTH) return;
    node->field = best_field(node, layout);
    if (!node->field.bits) {
        node->split_at = 2 * node->count;
        return;
    }
    node->children = p4i_allocate(values_of(node->field), sizeof *node->children);
    for (size_t at = 0; at < node->count; at++)
        add_to_leaf(branch_for(node, node->rules[at], layout), node->rules[at]);
    free(node->rules);
    node->rules = NULL;
    node->count = 0;
    for (size_t child = 0; child < values_of(node->field); child++)
        split(node->children[child], layout, depth + 1);
    split(node->rest, layout, depth + 1);
}

// Frees a tree. Its rules go to the leaf at `heir`, or with none are freed too.
static void take_apart(struct tree_node *node, struct tree_node **heir) {
    if (!node) return;
    for (size_t child = 0; node->children && child < values_of(node->field); child++)
        take_apart(node->children[child], heir);
    take_apart(node->rest, heir);
    for (size_t at = 0; at < node->count; at++) {
        if (heir) add_to_leaf(heir, node->rules[at]);
        else free(node->rules[at]);
    }
    forget_sieve(node);
    free(node->children);
    free(node->rules);
    free(node);
}

// The fields were chosen for other rules, so the tree is built anew whenever most have changed.
static void count_change(struct classifier *classifier) {
    if (classifier->changes_until_rebuild--) return;
    struct tree_node *old = classifier->root;
    classifier->root = NULL;
    take_apart(old, &classifier->root);
    classifier->changes_until_rebuild = classifier->root ? classifier->root->count : 0;
    split(classifier->root, &classifier->layout, 0);
}

// The place of the leaf where a rule belongs. The nodes on the way learn of its precedence.
static struct tree_node **descend(struct classifier *classifier, const struct rule *rule,
                                  unsigned *depth) {
    struct tree_node **place = &classifier->root;
    for (*depth = 0; *place && (*place)->children; ++*depth) {
        if (rule->precedence > (*place)->best) (*place)->best = rule->precedence;
        place = branch_for(*place, rule, &classifier->layout);
    }
    return place;
}

void p4i_classifier_add(struct classifier *classifier, struct rule *rule) {
    unsigned depth;
    struct tree_node **leaf = descend(classifier, rule, &depth);
    add_to_leaf(leaf, rule);
    split(*leaf, &classifier->layout, depth);
    count_change(classifier);
}

void p4i_classifier_remove(struct classifier *classifier, struct rule *rule) {
    unsigned depth;
    struct tree_node *leaf = *descend(classifier, rule, &depth);
    forget_sieve(leaf);
    struct rule *last = leaf->rules[--leaf->count];
    last->position = rule->position;
    leaf->rules[last->position] = last;
    free(rule);
    count_change(classifier);
}

void p4i_classifier_clear(struct classifier *classifier) {
    take_apart(classifier->root, NULL);
    classifier->root = NULL;
    classifier->changes_until_rebuild = 0;
}
