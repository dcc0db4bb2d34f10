// Rules that no few bits tell apart, tested 64 at a time (after Lakshman and Stiliadis).
//
// A column is one byte of the key, or one range key. It divides the keys into at most 256 cells,
// and has for each the set of the rules that reach into it. A search intersects its key's sets.
#pragma once

#include "rule.h"

// It puts the rules in order of precedence, and holds only until they change.
struct sieve *p4i_sieve_create(struct rule **rules, size_t count, const struct key_layout *layout);
void p4i_sieve_search(struct sieve *sieve, const u64 *key, struct winner *winner);
void p4i_sieve_free(struct sieve *sieve);
