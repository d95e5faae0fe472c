/* What a format is to the rest of the folder: one descriptor, which formats.c lists. */
#ifndef GCLUST_FORMATS_FORMAT_H
#define GCLUST_FORMATS_FORMAT_H

#include "gclust/build/kinds.h"
#include "gclust/formats/write.h"
#include "gclust/table/escape.h"

enum { GC_MAX_NESTING = 256 };

typedef struct gc_format gc_format;

typedef struct {
    gc_input *input;
    const gc_graph_read_options *options;
    gc_named_graph *result;
    gc_read_report *report;
    gc_error *error;
    const gc_format *format; /* the one being tried or read */
    bool hinted;             /* the file's extension is one of its own */
    gc_builder builder;      /* started before the reader runs, and freed after it */
} gc_reading;

typedef enum {
    GC_UNLIKE,
    GC_DOUBTFUL, /* an edge list fits as well, and so is read with a warning */
    GC_ALIKE,
    GC_NO_MEMORY_TO_TELL,
} gc_likeness;

/* The options that a reader honours. The others are refused for it. */
enum {
    GC_TAKES_COLUMNS = 1, /* and --no-header */
    GC_TAKES_HEADER = 2,
    GC_TAKES_WEIGHT = 4,
    GC_TAKES_IDS = 8, /* this and the rest are choices of --node-names */
    GC_TAKES_LABELS = 16,
    GC_TAKES_ANY_NAMES = 32,
    GC_TAKES_ENTRY = 64,
    GC_TAKES_ATTRIBUTES = GC_TAKES_WEIGHT | GC_TAKES_IDS | GC_TAKES_LABELS | GC_TAKES_ANY_NAMES,
};

/* What is being written. Once `status` is a failure, the gc_emit functions write no more. */
typedef struct {
    const gc_graph *graph;
    const gc_names *names;
    const gc_clusterings *list; /* empty when a graph is written alone */
    bool weighted;              /* some edge or loop weighs other than 1 */
    gc_output *output;
    gc_error *error;
    gc_status status;
    gc_kind_options kind; /* with layers, the graph is that of the nodes' copies */
    gc_node *places;      /* see gc_number_nodes; freed after the writer */
} gc_document;

typedef struct partition_file partition_file;

/* Which of a file's tables is wanted. */
typedef struct {
    const char *part;   /* the user's choice, or NULL */
    const char *likely; /* names that it often has, as "edges|links" */
    const char *advice; /* on how to choose */
} gc_table_wish;

/* Leave out what the format cannot do. Formats that do different things may share a name. */
struct gc_format {
    const char *name;
    const char *title;      /* for the line on what was read; NULL if the reader gives its own */
    const char *extensions; /* as "pajek|net" */

    /* A binary format has a signature, and gets the bytes before an archive is unpacked or text is
     * decoded. Any other has a recogniser, which gives up on an edge list in its first lines. */
    bool (*has_signature)(const gc_input *input);
    gc_likeness (*recognise)(const gc_reading *reading);
    gc_status (*read_graph)(gc_reading *reading);
    unsigned takes;

    /* For a binary format that holds tables: puts one in the input's place, as text. */
    gc_status (*as_table)(gc_input *input, gc_table_wish wish, gc_read_report *report,
                          gc_error *error);

    bool (*recognise_clusters)(const partition_file *file);
    gc_status (*read_clusters)(partition_file *file, gc_error *error);
    bool no_table; /* these two come before the file's rows are sampled */

    void (*write_graph)(gc_document *document);
    void (*write_clusters)(gc_document *document);
    gc_status (*check)(const gc_document *document); /* refuses a graph that it cannot hold */
    unsigned kinds; /* the gc_kind_flag of each kind that `write_graph` keeps */
    bool single;    /* holds one clustering at most */
    bool disjoint;  /* and no overlaps */
};

#define GC_FORMAT(name, ...) const gc_format gc_##name##_format = {#name, __VA_ARGS__}

/* In the order in which they are tried. Ends with NULL. */
extern const gc_format *const gc_formats[];

enum { GC_READS_GRAPH = 1, GC_READS_CLUSTERS = 2, GC_WRITES_GRAPH = 4, GC_WRITES_CLUSTERS = 8 };

/* The first of that name with one of the roles, or NULL. */
const gc_format *gc_format_named(const char *name, unsigned roles);

/* The format whose signature the input has, or NULL. */
const gc_format *gc_binary_format(const gc_input *input);

/* The plain spelling of a whole number such as "+1", "01" or "1.0"; any other text as it is. */
gc_text gc_plain_number(gc_text text, gc_name_buffer *buffer);

/* Whether the word is among those between the bars of `list`, in any case. NULL holds none. */
bool gc_is_one_of(gc_text word, const char *list);

/* GC_NONE if all are allowed. Names that are plain integers always are. */
gc_node gc_first_name_refused(const gc_names *names, bool (*allowed)(gc_text name));

/* Refuses the first name that is not `allowed`, for which the format "cannot hold `what`". */
gc_status gc_check_names(const gc_document *document, bool (*allowed)(gc_text name),
                         const char *title, const char *what);

typedef struct {
    gc_node from; /* the source, or else the end on side 1, or else the earlier one */
    gc_node to;
    double weight;
    uint64_t number; /* differs for each edge */
} gc_written_edge;

typedef void gc_put_edge(gc_sink *sink, gc_written_edge edge, const void *context);

void gc_emit(gc_document *document, const char *format, ...) GC_PRINTF(2);
void gc_emit_items(gc_document *document, gc_items items);

/* An item for each node, with the document as its context. */
void gc_emit_nodes(gc_document *document, void (*put)(gc_sink *, size_t, const void *));

/* Each edge or arc and each loop once, in node order. */
void gc_emit_edges(gc_document *document, gc_put_edge *put, const void *context);

#endif
