/* Two-mode graphs: which side each node is on, and two nodes for a name that is on both. */
#include "build_steps.h"

#include "gclust/base/memory.h"
#include "gclust/base/parallel.h"
#include "gclust/build/kinds.h"

/* A name's sides are a set of the bits 1 and 2. */
enum { BOTH = 3 };

gc_status gc_builder_side(gc_builder *builder, gc_handle node, int side, gc_error *error) {
    if (!gc_reserve(&builder->sided, &builder->sided_capacity, builder->sided_count + 1,
                    sizeof *builder->sided)) {
        return gc_out_of_memory(error);
    }
    builder->sided[builder->sided_count++] = (gc_sided_node){node, (uint8_t)side, GC_NONE};
    builder->two_modes |= side != 0;
    return GC_OK;
}

gc_status gc_builder_rectangle(gc_builder *builder, gc_handle first, uint64_t rows,
                               uint64_t columns, gc_error *error) {
    gc_status status = gc_check_declared_nodes(builder, rows > columns ? rows : columns, error);
    for (uint64_t at = 0; status == GC_OK && at < rows + columns; at++) {
        status = at < rows ? gc_builder_side(builder, first + (gc_handle)at, 1, error)
                           : gc_builder_side(builder, first + (gc_handle)(at - rows), 2, error);
    }
    return status;
}

/* `sides` holds 1 for a node on its parent's side, and 2 for one on the other. Afterwards the
 * node's parent is the root. */
static gc_node find_root(gc_node *parents, uint8_t *sides, gc_node node) {
    gc_node root = node;
    bool across = false;
    for (; parents[root] != root; root = parents[root]) {
        across ^= sides[root] == 2;
    }
    while (node != root) {
        gc_node parent = parents[node];
        bool step = sides[node] == 2;
        parents[node] = root;
        sides[node] = across ? 2 : 1;
        across ^= step;
        node = parent;
    }
    return root;
}

/* Where the ends of undirected edges tell nothing, the sides are the graph's two colours. Each
 * component's first node is on side 1. */
static gc_status colour(const gc_builder *builder, gc_node nodes, uint8_t *sides, gc_error *error) {
    gc_node *parents = gc_alloc(nodes, sizeof *parents);
    if (!parents) {
        return gc_out_of_memory(error);
    }
    for (gc_node node = 0; node < nodes; node++) {
        parents[node] = node;
        sides[node] = 1;
    }
    bool odd_cycle = false;
    for (size_t at = 0; at < builder->edge_count; at++) {
        gc_edge edge = builder->edges[at];
        if (edge.from == GC_NONE || (builder->weights && builder->weights[at] == 0)) {
            continue;
        }
        gc_node a = find_root(parents, sides, edge.from);
        gc_node b = find_root(parents, sides, edge.to);
        bool alike = sides[edge.from] == sides[edge.to];
        odd_cycle |= a == b && alike;
        if (a != b) {
            parents[a < b ? b : a] = a < b ? a : b;
            sides[a < b ? b : a] = alike ? 2 : 1;
        }
    }
    for (gc_node node = 0; node < nodes; node++) {
        find_root(parents, sides, node);
    }
    free(parents);
    return odd_cycle ? gc_fail(error, GC_BAD_INPUT,
                               "is undirected and has a cycle of odd length, so its nodes fall "
                               "into no two sets; leave out --bipartite")
                     : GC_OK;
}

/* The sides of an edge's ends, in the form of an edge. */
static gc_edge sides_of(gc_edge edge, const uint8_t *declared) {
    gc_node from = declared[edge.from] % BOTH;
    gc_node to = declared[edge.to] % BOTH;
    from = from ? from : to ? BOTH - to : 1;
    return (gc_edge){from, to ? to : BOTH - from};
}

/* Adds the sides on which edges meet each name. False if an edge stays within one. */
static bool find_sides(const gc_builder *builder, const uint8_t *declared, uint8_t *sides) {
    bool across = true;
    for (size_t at = 0; at < builder->edge_count; at++) {
        gc_edge edge = builder->edges[at];
        if (edge.from != GC_NONE) {
            gc_edge ends = sides_of(edge, declared);
            sides[edge.from] |= (uint8_t)ends.from;
            sides[edge.to] |= (uint8_t)ends.to;
            across &= ends.from != ends.to || (builder->weights && builder->weights[at] == 0);
        }
    }
    return across;
}

static bool ends_stay_apart(const gc_builder *builder, gc_node names, const uint8_t *declared,
                            uint8_t *sides) {
    memset(sides, 0, names);
    find_sides(builder, declared, sides);
    return !memchr(sides, BOTH, names);
}

static void move_ends(const gc_builder *builder, const uint8_t *declared, const uint8_t *sides,
                      const gc_node *firsts) {
#pragma omp parallel for num_threads(gc_threads_for(builder->edge_count))
    for (size_t at = 0; at < builder->edge_count; at++) {
        gc_edge *edge = &builder->edges[at];
        if (edge->from != GC_NONE) {
            gc_edge ends = sides_of(*edge, declared);
            *edge = (gc_edge){firsts[edge->from] + (sides[edge->from] == BOTH && ends.from == 2),
                              firsts[edge->to] + (sides[edge->to] == BOTH && ends.to == 2)};
        }
    }
    for (size_t at = 0; at < builder->sided_count; at++) {
        gc_sided_node *item = &builder->sided[at];
        item->node = firsts[item->node] + (sides[item->node] == BOTH && item->side == 2);
    }
}

static gc_status split(const gc_builder *builder, const uint8_t *declared, const uint8_t *sides,
                       gc_names *names, gc_error *error) {
    gc_node *firsts = gc_alloc(names->count, sizeof *firsts);
    gc_node *origins = gc_alloc(2 * (size_t)names->count, sizeof *origins);
    uint8_t *new_sides = gc_alloc(2 * (size_t)names->count, sizeof *new_sides);
    bool done = firsts && origins && new_sides;
    gc_node count = 0;
    for (gc_node name = 0; done && name < names->count; name++) {
        firsts[name] = count;
        for (uint8_t side = 1; side <= 2; side++) {
            origins[count] = name;
            new_sides[count] = side;
            count += (sides[name] ? sides[name] : 1) & side ? 1 : 0;
        }
    }
    gc_names nodes = {0};
    if (done && count > names->count && (done = gc_names_select(names, origins, count, &nodes))) {
        move_ends(builder, declared, sides, firsts);
        gc_names_free(names);
        *names = nodes;
        names->two_sided = true;
    }
    names->sides = gc_shrink(new_sides, count, sizeof *new_sides);
    free(firsts);
    free(origins);
    return done ? gc_check_node_total(count, error) : gc_out_of_memory(error);
}

void gc_report_sides(const gc_names *names, bool suggest, gc_read_report *report) {
    gc_node second = gc_second_side(names);
    gc_report_detected(report, "two modes of %u and %u nodes%s", names->count - second, second,
                       suggest ? " (--bipartite clusters them as such)" : "");
}

gc_status gc_split_sides(gc_builder *builder, gc_names *names, gc_read_report *report,
                         gc_error *error) {
    bool bipartite = builder->options->kind.bipartite;
    if (!builder->two_modes && !bipartite) {
        return GC_OK;
    }
    uint8_t *declared = gc_alloc_zeroed(names->count, sizeof *declared);
    uint8_t *sides = gc_alloc(names->count, sizeof *sides);
    gc_status status = declared && sides ? GC_OK : gc_out_of_memory(error);
    if (status == GC_OK && !builder->two_modes && builder->direction == GC_UNDIRECTED &&
        !ends_stay_apart(builder, names->count, declared, sides)) {
        status = colour(builder, names->count, declared, error);
    }
    if (status != GC_OK) {
        goto cleanup;
    }
    for (size_t at = 0; at < builder->sided_count; at++) {
        declared[builder->sided[at].node] |= builder->sided[at].side;
    }
    memcpy(sides, declared, names->count);
    bool across = find_sides(builder, declared, sides);
    if (!across && bipartite) {
        status = gc_fail(error, GC_BAD_INPUT,
                         "has an edge within one of its two modes; leave out --bipartite");
        goto cleanup;
    }
    status = split(builder, declared, sides, names, error);
    if (status == GC_OK) {
        gc_report_sides(names, across && !bipartite, report);
    }
cleanup:
    free(declared);
    free(sides);
    return status;
}
