/* What the readers of partitions share. Each lists memberships, and gc_add_memberships makes a
 * partition or a cover of them. */
#ifndef GCLUST_IO_PARTITION_FILE_H
#define GCLUST_IO_PARTITION_FILE_H

#include "gclust/table/table_sample.h"

#include "../format.h"

/* Names in the file that the graph lacks. */
typedef struct {
    size_t count;
    const char *first; /* its line */
    char name[84];     /* of the first, as a message shows it */
} strangers;

struct partition_file {
    const gc_input *input;
    const gc_name_index *index;
    gc_clustering_read_options options;
    gc_clusterings *list;
    gc_read_report *report;
    gc_table table; /* over the whole file */
    gc_table_sample sample;
    bool by_position;  /* node numbers count the nodes of the graph's file, from 1 */
    bool labels_first; /* a table without a header has its nodes in the second column */
    strangers unknown;
};

/* The node of a name, after --offset; GC_NONE if there is none. */
gc_node gc_partition_node(const partition_file *file, gc_text name, gc_node guess);

/* The same, but an unknown name on `line` is refused or, in a partial file, counted. Where names
 * repeat, the first leaves open which node it is, and the second gives one that is qualified. */
gc_status gc_require_name(const partition_file *file, gc_text name, const char *line, gc_node *node,
                          strangers *unknown, gc_error *error);
gc_status gc_require_node(const partition_file *file, gc_text name, const char *line, gc_node *node,
                          strangers *unknown, gc_error *error);

/* What a file says of a node beside its name. Either may be empty. */
typedef struct {
    gc_text side;
    gc_text layer;
} gc_qualifiers;

/* Marks a qualified node whose side is settled, but which stands for all its copies. */
#define GC_IN_ALL_LAYERS ((gc_node)1 << 31)

/* Narrows down which node of its name `node` is. The first gives GC_NONE if there is no such node.
 * The second treats that as an unknown name, and refuses a side that stays open. */
gc_node gc_qualified_node(const gc_names *names, gc_node node, gc_qualifiers said);
gc_status gc_qualify(const partition_file *file, gc_qualifiers said, const char *line,
                     gc_node *node, strangers *unknown, gc_error *error);

/* For a file that tells nodes apart by a side, or else by a layer, which the graph lacks. */
gc_status gc_refuse_qualifier(const partition_file *file, bool side, gc_error *error);

/* The node of a word from gc_put_full_name, or GC_NONE. */
gc_node gc_find_full_name(const partition_file *file, gc_text word);

void gc_warn_of_strangers(const partition_file *file);

void gc_add_stranger(strangers *all, gc_text name, const char *line);

static inline void gc_add_strangers(strangers *all, strangers more) {
    size_t count = all->count + more.count;
    *all = all->count > 0 ? *all : more;
    all->count = count;
}

/* A label's code is the label itself if that is a plain integer below `limit`, and otherwise
 * `limit` plus its number in `texts`. */
typedef struct {
    gc_node limit;
    gc_name_set texts;
    gc_text *listed; /* the texts by number, and a mark for each; made when first needed */
    gc_node *ranks;
} label_codes;

label_codes gc_label_codes_start(const partition_file *file);
void gc_label_codes_free(label_codes *codes);

/* GC_NONE for an empty label. Any thread may call it; false if the set of texts is full. */
static inline bool gc_label_code(label_codes *codes, gc_text label, gc_node *code) {
    int64_t value = 0;
    if (label.length == 1 && gc_is_digit(label.bytes[0])) {
        *code = (gc_node)(label.bytes[0] - '0');
    } else if (label.length == 0) {
        *code = GC_NONE;
    } else if (gc_parse_plain_integer(label, &value) && value >= 0 && value < codes->limit) {
        *code = (gc_node)value;
    } else if (gc_name_set_add_batch(&codes->texts, &label, 1, code)) {
        *code += codes->limit;
    } else {
        return false;
    }
    return true;
}

/* Node nodes[i] has the label with code labels[i]. An unused place has GC_NONE in both, and a
 * node without a label in `labels` alone. */
typedef struct {
    gc_node *nodes;
    gc_node *labels;
    size_t count;
} memberships;

/* Gives each copy a membership of its own. The caller frees the result's arrays, also when memory
 * ran out and false is returned. */
bool gc_spread_over_layers(const gc_names *names, memberships members, memberships *result);

/* Appends a clustering to the file's list. Overwrites the labels. */
gc_status gc_add_memberships(partition_file *file, gc_text heading, memberships members,
                             label_codes *codes, gc_error *error);

/* Start it with gc_label_codes_start. */
typedef struct {
    label_codes codes;
    memberships members;
    size_t capacities[2];
} member_list;

/* Skips a node that is GC_NONE. The message has no place. */
gc_status gc_list_member(member_list *list, gc_node node, gc_text label, gc_error *error);

/* Appends the clustering if `status` is GC_OK, and frees the list. */
gc_status gc_end_members(partition_file *file, gc_text heading, member_list *list, gc_status status,
                         gc_error *error);

#define GC_PLAIN_HEADING gc_text_of("cluster")

/* Each reads the whole file in one format. */
gc_status gc_read_partition_tables(partition_file *file, gc_error *error);
gc_status gc_read_label_lines(partition_file *file, gc_error *error);
gc_status gc_read_cluster_lines(partition_file *file, gc_error *error);
gc_status gc_read_membership_lines(partition_file *file, gc_error *error);

/* The row of the sample that heads a table of nodes and labels, or NULL. */
const gc_table *gc_find_partition_header(const partition_file *file, const gc_table_sample *sample);

/* Whether a cell has a usual word for nodes or for clusters, or the first is empty. */
bool gc_has_partition_heading(const gc_table *row);

/* Whether the row is the header that gclust writes. */
bool gc_is_own_header(const partition_file *file, const gc_table *row);

/* Finds the format of a file without a header from all its lines, and reads it. */
gc_status gc_read_headerless(partition_file *file, gc_error *error);

/* Whether the rows have no header, but a side or a layer after each node. */
bool gc_rows_are_qualified(const partition_file *file, const gc_table_sample *sample);

/* The columns of one table. */
typedef struct {
    size_t node; /* SIZE_MAX if the rows have no names */
    size_t *labels;
    size_t count;
    size_t width; /* no row may have more cells */
    size_t side;  /* these two are 0 if the table has no such column */
    size_t layer;
} partition_columns;

/* Gives a place to each line of `body`. The labels of column c start at `c * rows->count`. */
gc_status gc_read_partition_rows(partition_file *file, const gc_table *body,
                                 const partition_columns *columns, label_codes *codes,
                                 memberships *rows, gc_error *error);

#endif
