/* What the writers of graphs share. */
#ifndef GCLUST_FORMATS_WRITERS_H
#define GCLUST_FORMATS_WRITERS_H

#include "../format.h"

/* A line for each edge, and one with `lone_ending` for each node without edges. */
void gc_emit_edge_table(gc_document *document, const char *separator, gc_escape *escape,
                        const char *lone_ending);

/* Numbers the nodes from 1 in the order of the file that was read, so that a partition with a line
 * for each node fits both. Returns the number of loops. */
uint64_t gc_number_nodes(gc_document *document);

static inline int64_t gc_number_of(const gc_document *document, gc_node node) {
    return (int64_t)(document->places ? document->places[node] : node) + 1;
}

/* A line of two such numbers and any weight. */
gc_put_edge gc_put_numbered_edge;

/* Other programs skip these comments, and we get the names back from them. */
void gc_emit_name_comments(gc_document *document);

/* A graph with each clustering as an attribute of the nodes. In these texts $f and $t stand for the
 * names of an edge's ends, $F and $T for their numbers from 0, $w for its weight and $i for its id.
 * A node is $f or $F. Of a clustering, $i is the index, $k the key and $l the node's clusters.
 * The second of a pair, if there is one, serves
 * under the condition beside it. */
typedef struct {
    gc_escape *escape;
    bool gml; /* keys are words, and reals have a decimal point */
    const char *head;
    const char *key[2];      /* clusters overlap */
    const char *nodes[2];    /* the graph has weights */
    const char *node[2];     /* there are clusterings */
    const char *value[2];    /* clusters overlap */
    const char *node_end[2]; /* there are clusterings */
    const char *edges;
    const char *edge[2]; /* the graph has weights */
    const char *tail;
} gc_markup;

enum { GC_MARKUP_KINDS = GC_KIND_DIRECTED | GC_KIND_BIPARTITE | GC_KIND_SIGNED };

void gc_emit_markup(gc_document *document, const gc_markup *markup);

/* GML is ASCII, and NetworkX refuses anything else. */
gc_escape gc_put_xml_text, gc_put_gml_text;
gc_status gc_check_xml(const gc_document *document);

#endif
