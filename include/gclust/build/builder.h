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

/* What a file says of its edges. */
typedef enum {
    GC_DIRECTION_UNSTATED, /* under --directed, each is an arc from `from` to `to` */
    GC_DIRECTED,           /* the same; without that option the user is told */
    GC_UNDIRECTED,         /* under --directed, each is an arc both ways */
} gc_direction;

typedef struct {
    gc_handle node;
    uint8_t side;   /* 0 if none is known */
    uint32_t layer; /* of a copy that need have no edge, or GC_NONE */
} gc_sided_node;

typedef struct {
    /* For the reader to set, at any time. */
    gc_direction direction;
    bool two_modes; /* `from` is on side 1 and `to` on side 2, even where their names agree */

    /* Under --layers, the reader sets `layer` before each gc_builder_edge, or fills `layers`. */
    uint32_t layer;
    uint32_t *layers; /* one for each edge; NULL without that option */
    size_t layer_capacity;
    gc_name_set layer_names;

    gc_sided_node *sided; /* from gc_builder_side and gc_builder_copy */
    size_t sided_count;
    size_t sided_capacity;

    bool weighted;  /* for the reader to set, before it adds a weight other than 1 */
    bool distances; /* likewise: the values are distances, of which 0 is the closest tie */
    bool best_hit;  /* likewise: a pair takes its best value, and a self hit is no loop */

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

/* That check alone. */
gc_status gc_check_declared_nodes(const gc_builder *builder, uint64_t count, gc_error *error);

/* The weight must have passed gc_check_weight. Under --unweighted it is ignored. */
gc_status gc_builder_edge(gc_builder *builder, gc_handle from, gc_handle to, double weight,
                          gc_error *error);

/* An edge without direction in a file that may have arcs too: under --directed, an arc each way. */
gc_status gc_builder_undirected_edge(gc_builder *builder, gc_handle from, gc_handle to,
                                     double weight, gc_error *error);

/* Puts a node on side 1 or 2 and sets `two_modes`. `node` is whatever stands for it in the edges.
 * A name put on both sides is two nodes. Edges may reach a node with just one side by either end.
 * A node that has neither a side nor an edge is on side 1. */
gc_status gc_builder_side(gc_builder *builder, gc_handle node, int side, gc_error *error);

/* gc_builder_side for `rows` numbers from `first` on side 1, and `columns` of them on side 2. Call
 * gc_builder_range for the larger count too, or a function that does. */
gc_status gc_builder_rectangle(gc_builder *builder, gc_handle first, uint64_t rows,
                               uint64_t columns, gc_error *error);

/* The layers that one thread has met lately. Starts zeroed. */
typedef struct {
    struct {
        char name[27];
        uint8_t length;
        uint32_t layer;
    } slots[64];
} gc_layer_memo;

/* Declares a layer, or finds it again. Any thread may call it. `memo` spares it a lock, and may be
 * NULL. An empty name is refused. If a file names no layer, gc_builder_finish refuses --layers. */
gc_status gc_builder_layer(gc_builder *builder, gc_text name, gc_layer_memo *memo, uint32_t *layer,
                           gc_error *error);

/* Declares a node's copy in the current `layer`. `side` is 0 unless the graph has two modes. */
gc_status gc_builder_copy(gc_builder *builder, gc_handle node, int side, gc_error *error);

/* Whether an edge and its reverse stay apart. */
static inline bool gc_builder_keeps_arcs(const gc_builder *builder) {
    return builder->options->kind.directed && builder->direction != GC_UNDIRECTED;
}

/* Makes room for `count` edges in all, for a reader whose threads fill `edges` and `weights`. */
gc_status gc_builder_resize(gc_builder *builder, size_t count, gc_error *error);

/* Asks the options' `afford` for a list of `edges`, or once the `nodes` are known, for its rows. */
gc_status gc_builder_afford(const gc_builder *builder, gc_node nodes, uint64_t edges,
                            gc_error *error);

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
    if (__builtin_expect(!(__atomic_load_n(word, __ATOMIC_RELAXED) >> number % 64 & 1), 0)) {
        __atomic_fetch_or(word, (uint64_t)1 << number % 64, __ATOMIC_RELAXED);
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

/* Refuse a value that is missing or infinite, or that the options cannot make a weight. Under
 * --unweighted, do not call them. The value stays as it is: gc_builder_finish transforms it. */
gc_status gc_check_weight(const gc_graph_read_options *options, double value, gc_error *error);
gc_status gc_parse_weight(const gc_graph_read_options *options, gc_text text, double *value,
                          gc_error *error);

#endif
