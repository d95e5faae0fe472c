/* The driver: finds the subcommand, checks what can be checked early, and runs it. */
#include "room.h"

#include "gclust/base/memory.h"
#include "gclust/base/progress.h"
#include "gclust/base/ranks.h"
#include "gclust/base/resources.h"
#include "gclust/bytes/output.h"
#include "gclust/cli/cli.h"
#include "gclust/methods/igraph_task.h"
#include "gclust/run/worker.h"

#include <string.h>

static bool is_first_rank(void) {
    return gc_ranks().rank == 0;
}

static gc_status find_command(const char *name, const gc_command **result, gc_error *error) {
    gc_guess guess = {name, 4};
    for (size_t index = 0; (*result = gc_command_at(index)); index++) {
        if (strcmp(name, (*result)->name) == 0) {
            return GC_OK;
        }
        gc_guess_consider(&guess, (*result)->name);
    }
    for (size_t index = 0; gc_method_at(index); index++) {
        if (strcmp(name, gc_method_at(index)->name) == 0) {
            return gc_fail(error, GC_USAGE, "%s is a method; run 'gclust cluster GRAPH -m %s'",
                           name, name);
        }
    }
    if (name[0] == '-') {
        return gc_fail(error, GC_USAGE, "a command must come before %s; see 'gclust --help'", name);
    }
    return guess.meant
               ? gc_fail(error, GC_USAGE, "unknown command '%s'; did you mean '%s'?", name,
                         guess.meant)
               : gc_fail(error, GC_USAGE, "unknown command '%s'; see 'gclust --help'", name);
}

static bool reads_graph(const gc_command *command) {
    return strstr(command->operands, "GRAPH") != NULL;
}

static gc_status check_usage(const gc_command *command, char *const *operands, size_t count,
                             gc_error *error) {
    if (count < 1 + command->least_operands) {
        return gc_fail(error, GC_USAGE, "missing %s; usage: gclust %s %s [OPTION]...",
                       count > 0              ? "PARTITION"
                       : reads_graph(command) ? "GRAPH"
                                              : command->operands,
                       command->name, command->operands);
    }
    if (count - 1 > command->most_operands) {
        return gc_fail(error, GC_USAGE, "unexpected '%s'; usage: gclust %s %s [OPTION]...",
                       operands[1 + command->most_operands], command->name, command->operands);
    }
    return gc_options_check(command, error);
}

static void pass_on(const char *caution) {
    gc_warn("%s", caution);
}

static gc_status run_job(const gc_command *command, char *const *operands, size_t count,
                         gc_error *error) {
    gc_status status = check_usage(command, operands, count, error);
    if (status != GC_OK) {
        return status;
    }
    gc_job job = {command, operands[0], operands + 1, count - 1};
    if (command->check) {
        status = command->check(&job, error);
    }
    if (status == GC_OK && is_first_rank()) {
        status = gc_check_files(command, operands, count, error);
    }
    if (gc_ranks().launched > gc_ranks().count) {
        gc_warn("this gclust was built without MPI, so the %d processes share no work; build it "
                "with 'make MPI=1', or set GCLUST_NO_MPI=1 if they are separate jobs",
                gc_ranks().launched);
    }
    gc_process_set_threads((int)gc_args.threads.number);
    gc_caution_listen(pass_on);
    gc_display_start();
    if (status == GC_OK && reads_graph(command)) {
        gc_watch_room(&job);
        status = gc_job_read_graph(&job, error);
    }
    status = status ? status : gc_job_read_model(&job, error);
    status = status ? status : command->run(&job, error);
    status = gc_explain_lack_of_room(status, error);
    gc_phase_begin(NULL);
    gc_display_stop();
    gc_clusterings_free(&job.model);
    gc_named_graph_free(&job.input);
    return status;
}

/* Prints the version, a command's help, or the overview if there is no command. */
static gc_status show(bool version, const gc_command *command, gc_error *error) {
    if (is_first_rank() && version) {
        puts("gclust " GC_VERSION);
    } else if (is_first_rank() && command) {
        gc_print_help(stdout, command);
    } else if (is_first_rank()) {
        gc_print_overview(stdout);
    }
    gc_output output = {0};
    return gc_output_close(&output, gc_output_open(NULL, &output, error), error);
}

/* The first rank alone runs a command that does not spread, and under --shard all run one, so no
 * other may have its own. */
static gc_status check_same_words(char *const *words, gc_error *error) {
    uint64_t hash = 0;
    for (; *words; words++) {
        for (const char *at = *words; at == *words || at[-1]; at++) {
            hash = (hash + (uint8_t)*at + 1) * 0x9e3779b97f4a7c15U;
        }
    }
    bool same = true;
    gc_status status = gc_ranks_compare(hash, &same, error);
    return status || same ? status
                          : gc_fail(error, GC_USAGE,
                                    "the ranks have different command lines; set GCLUST_NO_MPI=1 "
                                    "if they are separate jobs");
}

static gc_status run_command(const gc_command *command, size_t argc, char **argv, gc_error *error) {
    size_t count = 0;
    char **words = gc_duplicate(argv + 2, argc - 2, sizeof *words);
    gc_status status =
        words ? gc_options_parse(command, words, argc - 2, &count, error) : gc_out_of_memory(error);
    bool everywhere = command->spreads || gc_args.shard.given;
    if (status == GC_OK && (!command->spreads || gc_args.shard.given)) {
        status = check_same_words(argv + 1, error);
    }
    if (status == GC_OK && gc_args.help.given) {
        status = show(false, command, error);
    } else if (status == GC_OK && (everywhere || is_first_rank())) {
        status = run_job(command, words, count, error);
        uint64_t peak = gc_peak_memory();
        if (status == GC_OK && everywhere) {
            status = gc_ranks_reduce(status, &peak, 1, GC_RANKS_MAX, error);
        }
        if (status == GC_OK && gc_args.stats.given && is_first_rank()) {
            status = gc_write_stats(command, argv, peak, error);
        }
    }
    gc_options_free();
    free((void *)words);
    return status;
}

static gc_status dispatch(size_t argc, char **argv, gc_error *error) {
    if (argc < 2) {
        return gc_fail(error, GC_USAGE, "missing command; see 'gclust --help'");
    }
    const char *word = argv[1];
    bool help = strcmp(word, "help") == 0 || strcmp(word, "--help") == 0 || strcmp(word, "-h") == 0;
    if (strcmp(word, "--version") == 0 || (help && argc == 2)) {
        return show(!help, NULL, error);
    }
    const gc_command *command = NULL;
    gc_status status = find_command(argv[help ? 2 : 1], &command, error);
    if (status == GC_OK && help) {
        return show(false, command, error);
    }
    return status == GC_OK ? run_command(command, argc, argv, error) : status;
}

int main(int argc, char **argv) {
    gc_error error = {0};
    if (gc_is_worker(argc, argv)) {
        int code = gc_worker_main(argv, gc_igraph_serve, &error);
        fputs(error.message, stderr);
        return code;
    }
    gc_process_start();
    gc_ranks_start();
    bool has_work = gc_ranks().rank < gc_ranks().count;
    gc_status status = has_work ? dispatch((size_t)argc, argv, &error) : GC_OK;
    status = gc_ranks_agree(status ? gc_check_inputs(status, &error) : GC_OK, &error);
    if (status != GC_OK) {
        gc_print_error(&error);
    }
    gc_ranks_finish();
    return (int)status;
}
