/* Places for the largest clusters and, in a small graph, for the nodes. */
#include "page.h"

#include "layout.h"

#include "gclust/graph/kind.h"

#include <math.h>

enum {
    MOST_DISCS = 120,
    LINKS_PER_DISC = 3,
    MOST_DRAWN_NODES = 400,
    MOST_DRAWN_EDGES = 4000,
};

static const double SLACK = 0.3; /* of a link, in radii of the largest disc */
static const double SLACK_BETWEEN_PIECES = 5;
static const double LENGTH_BETWEEN_CLUSTERS = 2.5; /* of an edge; inside a cluster it is 1 */

/* Lays the springs out, and frees them. They may be NULL for want of memory. */
static gc_status add_places(gc_sink *json, const char *key, gc_node count, gc_spring *springs,
                            size_t spring_count, gc_error *error) {
    gc_point points[MOST_DRAWN_NODES];
    gc_status status =
        springs ? gc_layout(count, springs, spring_count, points, error) : gc_out_of_memory(error);
    gc_json_open(json, key, '[');
    for (gc_node at = 0; status == GC_OK && at < count; at++) {
        gc_json_real(json, round(100 * points[at].x));
        gc_json_real(json, round(100 * points[at].y));
    }
    gc_json_close(json, ']');
    free(springs);
    return status;
}

/* The weight between all pairs of the first clusters; NULL when memory ran out. */
static double *weigh_pairs(const gc_graph *graph, const gc_view *view, size_t discs) {
    const gc_cover *cover = &view->cover;
    double *between = gc_alloc_zeroed(discs * discs, sizeof *between);
    if (!between) {
        return NULL;
    }
#pragma omp parallel for schedule(dynamic) if (graph->nodes > MOST_DRAWN_NODES)
    for (size_t rank = 0; rank < discs; rank++) {
        for (uint64_t at = view->members.offsets[rank]; at < view->members.offsets[rank + 1];
             at++) {
            gc_node node = view->members.labels[at];
            for (gc_arc arc = graph->offsets[node]; arc < graph->offsets[node + 1]; arc++) {
                gc_node other = graph->neighbours[arc];
                for (uint64_t own = cover->offsets[other];
                     own < cover->offsets[other + 1] && cover->labels[own] < discs; own++) {
                    between[rank * discs + cover->labels[own]] += gc_graph_weight(graph, arc);
                }
            }
        }
    }
    return between;
}

typedef struct {
    const gc_view *view;
    gc_node discs;
    const double *between;
    gc_spring *springs;
    size_t spring_count;
    double roots[MOST_DISCS];   /* of each disc's weight to all others */
    gc_node pieces[MOST_DISCS]; /* the same for discs that the links so far connect */
    bool linked[MOST_DISCS][MOST_DISCS];
} cluster_map;

/* The weight over the geometric mean of what the two discs have in all. By weight alone, every link
 * would lead to the largest clusters. */
static double strength(const cluster_map *map, gc_node a, gc_node b) {
    double weight = a != b ? map->between[a * map->discs + b] : 0;
    return weight > 0 ? weight / map->roots[a] / map->roots[b] : 0;
}

/* Its spring is as long as the radii of its discs, and longer where the link is weak. */
static void add_link(cluster_map *map, gc_node a, gc_node b, double slack) {
    if (map->linked[b][a]) {
        return;
    }
    map->linked[a][b] = true;
    double largest = gc_view_size(map->view, 0);
    double radii =
        sqrt(gc_view_size(map->view, a) / largest) + sqrt(gc_view_size(map->view, b) / largest);
    map->springs[map->spring_count++] =
        (gc_spring){a, b, radii + slack + 1.5 * (1 - sqrt(strength(map, a, b)))};
    gc_node joined = map->pieces[b];
    for (gc_node disc = 0; disc < map->discs; disc++) {
        map->pieces[disc] = map->pieces[disc] == joined ? map->pieces[a] : map->pieces[disc];
    }
}

static void link_strongest(cluster_map *map, gc_node disc) {
    gc_weighed strongest[LINKS_PER_DISC];
    memset(strongest, 0xff, sizeof strongest);
    for (gc_node other = 0; other < map->discs; other++) {
        gc_keep_heaviest(strongest, LINKS_PER_DISC,
                         (gc_weighed){other, strength(map, disc, other)});
    }
    for (size_t at = 0; at < LINKS_PER_DISC; at++) {
        if (strongest[at].item != GC_NONE && strongest[at].weight > 0) {
            add_link(map, disc, strongest[at].item, SLACK);
        }
    }
}

/* Adds the strongest link between two pieces, so that what is connected does not look apart. */
static bool link_pieces(cluster_map *map) {
    gc_weighed best = {GC_NONE, 0};
    for (gc_node a = 0; a < map->discs; a++) {
        for (gc_node b = 0; b < a; b++) {
            if (map->pieces[a] != map->pieces[b] && strength(map, a, b) > best.weight) {
                best = (gc_weighed){a * MOST_DISCS + b, strength(map, a, b)};
            }
        }
    }
    if (best.item != GC_NONE) {
        add_link(map, best.item / MOST_DISCS, best.item % MOST_DISCS, SLACK_BETWEEN_PIECES);
    }
    return best.item != GC_NONE;
}

static void add_links(gc_sink *json, cluster_map *map) {
    for (gc_node disc = 0; disc < map->discs; disc++) {
        double total = 0;
        for (gc_node other = 0; other < map->discs; other++) {
            total += disc != other ? map->between[disc * map->discs + other] : 0;
        }
        map->roots[disc] = sqrt(total);
        map->pieces[disc] = disc;
    }
    for (gc_node disc = 0; disc < map->discs; disc++) {
        link_strongest(map, disc);
    }
    while (link_pieces(map)) {
    }
    gc_json_open(json, "links", '[');
    for (const gc_spring *link = map->springs; link < map->springs + map->spring_count; link++) {
        gc_json_whole(json, link->from);
        gc_json_whole(json, link->to);
        gc_json_real(json, map->between[link->from * map->discs + link->to]);
    }
    gc_json_close(json, ']');
}

/* For each link, the weight of the arcs from its first disc less that of those to it. */
static bool add_directions(gc_sink *json, gc_graph arcs, const cluster_map *map) {
    arcs.weights = arcs.forward;
    double *flows = weigh_pairs(&arcs, map->view, map->discs);
    gc_json_open(json, "directions", '[');
    for (size_t at = 0; flows && at < map->spring_count; at++) {
        gc_spring link = map->springs[at];
        gc_json_real(json, flows[link.from * map->discs + link.to] -
                               flows[link.to * map->discs + link.from]);
    }
    gc_json_close(json, ']');
    free(flows);
    return flows != NULL;
}

/* Links each disc to the one with which its weight is most negative. */
static bool add_repulsions(gc_sink *json, const gc_graph *graph, const cluster_map *map) {
    double *net = weigh_pairs(graph, map->view, map->discs);
    gc_json_open(json, "repulsions", '[');
    for (gc_node disc = 0; net && disc < map->discs; disc++) {
        gc_weighed worst = {GC_NONE};
        for (gc_node other = 0; other < map->discs; other++) {
            gc_keep_heaviest(
                &worst, 1,
                (gc_weighed){other, other != disc ? -net[disc * map->discs + other] : 0});
        }
        if (worst.weight > 0) {
            gc_json_whole(json, disc < worst.item ? disc : worst.item);
            gc_json_whole(json, disc < worst.item ? worst.item : disc);
            gc_json_real(json, worst.weight);
        }
    }
    gc_json_close(json, ']');
    free(net);
    return net != NULL;
}

static gc_status add_cluster_map(gc_page *page, const gc_view *view, gc_error *error) {
    gc_node discs = view->listed < MOST_DISCS ? view->listed : MOST_DISCS;
    double *between = weigh_pairs(page->graph, view, discs);
    gc_spring *springs = between ? gc_alloc(discs, (LINKS_PER_DISC + 1) * sizeof *springs) : NULL;
    cluster_map map = {view, discs, between, springs};
    if (springs) {
        add_links(&page->json, &map);
    }
    const gc_graph *whole = &page->request->input->graph;
    if (springs && ((whole->forward && !add_directions(&page->json, *whole, &map)) ||
                    (gc_graph_repels(whole) && !add_repulsions(&page->json, whole, &map)))) {
        free(springs);
        springs = NULL;
    }
    free(between);
    return add_places(&page->json, "discs", discs, springs, map.spring_count, error);
}

static bool shows_nodes(const gc_graph *graph) {
    return graph->nodes <= MOST_DRAWN_NODES && gc_graph_arcs(graph) / 2 <= MOST_DRAWN_EDGES;
}

static gc_status add_node_map(gc_page *page, const gc_view *view, gc_error *error) {
    const gc_graph *graph = page->graph;
    gc_spring *springs = gc_alloc(gc_graph_arcs(graph) / 2, sizeof *springs);
    size_t count = 0;
    for (gc_node node = 0; springs && node < graph->nodes; node++) {
        for (gc_arc arc = graph->offsets[node]; arc < graph->offsets[node + 1]; arc++) {
            gc_node other = graph->neighbours[arc];
            bool together = view->homes.labels[node] == view->homes.labels[other];
            if (other < node) {
                springs[count++] = (gc_spring){node, other, together ? 1 : LENGTH_BETWEEN_CLUSTERS};
            }
        }
    }
    return add_places(&page->json, "places", graph->nodes, springs, count, error);
}

gc_status gc_page_add_maps(gc_page *page, const gc_view *view, gc_error *error) {
    gc_status status = add_cluster_map(page, view, error);
    return status == GC_OK && shows_nodes(&page->request->input->graph)
               ? add_node_map(page, view, error)
               : status;
}

/* An edge's last number has a bit for each of its two ends to which an arc leads. */
void gc_page_add_edges(gc_page *page) {
    const gc_graph *graph = &page->request->input->graph;
    const uint8_t *sides = page->request->input->names.sides;
    if (!shows_nodes(graph)) {
        return;
    }
    gc_json_open(&page->json, "sides", '[');
    for (gc_node node = 0; sides && node < graph->nodes; node++) {
        gc_json_whole(&page->json, sides[node]);
    }
    gc_json_close(&page->json, ']');
    gc_json_open(&page->json, "edges", '[');
    for (gc_node node = 0; node < graph->nodes; node++) {
        for (gc_arc arc = graph->offsets[node]; arc < graph->offsets[node + 1]; arc++) {
            if (graph->neighbours[arc] < node) {
                gc_json_whole(&page->json, node);
                gc_json_whole(&page->json, graph->neighbours[arc]);
                gc_json_real(&page->json, gc_graph_weight(graph, arc));
                gc_json_whole(&page->json, graph->forward ? (gc_graph_backward(graph, arc) != 0) +
                                                                2 * (graph->forward[arc] != 0)
                                                          : 0);
            }
        }
    }
    gc_json_close(&page->json, ']');
}
