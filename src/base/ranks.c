/* The adapter for MPI, which `make MPI=1` switches on by defining GC_MPI. */
#include "gclust/base/ranks.h"

#include <errno.h>
#include <limits.h>
#include <stdlib.h>
#include <string.h>

static gc_rank_layout layout = {.count = 1, .local = 1, .launched = 1, .speaks = true};

gc_rank_layout gc_ranks(void) {
    return layout;
}

/* Reads what Open MPI's launcher, or MPICH's or Slurm's, tells a process. -1 if none did. */
static int launcher_number(const char *open_mpi, const char *pmi) {
    const char *text = getenv(open_mpi) ? getenv(open_mpi) : getenv(pmi);
    long number = text && !getenv("GCLUST_NO_MPI") ? strtol(text, NULL, 10) : -1;
    return number >= 0 && number <= INT_MAX ? (int)number : -1;
}

#ifdef GC_MPI

#include <math.h>
#include <mpi.h>
#include <sched.h>
#include <time.h>

enum { CLAIM_TAG = 1 }; /* data travels under 0 */
enum { PATIENCE_SECONDS = 1 };

static bool joined;
static gc_status failure_agreed;
static gc_error agreed_error;
static gc_status abandoned_with;

void gc_ranks_start(void) {
    /* Joining takes a good part of a second, which a lone process need not spend. PMIx gives a
     * process its rank, but not the size of the job. */
    int launched = launcher_number("OMPI_COMM_WORLD_SIZE", "PMI_SIZE");
    joined = launched > 1 || (launched < 0 && launcher_number("PMIX_RANK", "PMI_RANK") >= 0);
    if (!joined) {
        return;
    }
    /* A rank that spins in a collective may hold the core that the awaited one needs. */
    setenv("OMPI_MCA_mpi_yield_when_idle", "1", 0);
    int provided = 0;
    MPI_Comm machine = MPI_COMM_NULL;
    MPI_Init_thread(NULL, NULL, MPI_THREAD_FUNNELED, &provided);
    MPI_Comm_rank(MPI_COMM_WORLD, &layout.rank);
    MPI_Comm_size(MPI_COMM_WORLD, &layout.count);
    MPI_Comm_split_type(MPI_COMM_WORLD, MPI_COMM_TYPE_SHARED, 0, MPI_INFO_NULL, &machine);
    MPI_Comm_size(machine, &layout.local);
    MPI_Comm_free(&machine);
    layout.launched = layout.count;
    layout.speaks = layout.rank == 0;
}

void gc_ranks_finish(void) {
    if (abandoned_with != GC_OK) {
        MPI_Abort(MPI_COMM_WORLD, (int)abandoned_with);
    } else if (joined) {
        MPI_Finalize();
    }
}

/* The analyser knows only MPI_Wait as the end of a request, and not MPI_Test or MPI_Request_free.
 * NOLINTBEGIN(clang-analyzer-optin.mpi.MPI-Checker) */

/* Sleeps for a twentieth of the time that it has waited. A blocking call would spin, on cores that
 * rank 0 needs for the fusion. */
static bool completes_within(MPI_Request *request, double seconds) {
    double start = MPI_Wtime();
    int done = 0;
    while (MPI_Test(request, &done, MPI_STATUS_IGNORE) == MPI_SUCCESS && !done &&
           MPI_Wtime() - start < seconds) {
        double pause = fmin((MPI_Wtime() - start) / 20, 1e-3);
        if (pause < 5e-5) {
            sched_yield();
        } else {
            nanosleep(&(struct timespec){.tv_nsec = (long)(pause * 1e9)}, NULL);
        }
    }
    return done;
}

static bool is_claimed_below(int end) {
    int found = 0;
    for (int rank = 0; rank < end && !found; rank++) {
        MPI_Iprobe(rank, CLAIM_TAG, MPI_COMM_WORLD, &found, MPI_STATUS_IGNORE);
    }
    return found;
}

/* For a failed rank, whose peers may have hours of work left. Whether it is the one to end the job
 * without them: the first to claim that, or the lowest of those that claimed it together. */
static bool gives_up_on(MPI_Request *agreement) {
    if (completes_within(agreement, PATIENCE_SECONDS) || is_claimed_below(layout.count)) {
        return false;
    }
    for (int rank = 0; rank < layout.count; rank++) {
        MPI_Request claim = MPI_REQUEST_NULL;
        MPI_Isend(NULL, 0, MPI_BYTE, rank, CLAIM_TAG, MPI_COMM_WORLD, &claim);
        MPI_Request_free(&claim);
    }
    return !completes_within(agreement, PATIENCE_SECONDS) && !is_claimed_below(layout.rank);
}

static gc_status fail_job(int failed_rank, gc_status status, gc_error *error) {
    if (failed_rank > 0) {
        gc_error_set(error, "rank %d: %s", failed_rank, error->message);
    }
    agreed_error = *error;
    return failure_agreed = status;
}

gc_status gc_ranks_agree(gc_status status, gc_error *error) {
    static int first_failed; /* outlives an agreement that is given up */
    if (!joined) {
        return status;
    }
    if (failure_agreed != GC_OK) {
        *error = agreed_error;
        return failure_agreed;
    }
    MPI_Request agreement = MPI_REQUEST_NULL;
    first_failed = status == GC_OK ? INT_MAX : layout.rank;
    MPI_Iallreduce(MPI_IN_PLACE, &first_failed, 1, MPI_INT, MPI_MIN, MPI_COMM_WORLD, &agreement);
    if (status != GC_OK && gives_up_on(&agreement)) {
        abandoned_with = status;
        layout.speaks = true;
        return fail_job(layout.rank, status, error);
    }
    completes_within(&agreement, INFINITY);
    if (first_failed == INT_MAX) {
        return GC_OK;
    }
    int code = (int)status;
    MPI_Bcast(&code, 1, MPI_INT, first_failed, MPI_COMM_WORLD);
    MPI_Bcast(error->message, sizeof error->message, MPI_CHAR, first_failed, MPI_COMM_WORLD);
    return fail_job(first_failed, (gc_status)code, error);
}

/* NOLINTEND(clang-analyzer-optin.mpi.MPI-Checker) */

#else

/* Whether Open MPI says that every process runs this very command. Under a script, or under srun,
 * each may have a job of its own. */
static bool all_are_copies(void) {
    const char *command = getenv("OMPI_COMMAND");
    const char *programs = getenv("OMPI_NUM_APP_CTX");
    return command && strcmp(command, program_invocation_short_name) == 0 && programs &&
           strcmp(programs, "1") == 0;
}

void gc_ranks_start(void) {
    int launched = launcher_number("OMPI_COMM_WORLD_SIZE", "PMI_SIZE");
    int rank = launcher_number("OMPI_COMM_WORLD_RANK", "PMI_RANK");
    if (launched > 1 && rank >= 0) {
        layout.launched = launched;
        layout.rank = all_are_copies() ? rank : 0;
        layout.speaks = layout.rank == 0;
    }
}

void gc_ranks_finish(void) {
}

gc_status gc_ranks_agree(gc_status status, gc_error *error) {
    (void)error;
    return status;
}

#endif
