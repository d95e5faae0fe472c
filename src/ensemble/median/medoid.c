/* Comparing all pairs of inputs takes quadratic time. Where that would dominate, they play a
 * tournament instead (after correlated sequential halving, Baharav and Tse 2019): all meet the same
 * few opponents, and the best quarter goes on to meet more. The finalists meet everyone. */
#include "medoid.h"

#include "gclust/base/memory.h"
#include "gclust/base/parallel.h"
#include "gclust/score/score.h"

enum { FINALISTS = 8, FIRST_OPPONENTS = 16, ALWAYS_ALL_PAIRS = 128, CHEAP_STEPS = 1 << 27 };

typedef struct {
    size_t input;
    gc_pair_sum objective;
} contender;

/* A count that is valid only for one row, so that none needs clearing. */
typedef struct {
    gc_node row;
    gc_node count;
} stamped_count;

typedef struct {
    const gc_ensemble *ensemble;
    contender *players; /* each with its distance to the opponents so far */
    size_t player_count;
    uint32_t *opponents;
    uint64_t *pairs;      /* those that each input joins */
    uint64_t *distances;  /* of one player to each opponent */
    gc_node *row_sizes;   /* of the atoms, in the order of that player's clusters */
    stamped_count *cells; /* a stride for each thread, but for no more threads than inputs */
} tournament;

/* A cell for each cluster of the largest input, and a cache line between threads. */
static size_t stride_of(const gc_ensemble *ensemble) {
    return (size_t)ensemble->inputs[ensemble->count - 1].clusters + 16;
}

/* For loops over inputs with schedule(static, 1), which leaves the later threads idle. */
static stamped_count *fresh_cells(const tournament *games, const gc_partition *input) {
    stamped_count *cells = games->cells + (size_t)omp_get_thread_num() * stride_of(games->ensemble);
    for (gc_node cluster = 0; cluster < input->clusters; cluster++) {
        cells[cluster] = (stamped_count){0, 0};
    }
    return cells;
}

static void count_joined_pairs(tournament *games) {
    const gc_ensemble *ensemble = games->ensemble;
#pragma omp parallel for schedule(static, 1)                                                       \
    num_threads(gc_threads_for(ensemble->atoms.clusters * ensemble->count))
    for (size_t index = 0; index < ensemble->count; index++) {
        const gc_partition *input = &ensemble->inputs[index];
        stamped_count *cells = fresh_cells(games, input);
        for (gc_node atom = 0; atom < input->nodes; atom++) {
            cells[input->labels[atom]].count += ensemble->sizes[atom];
        }
        uint64_t pairs = 0;
        for (gc_node cluster = 0; cluster < input->clusters; cluster++) {
            pairs += gc_pairs_among(cells[cluster].count);
        }
        games->pairs[index] = pairs;
    }
}

/* The node pairs that both join. No table is built: this is the inner loop of all comparisons. */
static uint64_t common_pairs(const tournament *games, const gc_groups *rows,
                             const gc_partition *columns) {
    stamped_count *cells = fresh_cells(games, columns);
    uint64_t squares = 0;
    for (gc_node row = 0; row < rows->clusters; row++) {
        for (gc_node at = rows->starts[row], end = rows->starts[row + 1]; at < end; at++) {
            stamped_count *cell = &cells[columns->labels[rows->members[at]]];
            uint64_t before = cell->count & -(gc_node)(cell->row == row);
            uint64_t size = games->row_sizes[at];
            squares += size * (2 * before + size);
            *cell = (stamped_count){row, (gc_node)(before + size)};
        }
    }
    return (squares - games->ensemble->atoms.nodes) / 2;
}

/* Fills in `distances` from `first` to `end`, and adds them to the player's. Its clusters are those
 * of its input, or `parts` of them. */
static gc_status play(tournament *games, contender *player, const gc_partition *parts, size_t first,
                      size_t end, gc_error *error) {
    const gc_ensemble *ensemble = games->ensemble;
    const gc_partition *input = &ensemble->inputs[player->input];
    gc_node atoms = ensemble->atoms.clusters;
    uint64_t pairs = games->pairs[player->input];
    gc_groups rows = {0};
    gc_status status = gc_groups_build(parts ? parts : input, &rows, error);
    if (status != GC_OK) {
        return status;
    }
#pragma omp parallel num_threads(gc_threads_for(atoms *(end - first)))
    {
#pragma omp for
        for (gc_node at = 0; at < atoms; at++) {
            games->row_sizes[at] = ensemble->sizes[rows.members[at]];
        }
        if (parts) {
#pragma omp master
            pairs = common_pairs(games, &rows, input);
#pragma omp barrier
        }
#pragma omp for schedule(static, 1)
        for (size_t at = first; at < end; at++) {
            size_t opponent = games->opponents[at];
            games->distances[at] = pairs + games->pairs[opponent] -
                                   2 * common_pairs(games, &rows, &ensemble->inputs[opponent]);
        }
    }
    for (size_t at = first; at < end; at++) {
        player->objective += games->distances[at];
    }
    gc_groups_free(&rows);
    return GC_OK;
}

static int by_rising_objective(const void *left, const void *right) {
    const contender *a = left;
    const contender *b = right;
    if (a->objective != b->objective) {
        return a->objective < b->objective ? -1 : 1;
    }
    return a->input < b->input ? -1 : a->input > b->input;
}

static gc_status play_all_pairs(tournament *games, gc_error *error) {
    gc_status status = GC_OK;
    for (size_t player = 1; status == GC_OK && player < games->player_count; player++) {
        status = play(games, &games->players[player], NULL, 0, player, error);
        for (size_t opponent = 0; status == GC_OK && opponent < player; opponent++) {
            games->players[opponent].objective += games->distances[opponent];
        }
    }
    qsort(games->players, games->player_count, sizeof *games->players, by_rising_objective);
    return status;
}

/* Similar inputs lie together in the ensemble. In the order of their reversed bits, any first few
 * are evenly spaced, and so hold each family in about its true share. */
static void spread_opponents(uint32_t *opponents, size_t count) {
    int bits = 64 - __builtin_clzll(count);
    size_t listed = 0;
    for (size_t turn = 0; listed < count; turn++) {
        size_t reversed = 0;
        for (int bit = 0; bit < bits; bit++) {
            reversed = reversed << 1 | (turn >> bit & 1);
        }
        if (reversed < count) {
            opponents[listed++] = (uint32_t)reversed;
        }
    }
}

static gc_status play_rounds(tournament *games, gc_error *error) {
    size_t count = games->ensemble->count;
    spread_opponents(games->opponents, count);
    gc_status status = GC_OK;
    for (size_t met = 0; status == GC_OK && met < count;) {
        size_t next = met == 0 ? FIRST_OPPONENTS : 2 * met;
        size_t end = games->player_count <= FINALISTS || next > count ? count : next;
        for (size_t at = 0; status == GC_OK && at < games->player_count; at++) {
            status = play(games, &games->players[at], NULL, met, end, error);
        }
        qsort(games->players, games->player_count, sizeof *games->players, by_rising_objective);
        games->player_count =
            games->player_count / 4 > FINALISTS ? games->player_count / 4 : FINALISTS;
        met = end;
    }
    return status;
}

/* Where coarse inputs group the same clusters in different ways, a fine one may be the best, and
 * the search would take many sweeps to grow its clusters. What the two coarsest have in common is
 * nearer. Splitting is quick, so a start with more clusters is not worth having. */
static gc_status weigh_intersection(tournament *games, gc_partition *start,
                                    gc_median_report *report, gc_error *error) {
    const gc_partition *inputs = games->ensemble->inputs;
    size_t count = games->ensemble->count;
    contender best = games->players[0];
    contender common = {0};
    *report = (gc_median_report){best.objective, best.objective};
    if (best.input >= 2) {
        gc_status status = gc_partition_intersect(&inputs[0], &inputs[1], start, error);
        bool coarser = status == GC_OK && start->clusters < inputs[best.input].clusters;
        status = coarser ? play(games, &common, start, 0, count, error) : status;
        if (status != GC_OK || (coarser && common.objective < best.objective)) {
            report->result = common.objective;
            return status;
        }
        gc_partition_free(start);
    }
    return gc_partition_copy(&inputs[best.input], start, error);
}

gc_status gc_choose_start(const gc_ensemble *ensemble, gc_partition *start,
                          gc_median_report *report, gc_error *error) {
    size_t count = ensemble->count;
    size_t atoms = ensemble->atoms.clusters;
    size_t threads = (size_t)omp_get_max_threads();
    tournament games = {
        .ensemble = ensemble,
        .players = gc_alloc(count, sizeof(contender)),
        .player_count = count,
        .opponents = gc_alloc(count, sizeof(uint32_t)),
        .pairs = gc_alloc(count, sizeof(uint64_t)),
        .distances = gc_alloc(count, sizeof(uint64_t)),
        .row_sizes = gc_alloc(atoms, sizeof(gc_node)),
        .cells = gc_alloc(threads < count ? threads : count,
                          stride_of(ensemble) * sizeof(stamped_count)),
    };
    gc_status status = games.players && games.opponents && games.pairs && games.distances &&
                               games.row_sizes && games.cells
                           ? GC_OK
                           : gc_out_of_memory(error);
    if (status == GC_OK) {
        for (size_t input = 0; input < count; input++) {
            games.players[input] = (contender){input, 0};
            games.opponents[input] = (uint32_t)input;
        }
        count_joined_pairs(&games);
        bool all_pairs = count <= ALWAYS_ALL_PAIRS || gc_pairs_among(count) <= CHEAP_STEPS / atoms;
        status = all_pairs ? play_all_pairs(&games, error) : play_rounds(&games, error);
        status = status ? status : weigh_intersection(&games, start, report, error);
    }
    free(games.players);
    free(games.opponents);
    free(games.pairs);
    free(games.distances);
    free(games.row_sizes);
    free(games.cells);
    return status;
}
