/* A graph with the names of its nodes, and the options by which one is read. */
#ifndef GCLUST_NAMED_GRAPH_H
#define GCLUST_NAMED_GRAPH_H

#include "gclust/build/weights.h"
#include "gclust/bytes/input.h"
#include "gclust/graph/names.h"

/* All zeros means a plain graph. */
typedef struct {
    bool directed;
    bool bipartite;
    bool is_signed;
    const char *layers; /* the column or attribute that names each edge's layer */
    bool coupled;       /* a node has a copy in each of its layers */
    double coupling;    /* the weight of a tie between two copies */
    bool ordered;       /* only successive copies are tied */
} gc_kind_options;

typedef struct {
    gc_graph graph;
    gc_names names;
    gc_input mapping; /* kept open while the graph or the names are borrowed from it */
    gc_kind_options kind;

    /* With layers: the nodes' copies in each, without ties. Use gc_as_listed. */
    gc_graph copies;
    gc_names copy_names; /* empty if they are `names` */
} gc_named_graph;

void gc_named_graph_free(gc_named_graph *graph);

typedef enum { GC_HEADER_DETECT, GC_HEADER_PRESENT, GC_HEADER_ABSENT } gc_header_rule;
typedef enum { GC_DUPLICATES_DETECT, GC_DUPLICATES_SUM, GC_DUPLICATES_MAX } gc_duplicate_rule;

typedef struct {
    gc_node nodes; /* 0 until they are known */
    uint64_t edges;
    bool weighted;
} gc_graph_size;

/* All zeros means: detect everything. */
typedef struct {
    const char *format;
    const char *columns;    /* SRC,DST[,WEIGHT] */
    const char *weight;     /* the attribute or column that holds the weight */
    const char *node_names; /* "id", or the attribute that names the nodes */
    const char *entry;      /* which of the matrices in the file */
    gc_header_rule header;
    gc_duplicate_rule duplicates;
    gc_weight_steps weights;
    bool unweighted;
    bool no_comments;
    gc_kind_options kind;
    bool split; /* over the ranks, which all read together; only rank 0 gets the names */

    /* If set, a reader that has `held` bytes asks it before it takes `more`. */
    gc_status (*afford)(gc_graph_size size, double held, double more, gc_error *error);
} gc_graph_read_options;

#endif
