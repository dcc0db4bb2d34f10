// Ternary and range matching, by a decision tree.
//
// An inner node looks at a few bits of the key. Rules that care about all of those lie under the
// child for their value, and the others under `rest`. So no rule is stored twice, and a search
// follows one child and then `rest`, until nothing there could beat what it has found.
// A short leaf is scanned, and a long one is sieved.
#pragma once

#include "rule.h"

struct classifier {
    struct tree_node *root;
    struct key_layout layout;
    size_t changes_until_rebuild;
};

// The classifier owns the rule until it is removed, and then frees it.
void p4i_classifier_add(struct classifier *classifier, struct rule *rule);
void p4i_classifier_remove(struct classifier *classifier, struct rule *rule);
u32 p4i_classifier_find(const struct classifier *classifier, const u64 *key);  // 0 for none.
void p4i_classifier_clear(struct classifier *classifier);
