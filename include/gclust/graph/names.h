/* The nodes' names, in node order: numerically if all are integers, else by their bytes. */
#ifndef GCLUST_NAMES_H
#define GCLUST_NAMES_H

#include "gclust/base/text.h"
#include "gclust/graph/graph.h"

enum { GC_MAX_NAME_LENGTH = 65535, GC_MAX_LAYERS = 1 << 28 };

/* Either `numbers` is set, or `offsets` and `bytes` are. Names are UTF-8 without NULs. Nodes that
 * share a name follow one another, by side and then by layer. */
typedef struct gc_names {
    gc_node count;
    int64_t *numbers;  /* when each name is exactly how its integer prints */
    uint64_t *offsets; /* count + 1 */
    char *bytes;
    gc_node *listed; /* the nodes as the graph's file numbers them; NULL if in node order */
    bool borrowed;   /* the arrays above lie in a mapped file, and are not freed */
    uint8_t *sides;  /* 1 or 2 for each node of a two-mode graph; else NULL */
    bool two_sided;  /* some name occurs on both sides */
    gc_node *layers; /* where nodes are copies in layers: the layer of each; else NULL */
    struct gc_names *layer_names;
} gc_names;

typedef struct {
    char digits[GC_WHOLE_ROOM];
} gc_name_buffer;

/* The text is valid while `names` and `buffer` are. */
gc_text gc_name(const gc_names *names, gc_node node, gc_name_buffer *buffer);
gc_text gc_number_name(int64_t number, gc_name_buffer *buffer);

/* Whether it takes a side or a layer to tell some nodes apart. */
static inline bool gc_names_repeat(const gc_names *names) {
    return names->two_sided || names->layers;
}

/* The number of nodes on side 2. */
gc_node gc_second_side(const gc_names *names);

/* Whether two nodes are sides or copies of one name. */
bool gc_same_name(const gc_names *names, gc_node a, gc_node b);

/* Whether a node is the one before it, in a later layer. */
static inline bool gc_is_further_copy(const gc_names *names, gc_node node) {
    return names->layers && node > 0 && gc_same_name(names, node - 1, node) &&
           (!names->sides || names->sides[node - 1] == names->sides[node]);
}

/* For clusters, whose `labels` are empty unless they were read from a file. */
static inline gc_text gc_label_or_number(const gc_names *labels, gc_node cluster,
                                         gc_name_buffer *buffer) {
    return labels->count > 0 ? gc_name(labels, cluster, buffer) : gc_number_name(cluster, buffer);
}

/* Node order: negative, zero or positive. `integers` says that all names are integers. */
int gc_compare_names(gc_text a, gc_text b, bool integers);

/* Names `count` nodes by the numbers from `first` on. */
gc_status gc_names_numbered(int64_t first, gc_node count, gc_names *names, gc_error *error);

/* Copies `text_of` each of `count` nodes, with all threads. False when memory ran out. */
typedef gc_text gc_text_source(const void *context, gc_node node, gc_name_buffer *buffer);
bool gc_names_collect(gc_node count, gc_text_source *text_of, const void *context, gc_names *names);

/* The names and sides of `count` of the nodes, which may repeat. False when memory ran out. */
bool gc_names_select(const gc_names *names, const gc_node *nodes, gc_node count, gc_names *result);

/* The node that line `position` (from 0) stands for, in a file that has a line for each node. */
static inline gc_node gc_listed_node(const gc_names *names, gc_node position) {
    return names->listed ? names->listed[position] : position;
}

void gc_names_free(gc_names *names);

/* Keeps only their count. */
static inline void gc_names_forget(gc_names *names) {
    gc_node count = names->count;
    gc_names_free(names);
    names->count = count;
}

/* Finds nodes by name. */
typedef struct {
    const gc_names *names;
    bool integers;   /* all names are */
    bool gapless;    /* and they are consecutive numbers */
    gc_node *direct; /* or nearly so: the node of each number from the first on */
} gc_name_index;

gc_status gc_name_index_build(const gc_names *names, gc_name_index *index, gc_error *error);

/* GC_NONE if there is none, and any of them if there are several. `guess` is tried first, and may
 * be any number. */
gc_node gc_find_name(const gc_name_index *index, gc_text name, gc_node guess);
gc_node gc_find_number(const gc_name_index *index, int64_t number, gc_node guess);

/* A node with the name of `node` on that side and in that layer, or GC_NONE. A side of 0 and an
 * empty layer fit any, and so does each in a graph that has none. */
gc_node gc_find_copy(const gc_names *names, gc_node node, int side, gc_text layer);

void gc_name_index_free(gc_name_index *index);

#endif
