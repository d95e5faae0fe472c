/* Column generation for the transport LP. A pivot costs GLPK the size of the whole program, so
 * the programs are kept small.
 *
 * Each pass prices every cell, and picks those that would gain. A cell that enters changes flows
 * only on the paths from its two ends to their roots. These cells and paths fall into components,
 * and each is one LP, which GLPK solves from the current basis. The passes end when no cell gains,
 * which proves the plan optimal for the whole table. */
#include "flow.h"
#include "gclust/base/memory.h"
#include "transport.h"

#include <string.h>

/* A component of this many places takes no further cell. Fewer mean more passes, and more mean
 * dearer pivots; on random tables, where the trees are largest, 300 and 1,000 took the same time.
 */
enum { ENOUGH_PLACES = 500 };

static const int64_t UNPRICED = INT64_MIN;

/* A place's part in the components of one pass. */
typedef struct {
    gc_node leader; /* towards that of its component; GC_NONE if it is in none */
    gc_node next;   /* in the ring of the component's places */
    gc_node size;   /* of the component that it leads */
    gc_node number; /* in the component's LP */
} member;

typedef struct {
    gc_node degree; /* in basic routes */
    gc_node routes; /* the exclusive or of their indices */
} junction;

typedef struct {
    gc_transport *plan;
    const gc_contingency *table;
    gc_node count; /* of places */
    member *members;
    gc_node *list; /* of places: a path, or those of the LP */
    junction *junctions;
    gc_flow_problem lp;
} generator;

static void renew_overlaps(const generator *job) {
    const gc_contingency *table = job->table;
    for (gc_node place = 0; place < job->count; place++) {
        job->plan->places[place].overlap = 0;
    }
    for (gc_node row = 0; row < table->rows; row++) {
        for (gc_node at = table->starts[row]; at < table->starts[row + 1]; at++) {
            gc_node edge = gc_transport_edge(job->plan, row, table->rows + table->cell_columns[at]);
            if (edge != GC_NONE) {
                job->plan->places[edge].overlap = table->cell_counts[at];
            }
        }
    }
}

static void renew_prices(const generator *job) {
    const gc_place *places = job->plan->places;
    int64_t *prices = job->plan->prices;
    for (gc_node place = 0; place < job->count; place++) {
        prices[place] = places[place].parent == GC_NONE ? 0 : UNPRICED;
    }
    for (gc_node start = 0; start < job->count; start++) {
        gc_node length = 0;
        for (gc_node place = start; prices[place] == UNPRICED; place = places[place].parent) {
            job->list[length++] = place;
        }
        while (length > 0) {
            gc_node place = job->list[--length];
            prices[place] = places[place].overlap - prices[places[place].parent];
        }
    }
}

static int64_t gain_of(const generator *job, gc_node row, gc_node cell) {
    const int64_t *prices = job->plan->prices;
    return job->table->cell_counts[cell] - prices[row] -
           prices[job->table->rows + job->table->cell_columns[cell]];
}

static gc_node leader_of(member *members, gc_node place) {
    while (members[place].leader != place) {
        place = members[place].leader = members[members[place].leader].leader;
    }
    return place;
}

static void unite(member *members, gc_node a, gc_node b) {
    a = leader_of(members, a);
    b = leader_of(members, b);
    if (a != b) {
        gc_node next = members[a].next;
        members[a].next = members[b].next;
        members[b].next = next;
        members[b].leader = a;
        members[a].size += members[b].size;
    }
}

/* The size of the component that a place is in, or that its path leads to. */
static gc_node size_above(const generator *job, gc_node place) {
    while (place != GC_NONE && job->members[place].leader == GC_NONE) {
        place = job->plan->places[place].parent;
    }
    return place == GC_NONE ? 0 : job->members[leader_of(job->members, place)].size;
}

static void enlist_path(const generator *job, gc_node start) {
    member *members = job->members;
    for (gc_node place = start; place != GC_NONE; place = job->plan->places[place].parent) {
        bool known = members[place].leader != GC_NONE;
        if (!known) {
            members[place] = (member){.leader = place, .next = place, .size = 1};
        }
        unite(members, place, start);
        if (known) {
            return;
        }
    }
}

/* A cell that would enlarge a full component waits for a later pass. */
static void enlist(const generator *job, gc_node a, gc_node b) {
    if (size_above(job, a) < ENOUGH_PLACES && size_above(job, b) < ENOUGH_PLACES) {
        enlist_path(job, a);
        enlist_path(job, b);
        unite(job->members, a, b);
    }
}

static void find_components(const generator *job) {
    const gc_contingency *table = job->table;
    for (gc_node place = 0; place < job->count; place++) {
        job->members[place].leader = GC_NONE;
    }
    for (gc_node place = 0; place < job->count; place++) {
        if (job->plan->prices[place] < 0) { /* it gains by leaving something over */
            enlist(job, place, place);
        }
    }
    for (gc_node row = 0; row < table->rows; row++) {
        int64_t most = 0;
        gc_node best = GC_NONE;
        for (gc_node at = table->starts[row]; at < table->starts[row + 1]; at++) {
            int64_t gain = gain_of(job, row, at);
            best = gain > most ? at : best;
            most = gain > most ? gain : most;
        }
        if (best != GC_NONE) {
            enlist(job, row, table->rows + table->cell_columns[best]);
        }
    }
}

static void add_route(generator *job, gc_node a, gc_node b, gc_node profit, bool basic) {
    job->lp.routes[job->lp.route_count++] =
        (gc_route){{job->members[a].number, job->members[b].number}, profit, basic};
}

static void add_gaining_routes(generator *job, gc_node leader, gc_node row) {
    const gc_contingency *table = job->table;
    for (gc_node at = table->starts[row]; at < table->starts[row + 1]; at++) {
        gc_node column = table->rows + table->cell_columns[at];
        if (gain_of(job, row, at) > 0 && job->members[column].leader != GC_NONE &&
            leader_of(job->members, column) == leader) {
            add_route(job, row, column, table->cell_counts[at], false);
        }
    }
}

/* Subtrees outside the component keep their flows, so its places offer only what is left. */
static void formulate(generator *job, gc_node leader) {
    const gc_place *places = job->plan->places;
    gc_flow_problem *lp = &job->lp;
    lp->depot_count = job->members[leader].size;
    lp->route_count = 0;
    gc_node place = leader;
    for (gc_node at = 0; at < lp->depot_count; at++, place = job->members[place].next) {
        job->list[at] = place;
        job->members[place].number = at;
        lp->depots[at] = (gc_depot){places[place].flow, places[place].parent != GC_NONE};
    }
    for (gc_node at = 0; at < lp->depot_count; at++) {
        gc_place own = places[job->list[at]];
        if (own.parent != GC_NONE) {
            lp->depots[job->members[own.parent].number].capacity += own.flow;
            add_route(job, job->list[at], own.parent, own.overlap, true);
        }
        if (job->list[at] < job->table->rows) {
            add_gaining_routes(job, leader, job->list[at]);
        }
    }
}

static void toggle_route(junction *junctions, const gc_route *routes, gc_node index, int change) {
    for (int end = 0; end < 2; end++) {
        junctions[routes[index].ends[end]].degree += (gc_node)change;
        junctions[routes[index].ends[end]].routes ^= index;
    }
}

/* Turns GLPK's basis into a forest again, by plucking its leaves. */
static void adopt_basis(generator *job) {
    const gc_flow_problem *lp = &job->lp;
    gc_place *places = job->plan->places;
    junction *junctions = memset(job->junctions, 0, lp->depot_count * sizeof(junction));
    for (gc_node at = 0; at < lp->depot_count; at++) {
        places[job->list[at]] = (gc_place){.parent = GC_NONE, .flow = lp->depots[at].capacity};
    }
    for (gc_node index = 0; index < lp->route_count; index++) {
        if (lp->routes[index].basic) {
            toggle_route(junctions, lp->routes, index, 1);
        }
    }
    for (gc_node start = 0; start < lp->depot_count; start++) {
        for (gc_node leaf = start; lp->depots[leaf].full && junctions[leaf].degree == 1;) {
            gc_route route = lp->routes[junctions[leaf].routes];
            gc_node parent = route.ends[route.ends[0] == leaf];
            toggle_route(junctions, lp->routes, junctions[leaf].routes, -1);
            places[job->list[leaf]] = (gc_place){job->list[parent], route.profit, route.flow};
            places[job->list[parent]].flow -= route.flow;
            leaf = parent;
        }
    }
}

static gc_status solve_component(generator *job, gc_node leader, gc_error *error) {
    formulate(job, leader);
    gc_status status = gc_flow_solve(&job->lp, error);
    if (status == GC_OK && job->lp.pivots == 0) { /* the next pass would ask the same */
        return gc_fail(error, GC_FAILED, "GLPK overlooked a better alignment of the partitions");
    }
    if (status == GC_OK) {
        job->plan->pivots += job->lp.pivots;
        adopt_basis(job);
    }
    return status;
}

static gc_status run_passes(generator *job, gc_error *error) {
    gc_status status = GC_OK;
    renew_overlaps(job);
    for (bool optimal = false; status == GC_OK && !optimal;) {
        optimal = true;
        renew_prices(job);
        find_components(job);
        for (gc_node place = 0; status == GC_OK && place < job->count; place++) {
            if (job->members[place].leader == place) {
                optimal = false;
                status = solve_component(job, place, error);
            }
        }
    }
    return status;
}

gc_status gc_transport_solve(gc_transport *plan, const gc_contingency *table, gc_error *error) {
    gc_node count = table->rows + table->columns;
    generator job = {
        .plan = plan,
        .table = table,
        .count = count,
        .members = gc_alloc(count, sizeof(member)),
        .list = gc_alloc(count, sizeof(gc_node)),
        .junctions = gc_alloc(count, sizeof(junction)),
        .lp = {.depots = gc_alloc(count, sizeof(gc_depot)),
               .routes = gc_alloc((size_t)table->starts[table->rows] + count, sizeof(gc_route))},
    };
    gc_status status = job.members && job.list && job.junctions && job.lp.depots && job.lp.routes
                           ? run_passes(&job, error)
                           : gc_out_of_memory(error);
    free(job.members);
    free(job.list);
    free(job.junctions);
    free(job.lp.depots);
    free(job.lp.routes);
    return status;
}
