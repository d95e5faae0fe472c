/* A clustering by rank, and the table of its largest clusters. */
#include "page.h"

#include "gclust/base/parallel.h"
#include "gclust/graph/accumulator.h"
#include "gclust/quality/fscore.h"

enum { LONGEST_LABEL = 40 };

static bool heavier(gc_weighed a, gc_weighed b) {
    return a.weight > b.weight || (a.weight == b.weight && a.item < b.item);
}

int gc_by_falling_weight(const void *first, const void *second) {
    const gc_weighed *a = first;
    const gc_weighed *b = second;
    return heavier(*b, *a) - heavier(*a, *b);
}

void gc_keep_heaviest(gc_weighed *kept, size_t size, gc_weighed offered) {
    for (size_t at = size; at-- > 0 && (kept[at].item == GC_NONE || heavier(offered, kept[at]));) {
        if (at + 1 < size) {
            kept[at + 1] = kept[at];
        }
        kept[at] = offered;
    }
}

/* Fills `view->labels`, and returns each label's rank or NULL. */
static gc_node *rank_clusters(gc_view *view, gc_node nodes) {
    gc_node count = gc_clustering_count(view->source);
    gc_weighed *sizes = gc_alloc_zeroed(count, sizeof *sizes);
    gc_node *ranks = sizes ? gc_alloc(count, sizeof *ranks) : NULL;
    if (ranks) {
        for (gc_node node = 0; node < nodes; node++) {
            const gc_node *labels = NULL;
            for (size_t at = gc_clustering_of(view->source, node, &labels); at-- > 0;) {
                sizes[labels[at]].item = labels[at];
                sizes[labels[at]].weight++;
            }
        }
        qsort(sizes, count, sizeof *sizes, gc_by_falling_weight);
        for (gc_node rank = 0; rank < count && sizes[rank].weight > 0; rank++) {
            view->labels[rank] = sizes[rank].item;
            ranks[sizes[rank].item] = view->cover.clusters++;
        }
    }
    free(sizes);
    return ranks;
}

static void fill_cover(gc_view *view, const gc_node *ranks) {
    gc_cover *cover = &view->cover;
    cover->offsets[0] = 0;
    for (gc_node node = 0; node < cover->nodes; node++) {
        const gc_node *labels = NULL;
        size_t count = gc_clustering_of(view->source, node, &labels);
        gc_node *own = cover->labels + cover->offsets[node];
        for (size_t at = 0; at < count; at++) {
            own[at] = ranks[labels[at]];
        }
        gc_sort_nodes(own, count);
        cover->offsets[node + 1] = cover->offsets[node] + count;
        view->homes.labels[node] = count > 0 ? own[0] : GC_NONE;
    }
    view->homes.clusters = cover->clusters;
}

/* Returns the weight from a member to the others, and tallies that to the nodes outside. */
static double weigh_member(const gc_graph *graph, const gc_view *view, gc_node rank, gc_node node,
                           gc_tally *outside) {
    const gc_cover *cover = &view->cover;
    bool overlaps = gc_clustering_overlaps(view->source);
    double inside = 0;
    for (gc_arc arc = graph->offsets[node]; arc < graph->offsets[node + 1]; arc++) {
        gc_node other = graph->neighbours[arc];
        const gc_node *ranks =
            overlaps ? cover->labels + cover->offsets[other] : view->homes.labels + other;
        size_t count =
            overlaps ? cover->offsets[other + 1] - cover->offsets[other] : *ranks != GC_NONE;
        if (bsearch(&rank, ranks, count, sizeof rank, gc_compare_nodes)) {
            inside += gc_graph_weight(graph, arc);
            continue;
        }
        for (size_t at = 0; at < count && ranks[at] < view->listed; at++) {
            gc_tally_add(outside, ranks[at], gc_graph_weight(graph, arc));
        }
    }
    return inside;
}

static void fill_profiles(const gc_graph *graph, const gc_view *view,
                          const gc_accumulator *accumulators) {
#pragma omp parallel for schedule(dynamic) num_threads(gc_threads_for(gc_graph_arcs(graph)))
    for (gc_node rank = 0; rank < view->listed; rank++) {
        gc_cluster_profile *profile = &view->profiles[rank];
        memset(profile, 0xff, sizeof *profile); /* GC_NONE in every place */
        gc_tally outside =
            gc_tally_begin(&accumulators[omp_get_thread_num()], view->listed, view->listed);
        const gc_node *members = view->members.labels + view->members.offsets[rank];
        for (gc_node at = 0; at < gc_view_size(view, rank); at++) {
            double inside = weigh_member(graph, view, rank, members[at], &outside);
            gc_keep_heaviest(profile->central, GC_CENTRAL_MEMBERS,
                             (gc_weighed){members[at], inside});
        }
        for (uint32_t index = 0; index < outside.count; index++) {
            gc_entry entry = gc_tally_take(&outside, index);
            gc_keep_heaviest(profile->nearest, GC_NEAREST_CLUSTERS,
                             (gc_weighed){entry.key, entry.sum});
        }
    }
}

gc_status gc_view_build(const gc_graph *graph, const gc_clustering *source, gc_node most_listed,
                        gc_view *view, gc_error *error) {
    gc_node nodes = graph->nodes;
    uint64_t memberships = gc_clustering_overlaps(source) ? source->cover.offsets[nodes] : nodes;
    *view = (gc_view){
        .source = source,
        .labels = gc_alloc(gc_clustering_count(source), sizeof(gc_node)),
        .cover = {nodes, 0, gc_alloc((size_t)nodes + 1, sizeof(uint64_t)),
                  gc_alloc(memberships, sizeof(gc_node))},
        .homes = {nodes, 0, gc_alloc(nodes, sizeof(gc_node))},
        .profiles = gc_alloc(most_listed, sizeof(gc_cluster_profile)),
    };
    bool allocated = view->labels && view->cover.offsets && view->cover.labels &&
                     view->homes.labels && view->profiles;
    gc_node *ranks = allocated ? rank_clusters(view, nodes) : NULL;
    gc_accumulator *accumulators = gc_accumulators_create(most_listed);
    gc_status status = ranks && accumulators ? GC_OK : gc_out_of_memory(error);
    if (status == GC_OK) {
        fill_cover(view, ranks);
        status = gc_cover_transpose(&view->cover, &view->members, error);
    }
    if (status == GC_OK) {
        view->listed = view->cover.clusters < most_listed ? view->cover.clusters : most_listed;
        fill_profiles(graph, view, accumulators);
    }
    free(ranks);
    gc_accumulators_free(accumulators);
    return status;
}

void gc_view_free(gc_view *view) {
    free(view->labels);
    gc_cover_free(&view->cover);
    gc_cover_free(&view->members);
    gc_partition_free(&view->homes);
    free(view->profiles);
    *view = (gc_view){0};
}

gc_clustering gc_view_as_scored(const gc_view *view) {
    bool partition = !gc_clustering_overlaps(view->source) &&
                     view->cover.offsets[view->cover.nodes] == view->cover.nodes;
    return partition ? (gc_clustering){view->source->name, .partition = view->homes}
                     : (gc_clustering){view->source->name, .cover = view->cover};
}

static void add_weighed(gc_sink *json, const gc_weighed *items, size_t size) {
    gc_json_open(json, NULL, '[');
    for (size_t at = 0; at < size && items[at].item != GC_NONE; at++) {
        gc_json_whole(json, items[at].item);
        gc_json_real(json, items[at].weight);
    }
    gc_json_close(json, ']');
}

static gc_text label_of(const gc_view *view, gc_node rank, gc_name_buffer *buffer) {
    return gc_label_or_number(&view->source->cluster_names, view->labels[rank], buffer);
}

/* Whether the page can name the clusters that it does not list. */
static bool labels_are_ranks(const gc_view *view) {
    for (gc_node rank = view->listed; rank < view->cover.clusters; rank++) {
        gc_name_buffer buffer;
        int64_t label = 0;
        if (!gc_parse_plain_integer(label_of(view, rank, &buffer), &label) || label != rank) {
            return false;
        }
    }
    return true;
}

/* Pairs of a size and the number of clusters that have it, by falling size. */
static void add_sizes(gc_sink *json, const gc_view *view) {
    gc_json_open(json, "sizes", '"');
    for (gc_node first = 0, end = 0; first < view->cover.clusters; first = end) {
        while (end < view->cover.clusters && gc_view_size(view, end) == gc_view_size(view, first)) {
            end++;
        }
        gc_json_pack(json, gc_view_size(view, first));
        gc_json_pack(json, end - first);
    }
    gc_json_close(json, '"');
}

gc_status gc_page_add_clusters(gc_page *page, const gc_view *view, gc_error *error) {
    gc_sink *json = &page->json;
    gc_clustering scored = gc_view_as_scored(view);
    gc_cluster_figures *figures = NULL;
    gc_status status = gc_score_clusters(page->graph, &scored, &figures, error);
    if (status != GC_OK) {
        return status;
    }
    gc_node covered = 0;
    for (gc_node node = 0; node < view->homes.nodes; node++) {
        covered += view->homes.labels[node] != GC_NONE;
    }
    gc_json_count(json, "count", view->cover.clusters);
    gc_json_count(json, "covered", covered);
    gc_json_count(json, "overlaps", gc_clustering_overlaps(view->source));
    gc_json_count(json, "labelsAreRanks", labels_are_ranks(view));
    add_sizes(json, view);
    gc_json_open(json, "clusters", '[');
    for (gc_node rank = 0; rank < view->listed; rank++) {
        const gc_cluster_figures *own = &figures[rank];
        gc_name_buffer buffer;
        gc_json_open(json, NULL, '[');
        gc_json_text(json, label_of(view, rank, &buffer), LONGEST_LABEL);
        gc_json_whole(json, own->size);
        gc_json_whole(json, (int64_t)own->edges);
        gc_json_real(json, own->weight.cut);
        gc_json_real(json, gc_cluster_density(own));
        gc_json_real(json, gc_cluster_conductance(page->graph, own));
        gc_json_whole(json, own->parts);
        add_weighed(json, view->profiles[rank].central, GC_CENTRAL_MEMBERS);
        add_weighed(json, view->profiles[rank].nearest, GC_NEAREST_CLUSTERS);
        gc_page_add_kind_figures(page, view, rank);
        gc_json_close(json, ']');
    }
    gc_json_close(json, ']');
    free(figures);
    return GC_OK;
}
