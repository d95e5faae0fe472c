/* What the parts of the report share. Each part appends members to one JSON object, ending with a
 * comma, and the scripts in page/ draw them. Every part but the directory of nodes has a bounded
 * size; the directory gets the bytes that are left. */
#ifndef GCLUST_REPORT_PAGE_H
#define GCLUST_REPORT_PAGE_H

#include "gclust/report/report.h"
#include "gclust/score/score.h"
#include "gclust/table/escape.h"

enum {
    GC_MOST_VIEWS = 7, /* six clusterings and the truth */
    GC_CENTRAL_MEMBERS = 10,
    GC_NEAREST_CLUSTERS = 5,
    GC_LONGEST_NAME = 160, /* bytes */
};

typedef struct {
    gc_node item; /* a node or a cluster; GC_NONE in an empty place */
    double weight;
} gc_weighed;

/* Both by falling weight. */
typedef struct {
    gc_weighed central[GC_CENTRAL_MEMBERS]; /* by their weight inside the cluster */
    gc_weighed nearest[GC_NEAREST_CLUSTERS];
} gc_cluster_profile;

/* A clustering that is shown in detail. Its clusters go by their rank in size. */
typedef struct {
    const gc_clustering *source;
    gc_node *labels;    /* each rank's label in `source` */
    gc_cover cover;     /* each node's ranks */
    gc_cover members;   /* each rank's nodes */
    gc_partition homes; /* each node's largest cluster, or GC_NONE */
    gc_node listed;     /* the largest clusters, which have a profile */
    gc_cluster_profile *profiles;
} gc_view;

typedef struct {
    const gc_report_request *request;
    const gc_graph *graph; /* that is measured: the input's, or its `positive` edges */
    const gc_names *names; /* the input's, or where those repeat its `full_names` */
    gc_graph positive;
    gc_names full_names;
    gc_weighed *by_volume; /* all nodes, the heaviest first */
    gc_view views[GC_MOST_VIEWS];
    size_t view_count;
    gc_sink json;
} gc_page;

static inline gc_node gc_view_size(const gc_view *view, gc_node rank) {
    return (gc_node)(view->members.offsets[rank + 1] - view->members.offsets[rank]);
}

/* For qsort: by falling weight, then by rising item. */
int gc_by_falling_weight(const void *first, const void *second);

/* Keeps the `size` heaviest in that order. Empty places come last. */
void gc_keep_heaviest(gc_weighed *kept, size_t size, gc_weighed offered);

/* Lists at most `most_listed` clusters. Free the view also on failure. */
gc_status gc_view_build(const gc_graph *graph, const gc_clustering *source, gc_node most_listed,
                        gc_view *view, gc_error *error);
void gc_view_free(gc_view *view);

/* The view as a clustering that can be scored, even if it leaves nodes out. Borrows its arrays. */
gc_clustering gc_view_as_scored(const gc_view *view);

/* JSON values, each followed by a comma, which gc_json_close takes back. */
void gc_json_key(gc_sink *json, const char *key);
void gc_json_open(gc_sink *json, const char *key, char bracket); /* `key` may be NULL */
void gc_json_close(gc_sink *json, char bracket);
void gc_json_whole(gc_sink *json, int64_t value);
void gc_json_real(gc_sink *json, double value); /* to 6 digits; null unless finite */
void gc_json_text(gc_sink *json, gc_text text, size_t longest);
void gc_json_count(gc_sink *json, const char *key, uint64_t value);

/* Inside a string: five bits to a letter, the lowest first, with 32 added if more follow. */
void gc_json_pack(gc_sink *json, uint64_t value);

/* A node's display name if it has one, else its name. */
gc_text gc_page_name(const gc_page *page, gc_node node, gc_name_buffer *buffer);

/* The parts for one view. */
gc_status gc_page_add_clusters(gc_page *page, const gc_view *view, gc_error *error);
gc_status gc_page_add_maps(gc_page *page, const gc_view *view, gc_error *error);
gc_status gc_page_add_matrix(gc_page *page, const gc_view *view, gc_error *error);
gc_status gc_page_add_layers(gc_page *page, const gc_view *view, gc_error *error);

/* Appends to a cluster's row what two modes, arcs and signs add to it. */
void gc_page_add_kind_figures(gc_page *page, const gc_view *view, gc_node rank);

/* Sets `graph` and `names`. */
gc_status gc_page_choose_graph(gc_page *page, gc_error *error);

/* The parts for the whole page. */
void gc_page_add_kinds(gc_page *page);
void gc_page_add_edges(gc_page *page);
gc_status gc_page_add_scores(gc_page *page, gc_error *error);
gc_status gc_page_add_comparisons(gc_page *page, gc_error *error);
gc_status gc_page_add_tree(gc_page *page, gc_error *error);
gc_status gc_page_add_directory(gc_page *page, size_t budget, gc_error *error);

#endif
