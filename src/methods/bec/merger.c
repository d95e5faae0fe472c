#include "merger.h"

#include "gclust/base/memory.h"
#include "gclust/base/random.h"

static uint64_t key_of(gc_node a, gc_node b) {
    return a > b ? (uint64_t)a << 32 | b : (uint64_t)b << 32 | a;
}

static size_t first_slot(const gc_merger *merger, uint64_t key) {
    return gc_random_scale(gc_random_at(key, 0), merger->slots);
}

static size_t next_slot(const gc_merger *merger, size_t slot) {
    return slot + 1 < merger->slots ? slot + 1 : 0;
}

/* The key's link, or the free one where it belongs. */
static gc_link *find(const gc_merger *merger, uint64_t key) {
    size_t slot = first_slot(merger, key);
    while (merger->links[slot].key != 0 && merger->links[slot].key != key) {
        slot = next_slot(merger, slot);
    }
    return &merger->links[slot];
}

static void add(gc_merger *merger, uint64_t key, double weight, int64_t edges) {
    gc_link *link = find(merger, key);
    *link = (gc_link){key, link->weight + weight, link->edges + edges};
}

/* Removes a link, and closes the gap so that the later ones can still be found. */
static gc_link take(gc_merger *merger, uint64_t key) {
    gc_link *links = merger->links;
    size_t gap = (size_t)(find(merger, key) - links);
    gc_link taken = links[gap];
    for (size_t slot = next_slot(merger, gap); taken.key != 0 && links[slot].key != 0;
         slot = next_slot(merger, slot)) {
        size_t wanted = first_slot(merger, links[slot].key);
        if (gap < slot ? wanted <= gap || wanted > slot : wanted <= gap && wanted > slot) {
            links[gap] = links[slot];
            gap = slot;
        }
    }
    links[gap] = (gc_link){0};
    return taken;
}

static void join_rings(gc_node *next, gc_node a, gc_node b) {
    gc_node after_a = next[a];
    next[a] = next[b];
    next[b] = after_a;
}

gc_status gc_merger_begin(gc_search *search, gc_merger *result, gc_error *error) {
    const gc_graph *graph = search->objective->graph;
    const gc_node *labels = search->partition.labels;
    size_t slots = gc_graph_arcs(graph) / 4 * 3 + 4;
    *result = (gc_merger){search, gc_alloc_zeroed(slots, sizeof(gc_link)), slots,
                          gc_alloc(graph->nodes, sizeof(gc_node)),
                          gc_alloc_zeroed(graph->nodes, sizeof(gc_arc))};
    gc_node *members = gc_alloc(graph->nodes, sizeof *members); /* any one of each cluster */
    if (!result->links || !result->next || !result->arcs || !members) {
        free(members);
        return gc_out_of_memory(error);
    }
    for (gc_node node = 0; node < graph->nodes; node++) {
        result->next[node] = members[labels[node]] = node;
    }
    for (gc_node node = 0; node < graph->nodes; node++) {
        join_rings(result->next, node, members[labels[node]]);
        result->arcs[labels[node]] += gc_graph_degree(graph, node);
        for (gc_arc arc = graph->offsets[node]; arc < graph->offsets[node + 1]; arc++) {
            gc_node other = labels[graph->neighbours[arc]];
            if (other < labels[node]) {
                add(result, key_of(labels[node], other), gc_graph_weight(graph, arc), 1);
            }
        }
    }
    free(members);
    return GC_OK;
}

gc_content gc_merger_between(const gc_merger *merger, gc_node first, gc_node second) {
    const gc_search *search = merger->search;
    gc_node a = search->partition.labels[first];
    gc_node b = search->partition.labels[second];
    const gc_link *link = find(merger, key_of(a, b));
    return (gc_content){link->weight, link->edges, (int64_t)search->sizes[a] * search->sizes[b]};
}

void gc_merger_merge(gc_merger *merger, gc_node first, gc_node second) {
    gc_search *search = merger->search;
    const gc_graph *graph = search->objective->graph;
    const gc_node *labels = search->partition.labels;
    bool first_moves = merger->arcs[labels[first]] < merger->arcs[labels[second]];
    gc_node start = first_moves ? first : second;
    gc_node source = labels[start];
    gc_move move = {true, labels[first_moves ? second : first],
                    gc_merger_between(merger, first, second)};
    take(merger, key_of(source, move.target));
    gc_node node = start;
    do {
        for (gc_arc arc = graph->offsets[node]; arc < graph->offsets[node + 1]; arc++) {
            gc_node other = labels[graph->neighbours[arc]];
            gc_link link = other != source && other != move.target
                               ? take(merger, key_of(source, other))
                               : (gc_link){0};
            if (link.key != 0) {
                add(merger, key_of(move.target, other), link.weight, link.edges);
            }
        }
        gc_search_apply(search, &node, 1, move);
        move.change = (gc_content){0}; /* the first member brought all of it */
        node = merger->next[node];
    } while (node != start);
    merger->arcs[move.target] += merger->arcs[source];
    join_rings(merger->next, first, second);
}

void gc_merger_free(gc_merger *merger) {
    free(merger->links);
    free(merger->next);
    free(merger->arcs);
    *merger = (gc_merger){0};
}
