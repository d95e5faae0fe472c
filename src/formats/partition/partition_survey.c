/* Tells the formats without a header apart. Labels are often numbers that are nodes too, so the
 * evidence is in the whole file: which cells are nodes, and which of those come again. */
#include "partition_file.h"

#include "gclust/base/memory.h"
#include "gclust/base/parallel.h"

typedef enum {
    NODE_AND_LABELS,
    LABEL_AND_NODE,
    LABEL_LINES,
    CLUSTER_LINES,
    MEMBERSHIP_LINES,
    TABLE_OR_CLUSTERS,
    MEMBERSHIPS_OR_CLUSTERS,
} headerless_format;

typedef enum { AS_FIRST, AS_LATER } node_role;

/* "First" is a row's first cell, and "later" any other. */
typedef struct {
    size_t rows;
    size_t pairs; /* rows of two cells */
    size_t narrowest;
    size_t widest;
    size_t spaced_after_tab; /* rows as LFR writes them */
    size_t first_known;
    size_t later;
    size_t later_known;
    size_t later_text; /* no integers */
} row_counts;

typedef struct {
    const partition_file *file;
    uint8_t *roles; /* a flag for each node and role */
    row_counts counts;
    size_t first_distinct;
    size_t later_distinct;
    size_t distinct;
} survey;

static bool note_role(const survey *all, gc_text cell, node_role role, gc_node *guess) {
    gc_node node = *guess = gc_partition_node(all->file, cell, *guess + 1);
    uint8_t *flag = node == GC_NONE ? NULL : &all->roles[2 * (size_t)node + role];
    if (flag && !__atomic_load_n(flag, __ATOMIC_RELAXED)) {
        __atomic_store_n(flag, 1, __ATOMIC_RELAXED);
    }
    return flag != NULL;
}

static bool is_spaced_after_tab(const gc_table *row) {
    gc_text rest = gc_text_between(gc_text_end(row->cells[0].text), gc_text_end(row->line));
    if (row->cells[0].quoted || rest.length == 0 || rest.bytes[0] != '\t') {
        return false;
    }
    rest = gc_text_trim(rest);
    bool spaced = false;
    for (size_t at = 0; at < rest.length; at++) {
        if (rest.bytes[at] != ' ' && !gc_is_digit(rest.bytes[at])) {
            return false;
        }
        spaced |= rest.bytes[at] == ' ';
    }
    return spaced;
}

static void add_counts(row_counts *all, const row_counts *more) {
    all->rows += more->rows;
    all->pairs += more->pairs;
    all->narrowest = more->narrowest < all->narrowest ? more->narrowest : all->narrowest;
    all->widest = more->widest > all->widest ? more->widest : all->widest;
    all->spaced_after_tab += more->spaced_after_tab;
    all->first_known += more->first_known;
    all->later += more->later;
    all->later_known += more->later_known;
    all->later_text += more->later_text;
}

static gc_status survey_piece(void *context, size_t index, gc_table *table, bool *full,
                              gc_error *error) {
    (void)index;
    survey *all = context;
    row_counts counts = {.narrowest = SIZE_MAX};
    gc_node guesses[2] = {0, 0};
    *full = false;
    while (gc_table_next(table, error)) {
        row_counts row = {1, table->count == 2, table->count, table->count,
                          is_spaced_after_tab(table)};
        row.first_known = note_role(all, table->cells[0].text, AS_FIRST, &guesses[0]);
        for (size_t column = 1; column < table->count; column++) {
            gc_text cell = table->cells[column].text;
            row.later += cell.length > 0;
            bool known = note_role(all, cell, AS_LATER, &guesses[1]);
            row.later_known += known;
            row.later_text += !(known && all->file->index->integers) && !gc_text_is_integer(cell);
        }
        add_counts(&counts, &row);
    }
#pragma omp critical(gc_partition_survey)
    add_counts(&all->counts, &counts);
    return table->status;
}

static void count_distinct(survey *all, gc_node nodes) {
    size_t first = 0;
    size_t later = 0;
    size_t either = 0;
#pragma omp parallel for reduction(+ : first, later, either) num_threads(gc_threads_for(nodes / 8))
    for (size_t node = 0; node < nodes; node++) {
        first += all->roles[2 * node];
        later += all->roles[2 * node + 1];
        either += all->roles[2 * node] | all->roles[2 * node + 1];
    }
    all->first_distinct = first;
    all->later_distinct = later;
    all->distinct = either;
}

/* Rows of one width, in which some node comes twice. */
static headerless_format judge_rectangle(const survey *all, gc_node nodes, bool partial) {
    const row_counts *counts = &all->counts;
    bool first_once = all->first_distinct == counts->first_known;
    if (counts->widest == 2 || all->first_distinct == nodes) {
        bool swapped = counts->widest == 2 && all->later_distinct == nodes &&
                       counts->rows == nodes && !first_once;
        return swapped ? LABEL_AND_NODE : NODE_AND_LABELS;
    }
    size_t cells = counts->first_known + counts->later_known;
    if (3 * all->distinct >= 2 * cells && (all->distinct == nodes || 2 * counts->rows <= nodes)) {
        return CLUSTER_LINES;
    }
    if (partial) {
        return first_once ? TABLE_OR_CLUSTERS : CLUSTER_LINES;
    }
    bool like_table = first_once && 2 * counts->rows > nodes;
    return all->distinct == nodes && !like_table ? CLUSTER_LINES : NODE_AND_LABELS;
}

static bool first_cell_recurs(const gc_table_sample *sample) {
    for (const gc_table *row = sample->rows; row < sample->rows + sample->count; row++) {
        for (const gc_table *above = sample->rows; above < row; above++) {
            if (gc_text_equal(above->cells[0].text, row->cells[0].text)) {
                return true;
            }
        }
    }
    return false;
}

/* Pairs of which only the second cell is a node. If a few such recur and the first cells do not,
 * they are the numbered clusters of another graph's nodes. */
static headerless_format judge_unknown_firsts(const survey *all, gc_node nodes) {
    bool few_recur = all->later_distinct < all->counts.later_known && all->later_distinct < nodes;
    return few_recur && !first_cell_recurs(&all->file->sample) ? NODE_AND_LABELS : LABEL_AND_NODE;
}

static headerless_format judge(const survey *all, gc_node nodes, bool partial) {
    const row_counts *counts = &all->counts;
    bool rectangle = counts->narrowest == counts->widest;
    bool first_once = all->first_distinct == counts->first_known;
    bool later_are_nodes = 2 * counts->later_known > counts->later;
    bool mostly_pairs = 2 * counts->pairs >= counts->rows;
    headerless_format by_node = rectangle || counts->widest == 2 || counts->later_text > 0
                                    ? NODE_AND_LABELS
                                    : MEMBERSHIP_LINES;
    if (counts->widest == 1) {
        return LABEL_LINES;
    }
    if (counts->spaced_after_tab > 0 && first_once) {
        return MEMBERSHIP_LINES;
    }
    if (rectangle && counts->widest == 2 && counts->first_known == 0 && later_are_nodes) {
        return judge_unknown_firsts(all, nodes);
    }
    if (!later_are_nodes) {
        return rectangle || (mostly_pairs && 2 * counts->first_known > counts->rows)
                   ? by_node
                   : CLUSTER_LINES;
    }
    if (all->distinct == counts->first_known + counts->later_known) { /* no node comes twice */
        return partial && rectangle && counts->widest == 2 ? TABLE_OR_CLUSTERS : CLUSTER_LINES;
    }
    if (rectangle) {
        return judge_rectangle(all, nodes, partial);
    }
    if (first_once && mostly_pairs && 2 * all->later_distinct <= counts->later_known) {
        return by_node;
    }
    return all->first_distinct == nodes && counts->rows == nodes ? MEMBERSHIPS_OR_CLUSTERS
                                                                 : CLUSTER_LINES;
}

static gc_status read_as(partition_file *file, headerless_format format, gc_error *error) {
    if (format == TABLE_OR_CLUSTERS || format == MEMBERSHIPS_OR_CLUSTERS) {
        return gc_fail(error, GC_BAD_INPUT,
                       "%s: each line may be a node and its clusters, or the nodes of one cluster; "
                       "say which with --partition-from %s or --partition-from clusters",
                       file->input->name, format == TABLE_OR_CLUSTERS ? "tsv" : "memberships");
    }
    file->labels_first = format == LABEL_AND_NODE;
    return format == CLUSTER_LINES      ? gc_read_cluster_lines(file, error)
           : format == LABEL_LINES      ? gc_read_label_lines(file, error)
           : format == MEMBERSHIP_LINES ? gc_read_membership_lines(file, error)
                                        : gc_read_partition_tables(file, error);
}

gc_status gc_read_headerless(partition_file *file, gc_error *error) {
    gc_node nodes = file->index->names->count;
    survey all = {file, gc_alloc_zeroed(nodes, 2), {.narrowest = SIZE_MAX}};
    gc_pieces pieces = {0};
    gc_status status =
        all.roles ? gc_table_cut(&file->table, &pieces, error) : gc_out_of_memory(error);
    status = status ? status
                    : gc_table_read_pieces(&file->table, &pieces, NULL, survey_piece, &all, error);
    if (status == GC_OK) {
        count_distinct(&all, nodes);
    }
    free(pieces.items);
    free(all.roles);
    return status ? status : read_as(file, judge(&all, nodes, file->options.partial), error);
}
