/* What the subcommands share. The driver parses the options, checks the outputs, reads the graph
 * that every subcommand takes first, and then runs the subcommand. */
#ifndef GCLUST_CLI_H
#define GCLUST_CLI_H

#include "gclust/cli/options.h"

#include <stdio.h>

#define GC_VERSION "1.1.0"

enum { GC_MOST_THREADS = 4096 };

typedef struct {
    const gc_command *command;
    const char *graph_path;
    char *const *operands; /* those after the graph */
    size_t operand_count;
    gc_named_graph input; /* empty until `run` */
    gc_clusterings model; /* that of --fixed or --match, whose labels the results take */
} gc_job;

struct gc_command {
    const char *name;
    const char *summary;     /* a few words, for the list of subcommands */
    const char *operands;    /* as the usage line shows them */
    const char *description; /* plain sentences; help wraps them */
    const char *examples[6]; /* shell lines, and then NULL */
    size_t least_operands;   /* after the graph */
    size_t most_operands;
    bool spreads; /* runs on every MPI rank, and not only on the first */

    /* Refuses combinations of options before the graph is read. May be NULL. */
    gc_status (*check)(const gc_job *job, gc_error *error);
    gc_status (*run)(const gc_job *job, gc_error *error);
};

/* NULL past the last. */
const gc_command *gc_command_at(size_t index);

void gc_print_overview(FILE *stream);
void gc_print_help(FILE *stream, const gc_command *command);

/* Lines on standard error: a note unless -q, a detail with -v, a warning or an error always. */
typedef enum { GC_DETAIL, GC_NOTE, GC_WARNING } gc_urgency;
void gc_say(gc_urgency urgency, const char *format, ...) GC_PRINTF(2);
#define gc_detail(...) gc_say(GC_DETAIL, __VA_ARGS__)
#define gc_note(...) gc_say(GC_NOTE, __VA_ARGS__)
#define gc_warn(...) gc_say(GC_WARNING, __VA_ARGS__)
void gc_print_error(const gc_error *error);

/* Between these two, long work shows its progress: on a terminal as one line that is redrawn, and
 * in a log as plain lines if -v asks for them. */
void gc_display_start(void);
void gc_display_stop(void);

/* Takes the progress line off the screen until its next update. Safe in a signal handler. */
void gc_display_clear(void);

/* Whether standard error is a terminal, and NO_COLOR does not forbid colour on it. */
bool gc_display_colours(void);

/* "s" unless the count is 1. */
static inline const char *gc_plural(uint64_t count) {
    return count == 1 ? "" : "s";
}

void gc_print_warnings(const gc_read_report *report);

/* Refuses files that clash or cannot be written. The operands start with the graph. */
gc_status gc_check_files(const gc_command *command, char *const *operands, size_t count,
                         gc_error *error);

gc_status gc_job_read_graph(gc_job *job, gc_error *error);

/* Appends the clusterings of every operand. Where headings repeat, the names say which file each is
 * from. */
gc_status gc_job_read_operands(const gc_job *job, gc_clusterings *list, gc_error *error);

/* Refuses a list that is not the one clustering that `option` takes, or that overlaps although it
 * must be `disjoint`. */
gc_status gc_require_one_clustering(const gc_clusterings *list, const char *option, bool disjoint,
                                    gc_error *error);

/* Reads the one clustering of `--truth`, which may overlap and leave nodes out. */
gc_status gc_job_read_truth(const gc_job *job, const char *path, gc_clusterings *truth,
                            gc_error *error);

/* Reads the one partition of `--init`. Nodes that it leaves out start alone. */
gc_status gc_job_read_start(const gc_job *job, const char *path, gc_partition *start,
                            gc_error *error);

/* Reads `job->model`, if there is one. */
gc_status gc_job_read_model(gc_job *job, gc_error *error);

/* The output format that `--to` or the extension of `-o` asks for; NULL if neither does. */
const char *gc_job_format(void);

/* Refuses, before the work is done, an output format that could not hold its result. */
gc_status gc_job_expect_clusterings(const gc_job *job, size_t count, bool overlapping,
                                    gc_error *error);

typedef struct {
    char text[48];
} gc_heading;

/* Such as "s=0.3", for the column of one of several values. Different values differ in it. */
gc_heading gc_heading_for(const char *key, double value);

/* Numbers the clusters canonically or after the model, and writes them as `-o` and `--to` ask. */
gc_status gc_job_write_clusterings(const gc_job *job, gc_clusterings *list, gc_error *error);

/* Warns if every node is alone or all are together, and gives that reason. */
void gc_doubt_result(const gc_graph *graph, const gc_clustering *result, bool named,
                     const char *if_alone, const char *if_one);

/* Seconds since the program started. */
double gc_elapsed(void);

/* Sets up signals and memory. The first thing that the program does. */
void gc_process_start(void);

/* `asked` is the value of --threads, or 0 to leave it to the environment. */
void gc_process_set_threads(int asked);

/* From now on, freed memory is used again and not returned to the system. Not for repetitions
 * side by side: their threads would not reuse it, and the peak would double. */
void gc_process_keep_memory(void);

/* The same for blocks of up to 32 MB, which adds little to the peak. */
void gc_process_keep_small_blocks(void);

/* Writes the file of --stats. An option's effective value is its `text`, so a command that decides
 * one itself stores it there. */
gc_status gc_write_stats(const gc_command *command, char *const *command_line, uint64_t peak_memory,
                         gc_error *error);

#endif
