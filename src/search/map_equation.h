/* The arithmetic of the map equation. With f(x) = x log x, a two-level code takes a constant, plus
 * f(the rate of the index codebook), plus for each module f(exit + visits) - f(exit) - f(enter). */
#ifndef GCLUST_SEARCH_MAP_EQUATION_H
#define GCLUST_SEARCH_MAP_EQUATION_H

#include "gclust/base/logarithm.h"
#include "steps.h"

/* Rates, as shares of the total weight. Those across the border include the Markov time. */
typedef struct {
    double exit;
    double enter;
    double visits;
    double term; /* its part of the code length */
} gc_module;

typedef struct {
    double rate;
    double term;
} gc_index;

typedef struct {
    gc_module *modules; /* with room for as many as there are nodes */
    gc_index *indexes;  /* one for each zone */
    const gc_rates *flows;
    const gc_node *zones;
    const double *loops;
    double unit;      /* turns a weight into a rate */
    double link_unit; /* the same for one that crosses a border */
    double weight;    /* turns nats into the unit of gains */
} gc_code;

/* False when memory ran out; free the code either way. */
bool gc_code_start(gc_code *code, const gc_problem *problem, const gc_partition *partition);
void gc_code_free(gc_code *code);

/* Sets the terms of both from their rates: four logarithms for the price of two. */
static inline void gc_set_terms(gc_module *module, gc_index *index) {
    gc_pair borders = gc_pair_x_log_x((gc_pair){module->exit, module->enter});
    gc_pair books = gc_pair_x_log_x((gc_pair){module->exit + module->visits, index->rate});
    module->term = books[0] - borders[0] - borders[1];
    index->term = books[1];
}

static inline gc_index *gc_index_of(const gc_code *code, gc_node node) {
    return &code->indexes[code->zones ? code->zones[node] : 0];
}

/* The `finish` of the objective. */
gc_status gc_finish_modules(const gc_problem *problem, gc_partition *partition, gc_error *error);

#endif
