/* Nodes and edges with ids and attributes, as GML, GraphML and GEXF have them. Messages have no
 * place, except those of gc_roster_finish. */
#ifndef GCLUST_FORMATS_ROSTER_H
#define GCLUST_FORMATS_ROSTER_H

#include "gclust/table/sink.h"
#include "readers.h"

/* Attributes that may hold a name or a weight have a rank, of which 0 is the best. */
enum { GC_RANKS = 2, GC_UNRANKED = GC_RANKS };

typedef struct {
    size_t start; /* in `label_text` */
    size_t length;
} gc_label;

typedef struct {
    gc_node place; /* in the file's list, from 1; 0 while only edges have named the node */
    gc_label labels[GC_RANKS];
} gc_roster_entry;

/* Set the first three fields, zero the others, and call gc_roster_start. */
typedef struct {
    gc_reading *reading;
    const char *label_keys[GC_RANKS];
    const char *weight_keys[GC_RANKS];

    bool directed;
    gc_name_set ids;
    gc_roster_entry *entries;
    size_t capacity;
    gc_node declared;
    gc_sink label_text;

    double weight; /* of the edge being read */
    bool weighed;  /* that edge has one */
    size_t weight_rank;
    size_t weighed_edges;
} gc_roster;

/* Lets --node-names and --weight replace the format's usual keys. */
void gc_roster_start(gc_roster *roster);

size_t gc_roster_rank(const char *const keys[GC_RANKS], gc_text key);

/* Finds a node for an edge, which may come before the node does. */
gc_status gc_roster_find(gc_roster *roster, gc_text id, gc_node *entry);
gc_status gc_roster_declare(gc_roster *roster, gc_text id, gc_node *entry);

/* Keeps a copy of the text, for `labels`. */
gc_label gc_roster_keep(gc_roster *roster, gc_text text);

/* Adds to the weight of the edge being read, unless an attribute of a better rank is in use. */
gc_status gc_roster_weigh(gc_roster *roster, size_t rank, gc_text text);

/* Ends the edge being read. */
gc_status gc_roster_edge(gc_roster *roster, gc_node source, gc_node target);

/* Chooses the names and makes the graph. Edges without a weight among others that have one
 * get a warning, unless the format says that it is optional. */
gc_status gc_roster_finish(gc_roster *roster, bool weight_is_optional);
void gc_roster_free(gc_roster *roster);

#endif
