#include "election.h"

#include "gclust/base/memory.h"
#include "gclust/base/parallel.h"

#include <string.h>

enum { BLOCK = 512, QUEUE = 64 };

/* Sums that differ by less than this share are a tie, whatever their rounding. */
static const double TIE = 1e-9;

typedef struct {
    gc_node winner;
    double votes; /* the winner's */
    double runner_up_votes;
    double all_votes; /* for any cluster */
} outcome;

/* One thread's sums by cluster, which are 0 between counts. */
typedef struct {
    double *sums;
    gc_node *touched;
    gc_node count;
} ballot_box;

static inline void cast(ballot_box *box, const gc_entry *votes, size_t count) {
    for (size_t at = 0; at < count; at++) {
        double before = box->sums[votes[at].key];
        box->touched[box->count] = votes[at].key;
        box->count += before <= 0;
        box->sums[votes[at].key] = before + votes[at].sum;
    }
}

/* Rows hold one vote or a few, and the processor cannot guess how many. Copying a fixed number
 * into a queue makes one long loop of many short ones. */
static inline void cast_all(const gc_election *election, gc_node atom, ballot_box *box) {
    gc_entry queue[QUEUE + GC_VOTE_PADDING];
    size_t length = 0;
    for (size_t input = 0; input < election->ensemble->count; input++) {
        const gc_voter *voter = &election->voters[input];
        const gc_node *bounds = voter->starts + voter->input->labels[atom];
        gc_node count = bounds[1] - bounds[0];
        if (count > GC_VOTE_PADDING) {
            cast(box, voter->votes + bounds[0], count);
            continue;
        }
        memcpy(queue + length, voter->votes + bounds[0], GC_VOTE_PADDING * sizeof *queue);
        length += count;
        if (length > QUEUE) {
            cast(box, queue, length);
            length = 0;
        }
    }
    cast(box, queue, length);
}

static outcome count_votes(const gc_election *election, gc_node atom) {
    size_t offset = (size_t)omp_get_thread_num() * gc_election_stride(election);
    ballot_box box = {election->sums + offset, election->touched + offset, 0};
    cast_all(election, atom, &box);
    gc_node current = election->reference.labels[atom];
    double current_votes = current == GC_NONE ? 0 : box.sums[current];
    outcome result = {current, 0, 0, 0};
    for (gc_node at = 0; at < box.count; at++) {
        gc_node cluster = box.touched[at];
        double votes = box.sums[cluster];
        double beaten = votes < result.votes ? votes : result.votes;
        box.sums[cluster] = 0;
        result.all_votes += votes;
        result.winner ^= (result.winner ^ cluster) & -(gc_node)(votes > result.votes);
        result.votes = votes > result.votes ? votes : result.votes;
        result.runner_up_votes = beaten > result.runner_up_votes ? beaten : result.runner_up_votes;
    }
    result.winner = result.votes > current_votes * (1 + TIE) ? result.winner : current;
    return result;
}

/* From the ballots alone, and without a branch: several times as fast as a count. */
static void bound_leads(gc_election *election, const gc_node *atoms, gc_node count) {
    float leads[BLOCK] = {0};
    for (size_t input = 0; input < election->ensemble->count; input++) {
        const gc_ballot *ballots = election->voters[input].ballots;
        const gc_node *rows = election->voters[input].input->labels;
        for (gc_node at = 0; at < count; at++) {
            const gc_ballot *ballot = &ballots[rows[atoms[at]]];
            leads[at] += ballot->leads[ballot->favourite == election->elected[atoms[at]]];
        }
    }
    for (gc_node at = 0; at < count; at++) {
        election->leads[atoms[at]] = leads[at];
    }
}

/* An atom needs a count only once its rows have drifted by as much as its cluster led. */
static void vote_on_block(gc_election *election, gc_node first, gc_node length) {
    float drifts[BLOCK] = {0};
    for (size_t input = 0; input < election->ensemble->count; input++) {
        const gc_voter *voter = &election->voters[input];
        const gc_node *rows = voter->input->labels + first;
        for (gc_node at = 0, end = voter->drifted ? length : 0; at < end; at++) {
            drifts[at] += voter->drifts[rows[at]];
        }
    }
    gc_node doubtful[BLOCK] = {0};
    gc_node count = 0;
    for (gc_node atom = first; atom < first + length; atom++) {
        election->leads[atom] -= drifts[atom - first];
        doubtful[count] = atom;
        count += election->leads[atom] < 0;
    }
    bound_leads(election, doubtful, count);
    for (gc_node at = 0; at < count; at++) {
        gc_node atom = doubtful[at];
        if (election->leads[atom] < 0) {
            outcome result = count_votes(election, atom);
            double lead = (result.votes - result.runner_up_votes) * GC_LEAD_ALLOWANCE;
            election->elected[atom] = result.winner;
            election->leads[atom] = lead > 0 ? (float)lead : 0;
        }
    }
}

void gc_election_vote(gc_election *election) {
    gc_node atoms = election->reference.nodes;
#pragma omp parallel for schedule(dynamic, 4)                                                      \
    num_threads(gc_threads_for(atoms * election->ensemble->count))
    for (gc_node first = 0; first < atoms; first += BLOCK) {
        vote_on_block(election, first, atoms - first < BLOCK ? atoms - first : BLOCK);
    }
}

typedef struct {
    double dissent; /* nodes times the share of the mass that does not go to the winner */
    gc_node atom;
} candidate;

static int by_falling_dissent(const void *left, const void *right) {
    const candidate *a = left;
    const candidate *b = right;
    if (a->dissent != b->dissent) {
        return a->dissent > b->dissent ? -1 : 1;
    }
    return a->atom < b->atom ? -1 : a->atom > b->atom;
}

/* Lists the atoms that may found a cluster, the keenest first, and returns their number. */
static gc_node list_founders(const gc_election *election, bool forced, candidate *candidates) {
    const gc_ensemble *ensemble = election->ensemble;
    gc_node atoms = election->reference.nodes;
    double mass = 0;
    for (size_t input = 0; input < ensemble->count; input++) {
        mass += gc_voter_row_mass(&election->voters[input]);
    }
#pragma omp parallel for schedule(dynamic, BLOCK)                                                  \
    num_threads(gc_threads_for(atoms * ensemble->count))
    for (gc_node atom = 0; atom < atoms; atom++) {
        candidates[atom].atom = GC_NONE;
        if (forced || 2 * election->leads[atom] < mass) {
            outcome result = count_votes(election, atom);
            if (forced || mass - result.all_votes > result.votes + mass * TIE) {
                double share = 1 + TIE - result.votes / mass;
                candidates[atom] = (candidate){ensemble->sizes[atom] * share, atom};
            }
        }
    }
    gc_node count = 0;
    for (gc_node atom = 0; atom < atoms; atom++) {
        candidates[count] = candidates[atom];
        count += candidates[atom].atom != GC_NONE;
    }
    qsort(candidates, count, sizeof *candidates, by_falling_dissent);
    return count;
}

static gc_node next_empty(const gc_node *members, gc_node clusters, gc_node from) {
    while (from < clusters && members[from] > 0) {
        from++;
    }
    return from;
}

/* The rest of a founder's group follows it in the next vote. Unless forced, a cluster therefore
 * gives only one, or that group would be torn apart. */
static void send_founders(gc_election *election, bool forced, const candidate *candidates,
                          gc_node count, gc_node *members) {
    gc_node clusters = election->reference.clusters;
    gc_node empty = next_empty(members, clusters, 0);
    for (gc_node at = 0; at < count && empty < clusters; at++) {
        gc_node *cluster = &election->elected[candidates[at].atom];
        if (*cluster == GC_NONE || members[*cluster] > 1) {
            if (*cluster != GC_NONE) {
                members[*cluster] = forced ? members[*cluster] - 1 : 1;
            }
            *cluster = empty;
            members[empty] = 1;
            empty = next_empty(members, clusters, empty);
            election->leads[candidates[at].atom] = -1;
        }
    }
}

gc_status gc_election_refill(gc_election *election, bool forced, gc_error *error) {
    gc_partition elected = election->reference;
    elected.labels = election->elected;
    gc_node *members = gc_partition_sizes(&elected);
    candidate *candidates = gc_alloc(elected.nodes, sizeof *candidates);
    gc_status status = members && candidates ? GC_OK : gc_out_of_memory(error);
    if (status == GC_OK && next_empty(members, elected.clusters, 0) < elected.clusters) {
        gc_node count = list_founders(election, forced, candidates);
        send_founders(election, forced, candidates, count, members);
    }
    free(members);
    free(candidates);
    return status;
}
