/* Nodes and edges with ids and attributes, as GML, GraphML, JSON and the like have them. Messages
 * have no place, except those of gc_roster_finish. */
#ifndef GCLUST_FORMATS_ROSTER_H
#define GCLUST_FORMATS_ROSTER_H

#include "gclust/table/sink.h"
#include "readers.h"

/* Attributes that may hold a name or a weight have a rank, of which 0 is the best. The one after
 * those is for a node's side or an edge's layer. */
enum { GC_RANKS = 3, GC_KIND_RANK = GC_RANKS, GC_UNRANKED };

typedef struct {
    size_t start; /* in `label_text` */
    size_t length;
} gc_label;

typedef struct {
    gc_node place; /* in the file's list, from 1; 0 while only edges have named the node */
    uint8_t side;  /* 0 if it has none */
    gc_label labels[GC_RANKS];
} gc_roster_entry;

/* Set the first four fields, zero the others, and call gc_roster_start. */
typedef struct {
    gc_reading *reading;
    const char *label_keys[GC_RANKS];
    const char *weight_keys[GC_RANKS];
    bool open; /* an edge may declare its nodes */

    gc_name_set ids;
    gc_name_set pairs; /* for gc_roster_repeat */
    gc_roster_entry *entries;
    size_t capacity;
    gc_node declared;
    gc_sink label_text;

    double weight; /* of the edge being read */
    bool weighed;  /* that edge has one */
    bool layered;  /* and a layer */
    size_t weight_rank;
    size_t edges;
    size_t weighed_edges;
} gc_roster;

/* Lets --node-names and --weight replace the format's usual keys. */
void gc_roster_start(gc_roster *roster);

size_t gc_roster_rank(const gc_roster *roster, bool of_edge, gc_text key);

/* Finds a node for an edge, which may come before the node does. */
gc_status gc_roster_find(gc_roster *roster, gc_text id, gc_node *entry);
gc_status gc_roster_declare(gc_roster *roster, gc_text id, const gc_roster_entry *described,
                            gc_node *entry);

/* Notes an attribute of a node, unless it has one of that rank. */
void gc_roster_describe(gc_roster *roster, gc_roster_entry *node, size_t rank, gc_text text);

/* Lets what was noted replace what the node has. */
void gc_roster_update(gc_roster *roster, gc_node entry, const gc_roster_entry *described);

/* Notes an attribute of the edge being read: its layer, or something to add to its weight unless
 * an attribute of a better rank is in use. A second choice counts only where it is a number. */
gc_status gc_roster_weigh(gc_roster *roster, size_t rank, gc_text text);

/* Ends the edge being read. */
gc_status gc_roster_edge(gc_roster *roster, gc_node source, gc_node target, gc_direction direction);

/* For a format in which a repeat is the same edge. `earlier` is its number among the distinct ones
 * if `group` has had it before, and else GC_NONE. */
gc_status gc_roster_repeat(gc_roster *roster, gc_edge edge, bool directed, uint32_t group,
                           gc_node *earlier);

/* Ends the edge being read by giving what it has to the builder's edge `earlier`. */
void gc_roster_amend(gc_roster *roster, gc_node earlier);

/* Chooses the names and makes the graph. Edges without a weight among others that have one
 * get a warning, unless the format says that it is optional. */
gc_status gc_roster_finish(gc_roster *roster, bool weight_is_optional);
void gc_roster_free(gc_roster *roster);

#endif
