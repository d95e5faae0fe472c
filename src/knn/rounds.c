#include "rounds.h"

#include "gclust/base/memory.h"
#include "gclust/base/parallel.h"
#include "gclust/base/scratch.h"

enum {
    VOTERS = 16, /* of each point's neighbours at most, spread over its list */
    GUIDE = 4,   /* the blocks that a voter names: its own, then those of its nearest */
    OWN_VOTES = 2,
    LEVELS = 256, /* more votes count as this many */
};

static size_t ballot_size(const gc_finder *search) {
    return 2 * ((size_t)search->blocks.count + 16);
}

static uint32_t *own_ballot(const gc_rounds *self) {
    return self->ballots + (size_t)omp_get_thread_num() * ballot_size(self->search);
}

gc_status gc_rounds_create(const gc_finder *search, size_t width, gc_rounds *rounds,
                           gc_error *error) {
    *rounds = (gc_rounds){
        .search = search,
        .width = width,
        .picks = gc_alloc(search->blocks.count * width, sizeof(gc_node)),
        .pickers.offsets = gc_alloc_zeroed(search->blocks.count + (size_t)1, sizeof(gc_arc)),
        .frozen = gc_alloc(search->points->count, GC_SHORTEST_LIST * sizeof(gc_node)),
        .ballots = gc_scratch_create((size_t)omp_get_max_threads() * ballot_size(search),
                                     sizeof(uint32_t)),
    };
    if (!rounds->picks || !rounds->pickers.offsets || !rounds->frozen || !rounds->ballots) {
        return gc_out_of_memory(error);
    }
    memset(rounds->picks, 0xff, search->blocks.count * width * sizeof(gc_node));
    return GC_OK;
}

void gc_rounds_free(gc_rounds *rounds) {
    free(rounds->picks);
    gc_reverse_free(&rounds->pickers);
    free(rounds->frozen);
    gc_scratch_free(rounds->ballots);
    *rounds = (gc_rounds){0};
}

/* Shared among the threads of the caller's team. */
static void freeze(const gc_rounds *self, size_t length) {
    gc_lists lists = self->search->lists;
#pragma omp for
    for (size_t row = 0; row < self->search->points->count; row++) {
        for (size_t rank = 0; rank < length; rank++) {
            self->frozen[row * length + rank] = lists.rows[row * lists.stride + rank];
        }
    }
}

/* Adds up the votes of a block's neighbours, lists the blocks that got any, and counts them. */
static size_t vote(const gc_rounds *self, gc_node block, uint32_t *votes, gc_node *named) {
    gc_lists lists = self->search->lists;
    size_t step = (lists.k + VOTERS - 1) / VOTERS;
    size_t count = 0;
    for (size_t member = 0; member < self->search->blocks.items[block].sketch->count; member++) {
        const gc_node *list = lists.rows + ((size_t)block * GC_BLOCK + member) * lists.stride;
        for (size_t at = member % step; at < lists.k; at += step) {
            const gc_node *guide = self->frozen + (size_t)list[at] * (GUIDE - 1);
            for (size_t rank = 0; rank < GUIDE; rank++) {
                gc_node other = (rank == 0 ? list[at] : guide[rank - 1]) / GC_BLOCK;
                uint32_t had = votes[other];
                named[count] = other;
                count += had == 0;
                votes[other] = had + (rank == 0 ? OWN_VOTES : 1);
            }
        }
    }
    return count;
}

/* Marks the block itself, and those that it has joined. */
static void mark_met(const gc_rounds *self, gc_node block, uint32_t *marks, uint32_t mark) {
    const gc_node *picks = self->picks + block * self->width;
    marks[block] = mark;
    for (size_t at = 0; at < self->picked; at++) {
        marks[picks[at] == GC_NONE ? block : picks[at]] = mark;
    }
    for (gc_arc at = self->pickers.offsets[block]; at < self->pickers.offsets[block + 1]; at++) {
        marks[self->pickers.listers[at].item] = mark;
    }
}

/* Picks up to `quota` new partners for a block, most votes first, and returns how many. */
static size_t pick(const gc_rounds *self, gc_node block, size_t quota, uint32_t *votes) {
    gc_node *named = votes + self->search->blocks.count;
    gc_node *picks = self->picks + block * self->width;
    size_t count = vote(self, block, votes, named);
    mark_met(self, block, votes, 0);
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

static bool has_picked(const gc_rounds *self, gc_node block, gc_node other, size_t quota) {
    const gc_node *picks = self->picks + block * self->width + self->picked;
    unsigned found = 0;
    for (size_t at = 0; at < quota; at++) {
        found |= picks[at] == other;
    }
    return found;
}

/* Of two blocks that picked each other, the first does the work. */
static void join_picks(const gc_rounds *self, gc_node block, size_t quota) {
    const gc_node *picks = self->picks + block * self->width + self->picked;
    gc_node *others = own_ballot(self) + self->search->blocks.count;
    size_t count = 0;
    for (size_t at = 0; at < quota && picks[at] != GC_NONE; at++) {
        others[count] = picks[at];
        count += block < picks[at] || !has_picked(self, picks[at], block, quota);
    }
    gc_join_blocks(self->search, block, others, count);
}

gc_status gc_round_of_blocks(gc_rounds *rounds, size_t quota, bool *fruitful, gc_error *error) {
    const gc_finder *search = rounds->search;
    gc_node count = search->blocks.count;
    size_t picked = 0;
#pragma omp parallel
    {
        freeze(rounds, GUIDE - 1);
#pragma omp for schedule(dynamic, 32) reduction(+ : picked)
        for (gc_node block = 0; block < count; block++) {
            picked += pick(rounds, block, quota, own_ballot(rounds));
        }
#pragma omp for schedule(dynamic, 32)
        for (gc_node block = 0; block < count; block++) {
            join_picks(rounds, block, quota);
        }
    }
    *fruitful = picked >= count;
    rounds->picked += quota;
    gc_reverse_free(&rounds->pickers);
    return gc_reverse_build((gc_listing){count, rounds->picked, rounds->width, rounds->picks},
                            &rounds->pickers, error);
}

/* Few candidates repeat, so it does not pay to look for those. */
static void join_further(const gc_rounds *self, gc_node row, const uint32_t *met) {
    enum { LENGTH = GC_SHORTEST_LIST };
    const gc_node *nearest = self->frozen + (size_t)row * LENGTH;
    gc_node others[LENGTH * LENGTH + 1];
    size_t count = 0;
    for (size_t at = 0; at < LENGTH; at++) {
        __builtin_prefetch(self->frozen + (size_t)nearest[at] * LENGTH);
    }
    for (size_t at = 0; at < LENGTH; at++) {
        const gc_node *further = self->frozen + (size_t)nearest[at] * LENGTH;
        for (size_t rank = 0; rank < LENGTH; rank++) {
            others[count] = further[rank];
            count += !met[further[rank] / GC_BLOCK];
        }
    }
    size_t kept = 0;
    for (size_t at = 0; at < count; at++) {
        gc_node other = others[at];
        unsigned known = 0;
        for (size_t rank = 0; rank < LENGTH; rank++) {
            known |= nearest[rank] == other;
        }
        others[kept] = other;
        kept += !known;
    }
    gc_join_rows(self->search, row, others, kept);
}

void gc_round_of_points(const gc_rounds *rounds) {
    const gc_finder *search = rounds->search;
#pragma omp parallel
    {
        freeze(rounds, GC_SHORTEST_LIST);
        uint32_t *met = own_ballot(rounds);
#pragma omp for schedule(dynamic, 32)
        for (gc_node block = 0; block < search->blocks.count; block++) {
            mark_met(rounds, block, met, 1);
            for (gc_node member = 0; member < search->blocks.items[block].sketch->count; member++) {
                join_further(rounds, block * GC_BLOCK + member, met);
            }
            mark_met(rounds, block, met, 0);
        }
    }
}
