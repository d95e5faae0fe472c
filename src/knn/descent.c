/* Neighbour descent (Dong, Charikar and Li), by blocks: joining two blocks costs as much as a few
 * dozen single pairs would. Lists start from the leaves of random projection trees. In each round
 * a block's neighbours vote for their own blocks and for those of their neighbours, and it joins
 * those with most votes that it has not met. A sample whose true neighbours are known says when
 * to stop. */
#include "reverse.h"
#include "search.h"

#include "gclust/base/memory.h"
#include "gclust/base/parallel.h"
#include "gclust/base/progress.h"
#include "gclust/base/random.h"
#include "gclust/base/scratch.h"

enum {
    SAMPLE = GC_SPARE_LISTS,
    PLANE_SAMPLE = 8,
    VOTERS = 16, /* of each point's neighbours at most, spread over its list */
    GUIDE = 4,   /* the blocks that a voter names: its own, then those of its nearest */
    OWN_VOTES = 2,
    FIRST_QUOTA = 8,
    LEVELS = 256, /* more votes count as this many */
};

/* The partners that a block may pick, for 15 neighbours. */
enum { CHEAP_PICKS = 100, MOST_PICKS = 400 };
static const double cheap_recall = 0.995;
static const double enough_recall = 0.99;

typedef struct {
    const gc_finder *search;
    uint64_t seed;
    gc_node sample[SAMPLE];
    gc_blocks spare; /* one for each thread */
    gc_node *guides; /* GUIDE for each row */
    size_t width;    /* of `picks` */
    size_t picked;   /* its columns that earlier rounds used */
    gc_node *picks;  /* each block's partners, with GC_NONE where it had too few */
    gc_reverse pickers;
    uint32_t *ballots; /* for each thread: the votes of all blocks, and a list of blocks */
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
    gc_status status = gc_blocks_create(search->points, SAMPLE / GC_BLOCK, &blocks, error);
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
    uint64_t seed = gc_random_at(self->seed, self->picked);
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

/* Adds up the votes of a block's neighbours, lists the blocks that got any, and counts them. */
static size_t vote(const descent *self, gc_node block, uint32_t *votes, gc_node *named) {
    gc_lists lists = self->search->lists;
    size_t step = (lists.k + VOTERS - 1) / VOTERS;
    size_t count = 0;
    for (size_t member = 0; member < self->search->blocks.items[block].sketch->count; member++) {
        const gc_node *list = lists.rows + ((size_t)block * GC_BLOCK + member) * lists.stride;
        for (size_t at = member % step; at < lists.k; at += step) {
            const gc_node *guide = self->guides + (size_t)list[at] * GUIDE;
            for (size_t rank = 0; rank < GUIDE; rank++) {
                gc_node other = guide[rank];
                uint32_t had = votes[other];
                named[count] = other;
                count += had == 0;
                votes[other] = had + (rank == 0 ? OWN_VOTES : 1);
            }
        }
    }
    return count;
}

/* Picks up to `quota` new partners for a block, most votes first, and returns how many. */
static size_t pick(const descent *self, gc_node block, size_t quota, uint32_t *votes) {
    gc_node *named = votes + self->search->blocks.count;
    gc_node *picks = self->picks + block * self->width;
    size_t count = vote(self, block, votes, named);
    votes[block] = 0;
    for (size_t at = 0; at < self->picked; at++) {
        votes[picks[at] == GC_NONE ? block : picks[at]] = 0;
    }
    for (gc_arc at = self->pickers.offsets[block]; at < self->pickers.offsets[block + 1]; at++) {
        votes[self->pickers.places[at] / self->width] = 0;
    }
    uint32_t starts[LEVELS] = {0};
    for (size_t at = 0; at < count; at++) {
        votes[named[at]] = votes[named[at]] < LEVELS ? votes[named[at]] : LEVELS - 1;
        starts[LEVELS - 1 - votes[named[at]]]++;
    }
    gc_prefix_sum(starts, LEVELS);
    size_t taken = starts[LEVELS - 1] < quota ? starts[LEVELS - 1] : quota;
    for (size_t at = 0; at < count; at++) {
        size_t place = starts[LEVELS - 1 - votes[named[at]]]++;
        if (place < taken) {
            picks[self->picked + place] = named[at];
        }
        votes[named[at]] = 0;
    }
    return taken;
}

static bool has_picked(const descent *self, gc_node block, gc_node other, size_t quota) {
    const gc_node *picks = self->picks + block * self->width + self->picked;
    unsigned found = 0;
    for (size_t at = 0; at < quota; at++) {
        found |= picks[at] == other;
    }
    return found;
}

/* Returns how many partners were picked. */
static size_t run_round(const descent *self, size_t quota) {
    const gc_finder *search = self->search;
    gc_block *blocks = search->blocks.items;
    gc_node count = search->blocks.count;
    size_t picked = 0;
#pragma omp parallel
    {
#pragma omp for
        for (size_t row = 0; row < search->points->count; row++) {
            const gc_node *list = search->lists.rows + row * search->lists.stride;
            for (size_t rank = 0; rank < GUIDE; rank++) {
                self->guides[row * GUIDE + rank] = (rank > 0 ? list[rank - 1] : row) / GC_BLOCK;
            }
        }
        uint32_t *votes = self->ballots + (size_t)omp_get_thread_num() * 2 * (count + 16);
#pragma omp for schedule(dynamic, 32) reduction(+ : picked)
        for (gc_node block = 0; block < count; block++) {
            picked += pick(self, block, quota, votes);
        }
#pragma omp for schedule(dynamic, 32)
        for (gc_node block = 0; block < count; block++) {
            const gc_node *picks = self->picks + block * self->width + self->picked;
            for (size_t at = 0; at < quota && picks[at] != GC_NONE; at++) {
                if (block < picks[at] || !has_picked(self, picks[at], block, quota)) {
                    gc_join(search, &blocks[block], &blocks[picks[at]], true);
                }
            }
        }
    }
    return picked;
}

static gc_status run_rounds(descent *self, double *recall, gc_error *error) {
    gc_node blocks = self->search->blocks.count;
    gc_status status = GC_OK;
    size_t picked = 0;
    while (status == GC_OK && self->picked < self->width &&
           *recall < (self->picked * MOST_PICKS < self->width * CHEAP_PICKS ? cheap_recall
                                                                            : enough_recall)) {
        size_t quota = FIRST_QUOTA + self->picked / 4;
        quota = quota < self->width - self->picked ? quota : self->width - self->picked;
        /* At the start, and again if the votes have led nowhere new. */
        status = picked < blocks ? plant_tree(self, error) : GC_OK;
        gc_reverse_free(&self->pickers);
        if (status == GC_OK) {
            status = gc_reverse_build(self->picks, blocks, self->width, &self->pickers, error);
        }
        if (status == GC_OK) {
            picked = run_round(self, quota);
            self->picked += quota;
            *recall = sample_recall(self);
            gc_progress_set(*recall * *recall);
        }
    }
    return status;
}

gc_status gc_descend(const gc_finder *search, uint64_t seed, double *recall, gc_error *error) {
    size_t blocks = search->blocks.count;
    size_t threads = (size_t)omp_get_max_threads();
    size_t k = search->lists.k;
    descent self = {search, seed, .width = MOST_PICKS * (k + 45) / 60};
    self.guides = gc_alloc(search->points->count, GUIDE * sizeof *self.guides);
    self.picks = gc_alloc(blocks * self.width, sizeof *self.picks);
    self.ballots = gc_scratch_create(threads * 2 * (blocks + 16), sizeof *self.ballots);
    gc_status status = self.guides && self.picks && self.ballots
                           ? gc_blocks_create(search->points, (gc_node)threads, &self.spare, error)
                           : gc_out_of_memory(error);
    if (status == GC_OK && (status = solve_sample(&self, error)) == GC_OK) {
        memset(self.picks, 0xff, blocks * self.width * sizeof *self.picks);
        gc_join_within(search, (gc_node)(k / GC_BLOCK + 1)); /* enough to fill every list */
        *recall = 0;
        status = run_rounds(&self, recall, error);
    }
    gc_blocks_free(&self.spare);
    gc_reverse_free(&self.pickers);
    gc_scratch_free(self.ballots);
    free(self.guides);
    free(self.picks);
    return status;
}
