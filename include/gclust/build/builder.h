/* Collects nodes and edges in any order, and makes them a named graph. The rules for node order,
 * repeats, loops and zero weights live here, and so are the same for every format.
 * Messages name no file or line: pass the status through gc_locate. */
#ifndef GCLUST_BUILDER_H
#define GCLUST_BUILDER_H

#include "gclust/build/named_graph.h"
#include "gclust/bytes/read_report.h"
#include "gclust/graph/name_set.h"

/* Stands for a node until the order is known. A small plain integer is its own handle, and any
 * other name has GC_NAMED plus its number in the set of names. */
typedef uint32_t gc_handle;
#define GC_NAMED ((gc_handle)1 << 31)

typedef struct {
    gc_handle from; /* GC_NONE in an unused place */
    gc_handle to;
} gc_edge;

typedef struct {
    bool weighted; /* for the reader to set, before it adds a weight other than 1 */

    /* If the file numbers its named nodes, as Pajek does: every node's handle once, in that order.
     * It stays the reader's. */
    const gc_handle *listed;

    const gc_input *input;
    const gc_graph_read_options *options;
    gc_edge *edges;
    double *weights; /* NULL while all are 1 */
    size_t edge_count;
    size_t edge_capacity;
    size_t weight_capacity;
    uint64_t *present;      /* a bit for each number below the limit */
    gc_handle number_limit; /* in proportion to the input, so that a huge id costs nothing */
    gc_name_set names;
} gc_builder;

/* `input` and `options` must outlive the builder. */
gc_status gc_builder_start(gc_builder *builder, const gc_input *input,
                           const gc_graph_read_options *options, gc_error *error);

/* Declares a node, or finds it again. The name is copied. An empty or overlong one is refused. */
gc_status gc_builder_node(gc_builder *builder, gc_text name, gc_handle *handle, gc_error *error);

/* Declares `count` nodes named by the numbers from `first` (0 or 1) on, whose handles are those
 * numbers. A count out of all proportion to the input is refused before anything is allocated. */
gc_status gc_builder_range(gc_builder *builder, gc_handle first, uint64_t count, gc_error *error);

/* The weight must have passed gc_check_weight. Under --unweighted it is ignored. */
gc_status gc_builder_edge(gc_builder *builder, gc_handle from, gc_handle to, double weight,
                          gc_error *error);

/* Makes room for `count` edges in all, for a reader whose threads fill `edges` and `weights`. */
gc_status gc_builder_resize(gc_builder *builder, size_t count, gc_error *error);

/* Whether the name is its own handle. */
static inline bool gc_builder_is_number(const gc_builder *builder, gc_text name,
                                        gc_handle *handle) {
    int64_t value = 0;
    bool small = name.length > 0 && name.length <= 10 && gc_is_digit(name.bytes[0]) &&
                 gc_parse_plain_integer(name, &value) && value < builder->number_limit;
    *handle = (gc_handle)value;
    return small;
}

/* Declares the node `number`, which is below `number_limit`. Any thread may call it. */
static inline void gc_builder_mark(const gc_builder *builder, gc_handle number) {
    uint64_t *word = &builder->present[number / 64];
    uint64_t bit = (uint64_t)1 << number % 64;
    if (!(__atomic_load_n(word, __ATOMIC_RELAXED) & bit)) {
        __atomic_fetch_or(word, bit, __ATOMIC_RELAXED);
    }
}

/* Whether a node of that name has been declared. */
bool gc_builder_has(const gc_builder *builder, gc_text name);

/* Makes the graph, with all threads, and reports how repeats were combined. Its messages do name
 * the file. A graph without nodes is refused. Free the builder afterwards in any case. */
gc_status gc_builder_finish(gc_builder *builder, gc_named_graph *result, gc_read_report *report,
                            gc_error *error);
void gc_builder_free(gc_builder *builder);

/* Refuses an empty or overlong name. */
gc_status gc_check_name(gc_text name, gc_error *error);

/* Refuse a weight that is missing, no number, negative or infinite, and name --unweighted.
 * Under that option, do not call them. */
gc_status gc_check_weight(double weight, gc_error *error);
gc_status gc_parse_weight(gc_text text, double *weight, gc_error *error);

#endif
