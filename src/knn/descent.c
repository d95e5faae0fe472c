/* Neighbour descent (Dong, Charikar and Li), mostly by blocks: joining two blocks costs as much as
 * a few dozen single pairs would. Lists start from the leaves of random projection trees, and a
 * sample whose true neighbours are known says when to stop. */
#include "rounds.h"

#include "gclust/base/memory.h"
#include "gclust/base/progress.h"
#include "gclust/base/random.h"

enum {
    SAMPLE = GC_SPARE_LISTS,
    PLANE_SAMPLE = 8,
    FIRST_QUOTA = 8,
    MOST_PICKS = 400, /* the partners of a block, for 15 neighbours */
    CHEAP_PART = 4,   /* one in so many of them */
};

static const double nearly_right = 0.95;

typedef struct {
    const gc_finder *search;
    uint64_t seed;
    gc_node sample[SAMPLE];
    gc_blocks spare; /* one for each thread */
    gc_rounds rounds;
} descent;

/* Finds the sample's true neighbours, in the spare lists. */
static gc_status solve_sample(descent *self, gc_error *error) {
    const gc_finder *search = self->search;
    gc_node stretch = search->points->count / SAMPLE;
    gc_node lists[SAMPLE];
    for (gc_node at = 0; at < SAMPLE; at++) {
        self->sample[at] = at * stretch + gc_random_scale(gc_random_at(~self->seed, at), stretch);
        lists[at] = search->points->count + at;
    }
    gc_blocks blocks;
    gc_status status = gc_blocks_create(search, SAMPLE / GC_BLOCK, &blocks, error);
    if (status == GC_OK) {
        for (size_t at = 0; at < SAMPLE; at += GC_BLOCK) {
            gc_block_fill(search, self->sample + at, lists + at, GC_BLOCK,
                          &blocks.items[at / GC_BLOCK]);
        }
#pragma omp parallel for schedule(dynamic, 16)
        for (gc_node other = 0; other < search->blocks.count; other++) {
            for (gc_node at = 0; at < blocks.count; at++) {
                gc_join(search, &blocks.items[at], &search->blocks.items[other], false);
            }
        }
    }
    gc_blocks_free(&blocks);
    return status;
}

/* A point that is as near as a true neighbour counts as one. */
static double sample_recall(const descent *self) {
    gc_lists lists = self->search->lists;
    size_t found = 0;
    for (size_t at = 0; at < SAMPLE; at++) {
        double furthest =
            lists.squares[(self->search->points->count + at) * lists.stride + lists.k - 1];
        for (size_t rank = 0; rank < lists.k; rank++) {
            found += lists.squares[self->sample[at] * lists.stride + rank] <= furthest;
        }
    }
    return (double)found / (double)(SAMPLE * lists.k);
}

/* Joins each leaf of a further tree with itself, which links the blocks across the first's cuts. */
static gc_status plant_tree(const descent *self, gc_error *error) {
    const gc_finder *search = self->search;
    gc_node count = search->points->count;
    gc_node *order = gc_alloc(count, sizeof *order);
    uint64_t seed = gc_random_at(self->seed, self->rounds.picked);
    gc_status status = order ? gc_tree_order(search->points, PLANE_SAMPLE, seed, order, error)
                             : gc_out_of_memory(error);
    if (status == GC_OK) {
#pragma omp parallel
        {
            gc_block *leaf = &self->spare.items[omp_get_thread_num()];
#pragma omp for schedule(dynamic, 16)
            for (gc_node first = 0; first < count; first += GC_BLOCK) {
                gc_block_fill(search, order + first, order + first, count - first, leaf);
                gc_join(search, leaf, leaf, true);
            }
#pragma omp for
            for (gc_node block = 0; block < search->blocks.count; block++) {
                gc_block_refresh(search, &search->blocks.items[block]);
            }
        }
    }
    free(order);
    return status;
}

static gc_status run_rounds(descent *self, double enough, double *recall, gc_error *error) {
    static const double ample = 0.995;
    gc_rounds *rounds = &self->rounds;
    bool fruitful = false;
    bool cheap = true;
    for (*recall = 0; rounds->picked < rounds->width && *recall < (cheap ? ample : enough);) {
        size_t left = rounds->width - rounds->picked;
        size_t quota = FIRST_QUOTA + rounds->picked / 4;
        gc_status status = fruitful ? GC_OK : plant_tree(self, error);
        status = status ? status
                        : gc_round_of_blocks(rounds, quota < left ? quota : left, &fruitful, error);
        if (status != GC_OK) {
            return status;
        }
        cheap = rounds->picked * CHEAP_PART < rounds->width;
        *recall = sample_recall(self);
        if (*recall < ample && (*recall > nearly_right || !cheap)) {
            gc_round_of_points(rounds);
            *recall = sample_recall(self);
        }
        gc_progress_set(*recall * *recall);
    }
    return GC_OK;
}

gc_status gc_descend(const gc_finder *search, uint64_t seed, double enough, double *recall,
                     gc_error *error) {
    size_t k = search->lists.k;
    descent self = {search, seed};
    gc_status status = gc_rounds_create(search, MOST_PICKS * (k + 45) / 60, &self.rounds, error);
    status = status ? status
                    : gc_blocks_create(search, (gc_node)omp_get_max_threads(), &self.spare, error);
    if (status == GC_OK && (status = solve_sample(&self, error)) == GC_OK) {
        gc_join_within(search, (gc_node)(k / GC_BLOCK + 1)); /* enough to fill every list */
        status = run_rounds(&self, enough, recall, error);
    }
    gc_blocks_free(&self.spare);
    gc_rounds_free(&self.rounds);
    return status;
}
