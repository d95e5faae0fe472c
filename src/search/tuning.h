/* The thresholds of the search. docs/leiden.md says what the steps that they govern are for. */
#ifndef GCLUST_SEARCH_TUNING_H
#define GCLUST_SEARCH_TUNING_H

static const struct {
    unsigned most_sweeps, first_sweeps, most_repeats, first_resolution, draft_resolution;
    unsigned fast_sweeps, fast_resolution;
    double fast_share, similar_arcs, similar_nodes, revisit_gain, restless_gain;
    double loose_arcs, huge_arcs, merged_share, huge_merged_share;
    double small_arcs, large_arcs, repeated_share;
    double rough_gain, downward_gain, upward_gain, final_gain, cycle_gain, thorough_cycle_gain;
    unsigned stalled_one_in, spent_one_in, restless_one_in, calm_one_in;
    double slight_charge, paid_share;
    double draw, drawing_share;
    double least_attempts, attempt_arcs, spare_arcs, attempts_by_square, detuning;
    unsigned shuffled_nodes;
    unsigned small_damping;
    double small_cycle_gain;
} gc_tuning = {
    .most_sweeps = 32,     /* a backstop: the gains below end sweeping long before */
    .first_sweeps = 2,     /* from singletons; further ones cost less on the next level */
    .most_repeats = 8,     /* of a cycle on one level */
    .first_resolution = 8, /* halved on each level; keeps hubs from swallowing unformed clusters */
    .draft_resolution = 6, /* lets nodes settle before any merge is final */
    .fast_sweeps = 2,      /* on a coarse level of a fast run's way down; otherwise it makes one */
    .fast_resolution = 4,  /* its first */
    .fast_share = 1 / 3.0, /* of the arcs: its way up skips a coarse level that has more */

    .small_arcs = 1 << 17,  /* a cycle on so few takes milliseconds, so it may always be repeated */
    .large_arcs = 1 << 22,  /* such a level has left the cache, and gets shortcuts */
    .repeated_share = 0.25, /* of the graph's arcs: levels up to this size are cheap to repeat */

    /* A level with these shares of the arcs and nodes of the one above finds the same moves. */
    .similar_arcs = 0.75,
    .similar_nodes = 0.6,

    /* Parallel edges are merged if no more than a share of the arcs would be left. A merged arc
     * takes three times the memory, and that decides on a huge level. */
    .loose_arcs = 1 << 19, /* below so many, always */
    .merged_share = 0.7,
    .huge_arcs = 1 << 26,
    .huge_merged_share = 1 / 3.0,

    /* Gains, as shares of the total weight, that earn another sweep or cycle. */
    .rough_gain = 1e-2,    /* a vote follows, and evens out what is left */
    .downward_gain = 1e-3, /* the way up visits the level again */
    .upward_gain = 1e-4,   /* the level above does */
    .final_gain = 1e-6,    /* nothing follows */
    .revisit_gain = 1e-5,  /* on the levels below, for a wide level to be swept again */
    .restless_gain =
        2e-4,           /* of a wide graph's last sweeps, for one more cycle; that gains as much */
    .cycle_gain = 5e-3, /* for a cycle on all arcs; less for a smaller level */
    .thorough_cycle_gain = 1e-3,

    /* For an objective with small clusters. */
    .small_damping = 4,      /* divides both resolutions above: at 4, hardly any nodes join */
    .small_cycle_gain = 0.1, /* a code length varies over many more units than modularity */

    .stalled_one_in = 8,   /* of the merges due; if refinement makes fewer, levels would pile up */
    .spent_one_in = 6,     /* of the nodes; if fewer merge, the next level would be the same */
    .restless_one_in = 50, /* of the nodes; if more move, finding those that can rest costs more */
    .calm_one_in = 20,     /* of the nodes; if fewer move, two batches have few conflicts */

    /* In a run from singletons, a joint move pays only a share of a charge that is below this share
     * of a mean edge. On random graphs that adds 0.002 to 0.006 of modularity. */
    .slight_charge = 0.05,
    .paid_share = 0.3,

    /* In a coarse refinement, a part that has grown draws a node with this share of the node's
     * weight in the cluster, until it has the second share of the cluster's mass. */
    .draw = 0.125,
    .drawing_share = 0.125,

    /* Attempts at dissolving clusters and searching again. */
    .least_attempts = 4, /* in a crossing, which adds as many as read the whole graph's arcs once */
    .attempt_arcs = 2000,      /* the fixed cost of one */
    .spare_arcs = 1 << 17,     /* what a plain run may spend on them: hundredths of a second */
    .attempts_by_square = 0.5, /* of the nodes, are enough for the optimum of a tiny graph */
    .detuning = 2.5,      /* its first cycle has a penalty up to so many times higher or lower */
    .shuffled_nodes = 32, /* so few get random starts too, as merges from singletons vary little */
};

enum { GC_MOST_DISSOLVED = 12 }; /* clusters in one attempt; with 3 or 4, wrong borders survive */

#endif
