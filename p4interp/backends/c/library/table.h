// A copy of a table or a value set. tables.py keeps it up to date, with a stream of commands.
#pragma once

#include "classifier.h"
#include "prefixes.h"

// An entry, a profile's member and a group each have a record. These are its words.
enum { RECORD_ACTION, RECORD_ID, RECORD_RULE, RECORD_DATA };
// In place of an action. The data is then another record's number, or a `struct group`.
enum { ACTION_INDIRECT = 1 << 30, ACTION_GROUP };
enum { DEFAULT_RECORD, EMPTY_GROUP_RECORD };
enum { HITS, MISSES, LAST_ENTRY };

struct table {
    u64 statistics[3];  // `Table.statistics` is a view of these.
    u64 *records;       // They move, so code keeps their numbers.
    size_t record_words, record_count, record_capacity;
    u32 spare_record;    // The head of a free list.
    struct map numbers;  // From a record's id to its number.
    u64 rules_added;     // Among entries of one rank, the first to be added wins.
    bool is_classified;
    struct prefixes prefixes;
    struct classifier classifier;
};

static inline const u64 *record_of(const struct table *table, u64 number) {
    return table->records + number * table->record_words;
}

// The number of the entry that wins, or DEFAULT_RECORD.
static inline u32 find_entry(const struct table *table, const u64 *key, u64 width) {
    if (width <= MAX_TRIE_WIDTH && table->prefixes.trie)
        return walk_trie(table->prefixes.trie, *key, (unsigned)width);
    if (table->is_classified) return p4i_classifier_find(&table->classifier, key);
    return p4i_prefixes_find(&table->prefixes, key);
}

static inline u32 apply_table(struct table *table, const u64 *key, u64 width) {
    u32 entry = find_entry(table, key, width);
    table->statistics[entry ? HITS : MISSES]++;
    table->statistics[LAST_ENTRY] = record_of(table, entry)[RECORD_ID];
    return entry;
}

static inline u64 action_of(const struct table *table, u64 number) {
    return record_of(table, number)[RECORD_ACTION];
}

// The member or the group that an entry points to, or else the entry itself.
static inline u64 follow_entry(const struct table *table, u64 number) {
    const u64 *record = record_of(table, number);
    return record[RECORD_ACTION] == ACTION_INDIRECT ? record[RECORD_DATA] : number;
}

u64 p4i_choose_member(const struct table *table, u64 group, u64 hash);
void p4i_table_update(struct table *table, const u64 *commands, size_t words);
void p4i_table_free(struct table *table);
