#include "voter.h"

#include "alignment.h"
#include "gclust/base/memory.h"

#include <math.h>

enum { LOOK_AHEAD = 16 };

const char *gc_alignment_name(size_t index) {
    static const char *const names[] = {[GC_ALIGN_OT] = "ot",
                                        [GC_ALIGN_QUAD_OT] = "quad-ot",
                                        [GC_ALIGN_LIN_REG] = "lin-reg",
                                        [GC_ALIGN_MANY_TO_ONE] = "many-to-one"};
    return index < sizeof names / sizeof names[0] ? names[index] : NULL;
}

static bool transports(const gc_voter *voter) {
    return voter->alignment == GC_ALIGN_OT || voter->alignment == GC_ALIGN_QUAD_OT;
}

double gc_voter_row_mass(const gc_voter *voter) {
    return transports(voter) ? 1.0 / voter->table.rows : 1;
}

gc_status gc_voter_start(gc_voter *voter, const gc_partition *input, gc_alignment alignment,
                         gc_node columns, gc_error *error) {
    size_t rows = input->clusters;
    *voter = (gc_voter){
        .input = input,
        .alignment = alignment,
        .table = {.rows = input->clusters,
                  .columns = columns,
                  .starts = gc_alloc_zeroed(rows + 1, sizeof(gc_node)),
                  .row_sums = gc_alloc_zeroed(rows, sizeof(gc_node))},
        .starts = gc_alloc_zeroed(rows + 1, sizeof(gc_node)),
        .ballots = gc_alloc(rows, sizeof(gc_ballot)),
        .drifts = gc_alloc(rows, sizeof(float)),
    };
    if (!voter->table.starts || !voter->table.row_sums || !voter->starts || !voter->ballots ||
        !voter->drifts) {
        return gc_out_of_memory(error);
    }
    return GC_OK;
}

static gc_status group_moves(const gc_partition *input, const gc_transfer *moves, gc_node count,
                             gc_groups *result, gc_error *error) {
    gc_partition rows = {count, input->clusters, gc_alloc(count, sizeof(gc_node))};
    if (!rows.labels) {
        return gc_out_of_memory(error);
    }
    for (gc_node at = 0; at < count; at++) {
        rows.labels[at] = input->labels[moves[at].atom];
    }
    gc_status status = gc_groups_build(&rows, result, error);
    gc_partition_free(&rows);
    return status;
}

/* Writes each row's cells after the moves to `columns` and `counts`, and renews `starts`. */
static void merge_moves(gc_contingency *table, const gc_transfer *moves, const gc_groups *by_row,
                        const gc_accumulator *accumulator, gc_node *columns, gc_node *counts) {
    gc_node written = 0;
    for (gc_node row = 0; row < table->rows; row++) {
        gc_node first = table->starts[row];
        gc_node cells = table->starts[row + 1] - first;
        gc_node moved = by_row->starts[row + 1] - by_row->starts[row];
        table->starts[row] = written;
        if (moved == 0) {
            for (gc_node at = first; at < first + cells; at++, written++) {
                columns[written] = table->cell_columns[at];
                counts[written] = table->cell_counts[at];
            }
            continue;
        }
        gc_tally tally = gc_tally_begin(accumulator, cells + moved, table->columns);
        for (gc_node at = first; at < first + cells; at++) {
            gc_tally_add(&tally, table->cell_columns[at], table->cell_counts[at]);
        }
        for (gc_node at = by_row->starts[row]; at < by_row->starts[row + 1]; at++) {
            if (at + LOOK_AHEAD < by_row->starts[table->rows]) {
                __builtin_prefetch(&moves[by_row->members[at + LOOK_AHEAD]]);
            }
            gc_transfer move = moves[by_row->members[at]];
            gc_tally_add(&tally, move.to, move.size);
            if (move.from == GC_NONE) {
                table->row_sums[row] += move.size;
            } else {
                gc_tally_add(&tally, move.from, -(double)move.size);
            }
        }
        for (uint32_t index = 0; index < tally.count; index++) {
            gc_entry entry = gc_tally_take(&tally, index);
            columns[written] = entry.key;
            counts[written] = (gc_node)entry.sum;
            written += entry.sum > 0;
        }
    }
    table->starts[table->rows] = written;
}

gc_status gc_voter_follow(gc_voter *voter, const gc_transfer *moves, gc_node move_count,
                          const gc_accumulator *accumulator, gc_error *error) {
    gc_contingency *table = &voter->table;
    size_t most_cells = (size_t)table->starts[table->rows] + move_count;
    gc_node *columns = gc_alloc(most_cells, sizeof *columns);
    gc_node *counts = gc_alloc(most_cells, sizeof *counts);
    gc_groups by_row = {0};
    gc_status status = columns && counts
                           ? group_moves(voter->input, moves, move_count, &by_row, error)
                           : gc_out_of_memory(error);
    if (status == GC_OK) {
        merge_moves(table, moves, &by_row, accumulator, columns, counts);
    }
    gc_groups_free(&by_row);
    free(table->cell_columns);
    free(table->cell_counts);
    table->cell_columns = columns;
    table->cell_counts = counts;
    return status;
}

/* The largest gain of any column plus the largest loss of any, from a row's votes to `votes`. */
static double drift_of(const gc_voter *voter, gc_node row, const gc_entry *votes, gc_node count,
                       const gc_accumulator *accumulator) {
    gc_node first = voter->starts[row];
    gc_node end = voter->starts[row + 1];
    if (count == 1 && end == first + 1 && votes->key == voter->votes[first].key) {
        return fabs(votes->sum - voter->votes[first].sum);
    }
    gc_tally tally = gc_tally_begin(accumulator, count + end - first, voter->table.columns);
    for (gc_node at = 0; at < count; at++) {
        gc_tally_add(&tally, votes[at].key, votes[at].sum);
    }
    for (gc_node at = first; at < end; at++) {
        gc_tally_add(&tally, voter->votes[at].key, -voter->votes[at].sum);
    }
    double gain = 0;
    double loss = 0;
    for (uint32_t index = 0; index < tally.count; index++) {
        double change = gc_tally_take(&tally, index).sum;
        gain = change > gain ? change : gain;
        loss = -change > loss ? -change : loss;
    }
    return gain + loss;
}

static gc_ballot summarise(const gc_entry *votes, gc_node count) {
    gc_entry best = {GC_NONE, 0};
    double second = 0;
    for (gc_node at = 0; at < count; at++) {
        double lower = votes[at].sum < best.sum ? votes[at].sum : best.sum;
        second = lower > second ? lower : second;
        best = votes[at].sum > best.sum ? votes[at] : best;
    }
    return (gc_ballot){best.key,
                       {(float)-best.sum, (float)((best.sum - second) * GC_LEAD_ALLOWANCE)}};
}

static gc_status collect_votes(gc_voter *voter, const double *masses,
                               const gc_accumulator *accumulator, gc_error *error) {
    const gc_contingency *table = &voter->table;
    gc_entry *votes = gc_alloc((size_t)table->starts[table->rows] + GC_VOTE_PADDING, sizeof *votes);
    if (!votes) {
        return gc_out_of_memory(error);
    }
    gc_node written = 0;
    voter->drifted = false;
    for (gc_node row = 0; row < table->rows; row++) {
        gc_node first = written;
        for (gc_node at = table->starts[row]; at < table->starts[row + 1]; at++) {
            votes[written] = (gc_entry){table->cell_columns[at], masses[at]};
            written += masses[at] > 0;
        }
        voter->drifts[row] =
            (float)drift_of(voter, row, votes + first, written - first, accumulator);
        voter->ballots[row] = summarise(votes + first, written - first);
        voter->drifted |= voter->drifts[row] > 0;
        voter->starts[row] = first;
    }
    voter->starts[table->rows] = written;
    free(voter->votes);
    voter->votes = votes;
    return GC_OK;
}

static gc_status renew_plan(gc_voter *voter, gc_error *error) {
    gc_transport *plan = &voter->plan;
    gc_status status = plan->places ? GC_OK : gc_transport_start(plan, &voter->table, error);
    return status == GC_OK ? gc_transport_solve(plan, &voter->table, error) : status;
}

static gc_status find_masses(gc_voter *voter, double *masses, gc_error *error) {
    const gc_contingency *table = &voter->table;
    gc_status status = transports(voter) ? renew_plan(voter, error) : GC_OK;
    if (status != GC_OK) {
        return status;
    }
    switch (voter->alignment) {
    case GC_ALIGN_OT:
        gc_align_by_transport(table, &voter->plan, masses);
        break;
    case GC_ALIGN_QUAD_OT:
        return gc_align_by_quadratic_transport(table, &voter->plan, masses, NULL, error);
    case GC_ALIGN_LIN_REG:
        gc_align_by_regression(table, masses);
        break;
    case GC_ALIGN_MANY_TO_ONE:
        gc_align_by_majority(table, masses);
        break;
    }
    return GC_OK;
}

gc_status gc_voter_align(gc_voter *voter, const gc_accumulator *accumulator, gc_error *error) {
    double *masses = gc_alloc(voter->table.starts[voter->table.rows], sizeof *masses);
    gc_status status = masses ? find_masses(voter, masses, error) : gc_out_of_memory(error);
    status = status == GC_OK ? collect_votes(voter, masses, accumulator, error) : status;
    free(masses);
    return status;
}

void gc_voter_free(gc_voter *voter) {
    gc_contingency_free(&voter->table);
    gc_transport_free(&voter->plan);
    free(voter->ballots);
    free(voter->drifts);
    free(voter->starts);
    free(voter->votes);
    *voter = (gc_voter){0};
}
