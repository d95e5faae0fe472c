/* Whole repetitions side by side scale best, so they get the threads first. Threads that are left
 * over, because there are few repetitions or little memory, work inside them. */
#include "gclust/run/repeat.h"

#include "gclust/base/memory.h"
#include "gclust/base/progress.h"
#include "gclust/base/ranks.h"
#include "gclust/base/resources.h"
#include "gclust/run/worker.h"

#include <math.h>
#include <omp.h>
#include <stdatomic.h>

static const double share_of_free_memory = 0.8;

/* What batch systems commonly grant. Beyond it, threads share a repetition anyway. */
static const double bytes_for_each_thread = 2.0 * (1 << 30);

/* This rank's repetitions are first, first + stride, and so on: `count` of them. */
typedef struct {
    const gc_repetitions *plan;
    size_t first;
    size_t stride;
    size_t count;
    gc_partition *results;
    atomic_size_t finished;
    atomic_bool failed;
    gc_status status;
    gc_error *error;
} share;

size_t gc_repetitions_at_once(const gc_repetitions *plan, int threads, double free_bytes) {
    double for_results = (double)plan->count * plan->nodes * sizeof(gc_node);
    double budget = share_of_free_memory * free_bytes - for_results;
    if (!plan->serial) {
        budget = fmin(budget, bytes_for_each_thread * threads);
    }
    double most = fmin(fmin(threads, (double)plan->count), budget / fmax(plan->memory, 1));
    return most < 1 || plan->split ? 1 : (size_t)most;
}

static void run_one(share *own, size_t position) {
    if (own->failed) {
        return;
    }
    size_t index = own->first + position * own->stride;
    gc_error error;
    gc_status status = own->plan->run(own->plan->context, index, &own->results[index], &error);
    if (status == GC_OK && !own->plan->shared) {
        if (own->plan->split && gc_ranks().rank > 0) {
            gc_partition_free(&own->results[index]);
        }
        gc_progress_set_shared((double)++own->finished / (double)own->count);
    } else if (status != GC_OK && !atomic_exchange(&own->failed, true)) {
        own->status = status;
        *own->error = error;
        gc_workers_kill();
    }
}

static void run_range(share *own, size_t begin, size_t end, size_t at_once) {
    if (at_once <= 1) {
        /* Outside a region, because OpenMP starts new threads for every nested one. */
        for (size_t position = begin; position < end; position++) {
            run_one(own, position);
        }
        return;
    }
    int threads = omp_get_max_threads();
    /* Where threads are bound to cores, the inner teams must not all land on the first few. */
#pragma omp parallel num_threads((int)at_once) proc_bind(spread)
    {
        int team = omp_get_num_threads();
        omp_set_num_threads(threads / team + (omp_get_thread_num() < threads % team));
#pragma omp for schedule(dynamic) nowait
        for (size_t position = begin; position < end; position++) {
            run_one(own, position);
        }
    }
}

static void run_share(share *own, int ranks_on_machine) {
    gc_repetitions local = *own->plan;
    local.count = own->count;
    size_t at_once = gc_repetitions_at_once(&local, omp_get_max_threads(),
                                            (double)gc_usable_memory() / ranks_on_machine);
    size_t last_wave = local.serial ? 0 : own->count % at_once;
    int levels = omp_get_max_active_levels();
    omp_set_max_active_levels(omp_get_active_level() + 2);
    run_range(own, 0, own->count - last_wave, at_once);
    run_range(own, own->count - last_wave, own->count, last_wave);
    omp_set_max_active_levels(levels);
}

/* Moves each result from the rank that made it to rank 0, or copies it to all. */
static gc_status gather(gc_status status, const gc_repetitions *plan, gc_partition *results,
                        gc_error *error) {
    gc_rank_layout ranks = gc_ranks();
    int to = plan->shared ? GC_ALL_RANKS : 0;
    bool receives = plan->shared || ranks.rank == 0;
    for (size_t index = 0; index < plan->count; index++) {
        int from = (int)(index % (size_t)ranks.count);
        gc_partition *result = &results[index];
        if (status == GC_OK && receives && from != ranks.rank) {
            *result = (gc_partition){plan->nodes, 0, gc_alloc(plan->nodes, sizeof(gc_node))};
            status = result->labels ? GC_OK : gc_out_of_memory(error);
        }
        status = gc_ranks_copy(status, &result->clusters, sizeof(gc_node), from, to, error);
        status =
            gc_ranks_copy(status, result->labels, plan->nodes * sizeof(gc_node), from, to, error);
        if (!receives) {
            gc_partition_free(result);
        }
    }
    return status;
}

gc_status gc_repeat(const gc_repetitions *plan, gc_partition **results, gc_error *error) {
    *results = NULL;
    double result_bytes = (double)plan->count * (plan->nodes * sizeof(gc_node) + sizeof **results);
    if (gc_ranks().rank == 0 && result_bytes > (double)gc_usable_memory()) {
        return gc_fail(error, GC_FAILED, "%zu partitions need %.2f GB, more memory than is free",
                       plan->count, result_bytes / 1e9);
    }
    bool spread = plan->spread && !plan->split;
    gc_rank_layout ranks = spread ? gc_ranks() : (gc_rank_layout){.count = 1, .local = 1};
    share own = {
        .plan = plan,
        .first = (size_t)ranks.rank,
        .stride = (size_t)ranks.count,
        .results = gc_alloc_zeroed(plan->count, sizeof(gc_partition)),
        .error = error,
    };
    if (!own.results) {
        return gc_out_of_memory(error);
    }
    own.count = (plan->count + own.stride - 1 - own.first) / own.stride;
    run_share(&own, ranks.local);
    if (spread) {
        own.status = gather(own.status, plan, own.results, error);
    }
    if (own.status == GC_OK && (gc_ranks().rank == 0 || plan->shared || !(spread || plan->split))) {
        *results = own.results;
    } else {
        gc_repetitions_free(own.results, plan->count);
    }
    return own.status;
}

void gc_repetitions_free(gc_partition *results, size_t count) {
    for (size_t index = 0; results && index < count; index++) {
        gc_partition_free(&results[index]);
    }
    free(results);
}
