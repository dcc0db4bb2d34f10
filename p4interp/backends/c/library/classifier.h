// Ternary and range matching, by a decision tree.
//
// A rule is a value and a mask, perhaps with bounds that its range keys must also lie within.
// An inner node looks at a few bits of the key. Rules that care about all of those lie under the
// child for their value, and the others under `rest`. So no rule is stored twice, and a search
// follows one child and then `rest`, until nothing there could beat what it has found.
#pragma once

#include "map.h"

struct rule {
    const u64 *value, *mask;  // They lie side by side.
    const u64 *bounds;        // NULL, or the least key and then the greatest.
    u64 precedence;           // The greatest wins. None is zero.
    u32 record;
};

struct classifier {
    struct tree_node *root;
    struct map patterns;  // From a value and a mask to their `struct pattern`.
    size_t key_words;
    size_t changes_until_rebuild;
    u64 *range_masks;  // For each range key, its bits in the whole key.
    size_t range_count;
};

void p4i_classifier_add(struct classifier *classifier, const struct rule *rule);
void p4i_classifier_remove(struct classifier *classifier, const struct rule *rule);
u32 p4i_classifier_find(const struct classifier *classifier, const u64 *key);  // 0 for none.
void p4i_classifier_clear(struct classifier *classifier);
