/* The list of formats, and how one is looked up. */
#include "format.h"

#include <math.h>
#include <strings.h>

/* A row names the descriptor gc_ROW_format. Formats that a mark tells come before those that are
 * told by their shape. */
// clang-format off
#define FORMATS(ROW) \
    ROW(tsv) ROW(csv) ROW(json) ROW(clusters) ROW(labels) ROW(memberships) ROW(clu) \
    ROW(infomap) ROW(mcl_clusters) ROW(paj) \
    ROW(edgelist) ROW(edge_tsv) ROW(edge_csv) \
    ROW(gcsr) \
    ROW(npy) ROW(npz) ROW(h5ad) \
    ROW(graphml) ROW(gexf) ROW(gml) ROW(pajek) \
    ROW(xlsx) ROW(json_graph) ROW(dot) ROW(gdf) ROW(mcl) ROW(dimacs) ROW(mpx) ROW(adjlist) \
    ROW(phylip) \
    ROW(mtx) ROW(metis) ROW(matrix) ROW(sif) ROW(bare_adjlist)
// clang-format on

#define DECLARE(row) extern const gc_format gc_##row##_format;
#define LIST(row) &gc_##row##_format,
FORMATS(DECLARE)
const gc_format *const gc_formats[] = {FORMATS(LIST) NULL};

const gc_format *gc_format_named(const char *name, unsigned roles) {
    for (const gc_format *const *row = gc_formats; name && *row; row++) {
        unsigned own = ((*row)->read_graph || (*row)->as_table ? GC_READS_GRAPH : 0U) |
                       ((*row)->read_clusters ? GC_READS_CLUSTERS : 0U) |
                       ((*row)->write_graph ? GC_WRITES_GRAPH : 0U) |
                       ((*row)->write_clusters ? GC_WRITES_CLUSTERS : 0U);
        if (own & roles && strcmp(name, (*row)->name) == 0) {
            return *row;
        }
    }
    return NULL;
}

const gc_format *gc_binary_format(const gc_input *input) {
    const gc_format *const *row = gc_formats;
    while (*row && !((*row)->has_signature && (*row)->has_signature(input))) {
        row++;
    }
    return *row;
}

static const char *name_at(size_t index, unsigned roles) {
    const gc_format *const *row = gc_formats;
    while (*row && (gc_format_named((*row)->name, roles) != *row || index-- > 0)) {
        row++;
    }
    return *row ? (*row)->name : NULL;
}

const char *gc_graph_input_format(size_t index) {
    return name_at(index, GC_READS_GRAPH);
}

const char *gc_clustering_input_format(size_t index) {
    return name_at(index, GC_READS_CLUSTERS);
}

const char *gc_output_format(size_t index) {
    return name_at(index, GC_WRITES_GRAPH | GC_WRITES_CLUSTERS);
}

const char *gc_clustering_output_format(size_t index) {
    return name_at(index, GC_WRITES_CLUSTERS);
}

bool gc_is_one_of(gc_text word, const char *list) {
    for (const char *at = list, *end = NULL; at; at = *end ? end + 1 : NULL) {
        end = strchrnul(at, '|');
        if ((size_t)(end - at) == word.length && strncasecmp(at, word.bytes, word.length) == 0) {
            return true;
        }
    }
    return false;
}

const char *gc_format_of_path(const char *path) {
    for (const gc_format *const *row = gc_formats; *row; row++) {
        if (((*row)->write_graph || (*row)->write_clusters) &&
            gc_is_one_of(gc_output_extension(path), (*row)->extensions)) {
            return (*row)->name;
        }
    }
    return NULL;
}

gc_text gc_plain_number(gc_text text, gc_name_buffer *buffer) {
    int64_t whole = 0;
    double real = 0;
    if (gc_parse_plain_integer(text, &whole)) {
        return text;
    }
    return gc_parse_integer(text, &whole) ? gc_number_name(whole, buffer)
           : gc_parse_real(text, &real) && real == floor(real) && fabs(real) <= 0x1p53
               ? gc_number_name((int64_t)real, buffer)
               : text;
}
