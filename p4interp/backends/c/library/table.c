#include "table.h"

#include <stdlib.h>

#include "bits.h"

// `_Command` in tables.py mirrors this. Each is followed by its operands.
enum command {
    CREATE,       // key width, data words, ranges, each range's mask
    USE_INDEX,    // whether it is the classifier. The index starts empty.
    PUT_RECORD,   // id, action, data
    PUT_GROUP,    // id, members, each member's id and the sum of the weights up to its own
    DROP_RECORD,  // id
    ADD_RULE,     // id, rank, whether it has bounds, value, mask, bounds
    REMOVE_RULE,  // id, value, mask
};

struct group {
    size_t count;
    struct {
        u64 record, end;
    } members[];
};

static struct group *group_of(const u64 *record) {
    return (struct group *)(uintptr_t)record[RECORD_DATA];
}

u64 p4i_choose_member(const struct table *table, u64 number, u64 hash) {
    const struct group *group = group_of(record_of(table, number));
    if (!group->count) return EMPTY_GROUP_RECORD;
    u64 share = hash % group->members[group->count - 1].end;
    size_t low = 0, high = group->count - 1;
    while (low < high) {
        size_t middle = (low + high) / 2;
        if (group->members[middle].end <= share) low = middle + 1;
        else high = middle;
    }
    return group->members[low].record;
}

static u32 number_of(const struct table *table, const u64 *id) {
    return (u32)(*p4i_map_find(&table->numbers, id) - 1);
}

static u64 *writable(struct table *table, u32 number) {
    return table->records + number * table->record_words;
}

static void release_group(u64 *record) {
    if (record[RECORD_ACTION] == ACTION_GROUP) free(group_of(record));
    record[RECORD_ACTION] = 0;
}

static u32 new_record(struct table *table) {
    u32 number = table->spare_record;
    if (number) {
        table->spare_record = (u32)writable(table, number)[RECORD_DATA];
        return number;
    }
    if (table->record_count == MAX_RECORDS) p4i_stop(OUT_OF_MEMORY);
    if (table->record_count == table->record_capacity) {
        size_t capacity = 2 * table->record_capacity + 2;
        table->records = p4i_resize(table->records, capacity, table->record_words * sizeof(u64));
        table->record_capacity = capacity;
    }
    writable(table, (u32)table->record_count)[RECORD_ACTION] = 0;
    return (u32)table->record_count++;
}

// The record of this id, ready to be overwritten. One that exists keeps its number and its rule.
static u64 *record_for(struct table *table, const u64 *id) {
    u64 *known = p4i_map_add(&table->numbers, id);
    if (!*known) {
        *known = 1 + (u64)new_record(table);
        writable(table, (u32)(*known - 1))[RECORD_ID] = *id;
    }
    u64 *record = writable(table, (u32)(*known - 1));
    release_group(record);
    return record;
}

// Each of these takes a command's operands, and returns where the next command begins.

static const u64 *create(struct table *table, const u64 *operands) {
    size_t key_words = operands[0] ? words_for(operands[0]) : 1;
    size_t mask_words = operands[2] * key_words;
    table->prefixes.width = operands[0];
    table->record_words = RECORD_DATA + operands[1];
    table->numbers = empty_map(1, 1);
    u64 *range_masks = p4i_allocate(mask_words, sizeof(u64));
    memcpy(range_masks, operands + 3, mask_words * sizeof(u64));
    table->classifier.layout = (struct key_layout){key_words, range_masks, operands[2]};
    return operands + 3 + mask_words;
}

static const u64 *use_index(struct table *table, const u64 *operands) {
    p4i_prefixes_clear(&table->prefixes);
    p4i_classifier_clear(&table->classifier);
    table->is_classified = operands[0];
    return operands + 1;
}

static const u64 *put_record(struct table *table, const u64 *operands) {
    size_t data_words = table->record_words - RECORD_DATA;
    u64 *record = record_for(table, operands);
    record[RECORD_ACTION] = operands[1];
    memcpy(record + RECORD_DATA, operands + 2, data_words * sizeof(u64));
    if (operands[1] == ACTION_INDIRECT) record[RECORD_DATA] = number_of(table, operands + 2);
    return operands + 2 + data_words;
}

static const u64 *put_group(struct table *table, const u64 *operands) {
    size_t count = operands[1];
    u64 *record = record_for(table, operands);
    struct group *group = p4i_allocate(1, sizeof *group + count * sizeof *group->members);
    for (operands += 2; group->count < count; operands += 2, group->count++) {
        group->members[group->count].record = number_of(table, operands);
        group->members[group->count].end = operands[1];
    }
    record[RECORD_ACTION] = ACTION_GROUP;
    record[RECORD_DATA] = (uintptr_t)group;
    return operands;
}

static const u64 *drop_record(struct table *table, const u64 *operands) {
    u32 number = number_of(table, operands);
    u64 *record = writable(table, number);
    release_group(record);
    record[RECORD_DATA] = table->spare_record;
    table->spare_record = number;
    p4i_map_remove(&table->numbers, operands);
    return operands + 1;
}

static const u64 *add_rule(struct table *table, const u64 *operands) {
    u32 number = number_of(table, operands);
    bool has_bounds = operands[2];
    size_t key_words = table->classifier.layout.words, words = (has_bounds ? 4 : 2) * key_words;
    const u64 *parts = operands + 3;
    if (table->is_classified) {
        struct rule *rule = p4i_allocate(1, sizeof *rule + words * sizeof *parts);
        rule->precedence = U128(operands[1], ~table->rules_added++);
        rule->record = number, rule->has_bounds = has_bounds;
        memcpy(rule->parts, parts, words * sizeof *parts);
        writable(table, number)[RECORD_RULE] = (uintptr_t)rule;
        p4i_classifier_add(&table->classifier, rule);
    } else {
        p4i_prefixes_add(&table->prefixes, parts, parts + key_words, number);
    }
    return parts + words;
}

static const u64 *remove_rule(struct table *table, const u64 *operands) {
    size_t key_words = table->classifier.layout.words;
    const u64 *record = record_of(table, number_of(table, operands)), *parts = operands + 1;
    if (table->is_classified)
        p4i_classifier_remove(&table->classifier, (struct rule *)(uintptr_t)record[RECORD_RULE]);
    else
        p4i_prefixes_remove(&table->prefixes, parts, parts + key_words);
    return parts + 2 * key_words;
}

void p4i_table_update(struct table *table, const u64 *commands, size_t words) {
    for (const u64 *next = commands; next < commands + words;) {
        const u64 *operands = next + 1;
        switch ((enum command) * next) {
        case CREATE: next = create(table, operands); break;
        case USE_INDEX: next = use_index(table, operands); break;
        case PUT_RECORD: next = put_record(table, operands); break;
        case PUT_GROUP: next = put_group(table, operands); break;
        case DROP_RECORD: next = drop_record(table, operands); break;
        case ADD_RULE: next = add_rule(table, operands); break;
        case REMOVE_RULE: next = remove_rule(table, operands); break;
        }
    }
}

void p4i_table_free(struct table *table) {
    for (u32 number = 0; number < table->record_count; number++)
        release_group(writable(table, number));
    free(table->records);
    p4i_map_clear(&table->numbers);
    p4i_prefixes_clear(&table->prefixes);
    p4i_classifier_clear(&table->classifier);
    free(table->classifier.layout.range_masks);
}
