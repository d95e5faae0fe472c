/* The writers behind the table of output formats. */
#ifndef GCLUST_FORMATS_WRITERS_H
#define GCLUST_FORMATS_WRITERS_H

#include "gclust/formats/write.h"
#include "gclust/table/escape.h"

/* What is to be written. `list` is empty when a graph is written alone. */
typedef struct {
    const gc_graph *graph;
    const gc_names *names;
    const gc_clusterings *list;
    bool weighted; /* some edge or loop weighs other than 1 */
} gc_document;

typedef gc_status gc_writer(gc_output *output, const gc_document *document, gc_error *error);

/* Refuses a graph that the format cannot hold. */
typedef gc_status gc_graph_check(const gc_document *document, gc_error *error);

gc_writer gc_write_tsv, gc_write_csv, gc_write_json, gc_write_members, gc_write_clu;
gc_writer gc_write_edge_list, gc_write_edge_tsv, gc_write_edge_csv, gc_write_sif, gc_write_matrix;
gc_writer gc_write_mtx, gc_write_metis, gc_write_pajek, gc_write_gcsr;
gc_writer gc_write_graphml, gc_write_gexf, gc_write_gml;
gc_graph_check gc_check_sif, gc_check_matrix, gc_check_metis, gc_check_pajek, gc_check_xml;

/* GC_NONE if all are allowed. Names that are plain integers always are. */
gc_node gc_first_name_refused(const gc_names *names, bool (*allowed)(gc_text name));

/* Refuses the first name that is not `allowed`, for which the format "cannot hold `what`". */
gc_status gc_check_names(const gc_names *names, bool (*allowed)(gc_text name), const char *title,
                         const char *what, gc_error *error);

typedef struct {
    gc_node from; /* no later than `to` in node order */
    gc_node to;
    double weight;
    uint64_t number; /* differs for each edge */
} gc_written_edge;

typedef void gc_put_edge(gc_sink *sink, gc_written_edge edge, const void *context);

/* Writes each edge and loop once, in node order. */
gc_status gc_write_edges(gc_output *output, const gc_graph *graph, gc_put_edge *put,
                         const void *context, gc_error *error);

#endif
