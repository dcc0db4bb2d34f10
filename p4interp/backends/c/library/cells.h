// The cells of a register, a counter or a meter. cells.py shows them to Python as a mapping.
#pragma once

#include "map.h"

// A cell that is absent holds zeros. Generated code checks an index before it comes here.
struct cells {
    u64 *dense;  // All of them in a row, if they are few. Otherwise they are in `sparse`.
    size_t dense_count, words;
    struct map sparse;
    u64 capacity;   // Of `sparse`.
    u64 *template;  // What an absent cell holds: zeros, or a meter's common rates.
};

// The cell to read.
static inline const u64 *cell_or_template(const struct cells *cells, const u64 *index) {
    const u64 *cell = p4i_map_find(&cells->sparse, index);
    return cell ? cell : cells->template;
}

// The cell to write, or NULL if there is no room for it.
u64 *p4i_cell(struct cells *cells, const u64 *index);

static inline void count_in(u64 *cell, u64 packets, u64 bytes) {
    if (cell) cell[0] += packets, cell[1] += bytes;
}

enum colour { GREEN, YELLOW, RED };

// The packet's colour by RFC 2698, or `unconfigured` if the cell has no rates.
u64 p4i_meter(struct cells *cells, const u64 *index, u64 now, u64 amount, u64 colour,
              u64 unconfigured);

// Each present cell goes to `listing`: its index, and then its words.
void p4i_cells_list(const struct cells *cells, struct buffer *listing);
void p4i_cells_clear(struct cells *cells);
void p4i_cells_free(struct cells *cells);
