/* The subcommands, and the options that they all take. */
#include "gclust/cli/cli.h"
#include "gclust/formats/write.h"

extern const gc_command gc_command_pasco;
extern const gc_command gc_command_cluster;
extern const gc_command gc_command_paris;
extern const gc_command gc_command_bec2;
extern const gc_command gc_command_consensus;
extern const gc_command gc_command_score;
extern const gc_command gc_command_info;
extern const gc_command gc_command_convert;
extern const gc_command gc_command_report;

static const gc_command *const commands[] = {
    &gc_command_pasco, &gc_command_cluster,   &gc_command_paris,
    &gc_command_bec2,  &gc_command_consensus, &gc_command_score,
    &gc_command_info,  &gc_command_convert,   &gc_command_report,
};

const gc_command *gc_command_at(size_t index) {
    return index < sizeof commands / sizeof commands[0] ? commands[index] : NULL;
}

gc_common_values gc_common;

static const char *duplicate_rule(size_t index) {
    return index == 0 ? "sum" : index == 1 ? "max" : NULL;
}

const gc_option gc_common_options[] = {
    {"output", 'o', GC_OPTION_OUTPUT, "FILE", .value = &gc_common.output,
     .help = "write to FILE, whole or not at all, instead of standard output"},
    {"to", 0, GC_OPTION_CHOICE, "FORMAT", .choice = gc_clustering_output_format,
     .value = &gc_common.to, .help = "output format, if not tsv or that of FILE's extension"},
    {"threads", 't', GC_OPTION_WHOLE, "N", .minimum = 1, .maximum = GC_MOST_THREADS,
     .value = &gc_common.threads,
     .help = "threads to use; without it OMP_NUM_THREADS, else SLURM_CPUS_PER_TASK, else every "
             "CPU allowed. The result does not depend on it"},
    {"seed", 0, GC_OPTION_SEED, "N", "1", .value = &gc_common.seed,
     .help = "seed of the random choices"},
    {"quiet", 'q', GC_OPTION_FLAG, .value = &gc_common.quiet,
     .help = "print only warnings and errors on standard error"},
    {"verbose", 'v', GC_OPTION_FLAG, .value = &gc_common.verbose,
     .help = "also print progress and the time of each phase"},
    {"stats", 0, GC_OPTION_OUTPUT, "FILE", .value = &gc_common.stats,
     .help = "write the parameters, seconds per phase and peak memory as JSON"},
    {"help", 'h', GC_OPTION_FLAG, .value = &gc_common.help, .help = "show this help"},
    {0},
};

const gc_option gc_reading_options[] = {
    {"from", 0, GC_OPTION_CHOICE, "FORMAT", .choice = gc_graph_input_format,
     .value = &gc_common.from, .help = "the graph's format, instead of detecting it"},
    {"header", 0, GC_OPTION_FLAG, .value = &gc_common.header,
     .help = "the edge table's first row names its columns"},
    {"no-header", 0, GC_OPTION_FLAG, .value = &gc_common.no_header,
     .help = "the edge table's first row is an edge"},
    {"columns", 0, GC_OPTION_TEXT, "SRC,DST[,WEIGHT]", .value = &gc_common.columns,
     .help = "the columns to read, by name or by number from 1"},
    {"weight", 0, GC_OPTION_TEXT, "NAME", .value = &gc_common.weight,
     .help = "the attribute or column that holds the weight"},
    {"node-names", 0, GC_OPTION_TEXT, "ATTRIBUTE", .value = &gc_common.node_names,
     .help = "the node attribute that names the nodes, or id for the file's own ids"},
    {"unweighted", 0, GC_OPTION_FLAG, .value = &gc_common.unweighted, .help = "ignore weights"},
    {"duplicates", 0, GC_OPTION_CHOICE, "RULE", .choice = duplicate_rule,
     .value = &gc_common.duplicates, .help = "how repeated and reversed edges combine"},
    {"no-comments", 0, GC_OPTION_FLAG, .value = &gc_common.no_comments,
     .help = "# and % start names, not comments"},
    {"partition-from", 0, GC_OPTION_CHOICE, "FORMAT", .choice = gc_clustering_input_format,
     .value = &gc_common.partition_from, .help = "the partitions' format, instead of detecting it"},
    {"offset", 0, GC_OPTION_WHOLE, "N", .minimum = -1e15, .maximum = 1e15,
     .value = &gc_common.offset, .help = "add N to the partitions' node numbers"},
    {0},
};

gc_option_tables gc_command_options(const gc_command *command) {
    gc_option_tables all = {0};
    size_t count = 0;
    for (size_t own = 0; own < sizeof command->options / sizeof command->options[0]; own++) {
        if (command->options[own]) {
            all.tables[count++] = command->options[own];
        }
    }
    all.tables[count++] = gc_common_options;
    all.tables[count] = gc_reading_options;
    return all;
}
