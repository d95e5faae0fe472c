#include "support.h"

#include "../../src/ensemble/fusion/alignment.h"

#include <glpk.h>

typedef struct {
    gc_contingency table;
    gc_transport plan;
    double *masses; /* one for each cell */
} example;

/* A share `copied` of the nodes take their column from their row, and the rest a random one. */
static example make_example(gc_node nodes, gc_node rows, gc_node columns, double copied,
                            uint64_t seed) {
    gc_partition left = test_random_partition(nodes, rows, seed);
    gc_partition right = test_random_partition(nodes, columns, seed + 1000);
    gc_random random = gc_random_start(seed, 7);
    example made = {.masses = calloc(nodes, sizeof(double))};
    for (gc_node node = 0; node < nodes; node++) {
        if (gc_random_real(&random) < copied) {
            right.labels[node] = left.labels[node] % columns;
        }
    }
    assert_ok(gc_contingency_build(&left, &right, &made.table, &test_error));
    assert_ok(gc_transport_start(&made.plan, &made.table, &test_error));
    gc_partition_free(&left);
    gc_partition_free(&right);
    return made;
}

static example random_example(uint64_t seed) {
    gc_random random = gc_random_start(seed, 0);
    gc_node rows = 1 + (gc_node)gc_random_below(&random, 24);
    gc_node columns = seed % 4 == 0 ? rows : 1 + (gc_node)gc_random_below(&random, 24);
    gc_node nodes = 24 + (gc_node)gc_random_below(&random, seed % 2 ? 20 : 600);
    return make_example(nodes, rows, columns, seed % 3 ? gc_random_real(&random) : 0, seed);
}

static void free_example(example *made) {
    gc_contingency_free(&made->table);
    gc_transport_free(&made->plan);
    free(made->masses);
}

static double overlap(const gc_contingency *table, size_t row, size_t column) {
    for (gc_node at = table->starts[row]; at < table->starts[row + 1]; at++) {
        if (table->cell_columns[at] == column) {
            return table->cell_counts[at];
        }
    }
    return 0;
}

/* |p - q|^2 for the indicator vectors of a row and a column. */
static double distance(const example *made, gc_node row, gc_node column) {
    return (double)made->table.row_sums[row] + made->table.column_sums[column] -
           2 * overlap(&made->table, row, column);
}

/* Equation 2 of the paper as it stands, by the simplex method. */
static double dense_optimum(const example *made) {
    int rows = (int)made->table.rows;
    int columns = (int)made->table.columns;
    glp_prob *problem = glp_create_prob();
    glp_add_rows(problem, rows + columns);
    glp_add_cols(problem, rows * columns);
    for (int place = 0; place < rows + columns; place++) {
        double marginal = 1.0 / (place < rows ? rows : columns);
        glp_set_row_bnds(problem, place + 1, GLP_FX, marginal, marginal);
    }
    for (int cell = 0; cell < rows * columns; cell++) {
        int places[] = {0, cell / columns + 1, rows + cell % columns + 1};
        glp_set_mat_col(problem, cell + 1, 2, places, (double[]){0, 1, 1});
        glp_set_col_bnds(problem, cell + 1, GLP_LO, 0, 0);
        glp_set_obj_coef(problem, cell + 1,
                         distance(made, (gc_node)(cell / columns), (gc_node)(cell % columns)));
    }
    glp_term_out(GLP_OFF);
    assert_int_equal(glp_simplex(problem, NULL), 0);
    assert_int_equal(glp_get_status(problem), GLP_OPT);
    double optimum = glp_get_obj_val(problem);
    glp_free_env();
    return optimum;
}

static double *dense_masses(const example *made) {
    const gc_contingency *table = &made->table;
    double *dense = calloc((size_t)table->rows * table->columns, sizeof *dense);
    for (gc_node row = 0; row < table->rows; row++) {
        for (gc_node at = table->starts[row]; at < table->starts[row + 1]; at++) {
            dense[(size_t)row * table->columns + table->cell_columns[at]] = made->masses[at];
        }
    }
    return dense;
}

/* What each row, and then each column, lacks of its marginal. */
static double *shortfalls(const gc_contingency *table, const double *dense) {
    double *left = calloc(table->rows + table->columns, sizeof *left);
    for (gc_node place = 0; place < table->rows + table->columns; place++) {
        left[place] = 1.0 / (place < table->rows ? table->rows : table->columns);
    }
    for (size_t cell = 0; cell < (size_t)table->rows * table->columns; cell++) {
        left[cell / table->columns] -= dense[cell];
        left[table->rows + cell % table->columns] -= dense[cell];
    }
    return left;
}

static void assert_coupling(const gc_contingency *table, const double *dense, double tolerance) {
    double *left = shortfalls(table, dense);
    for (gc_node place = 0; place < table->rows + table->columns; place++) {
        assert_close(left[place], 0, tolerance);
    }
    for (size_t cell = 0; cell < (size_t)table->rows * table->columns; cell++) {
        assert_true(dense[cell] >= -1e-15);
    }
    free(left);
}

static void complete_coupling(const gc_contingency *table, double *dense) {
    double *left = shortfalls(table, dense);
    double total = 0;
    for (gc_node row = 0; row < table->rows; row++) {
        total += left[row];
    }
    for (size_t cell = 0; total > 1e-12 && cell < (size_t)table->rows * table->columns; cell++) {
        dense[cell] +=
            left[cell / table->columns] * left[table->rows + cell % table->columns] / total;
    }
    free(left);
}

/* The cost of the plan's coupling, which must be feasible. */
static double cost_of(const example *made) {
    gc_node columns = made->table.columns;
    gc_align_by_transport(&made->table, &made->plan, made->masses);
    double *dense = dense_masses(made);
    complete_coupling(&made->table, dense);
    assert_coupling(&made->table, dense, 1e-12);
    double cost = 0;
    for (gc_node cell = 0; cell < made->table.rows * columns; cell++) {
        cost += dense[cell] * distance(made, cell / columns, cell % columns);
    }
    free(dense);
    return cost;
}

/* From the greedy start, or from the optimum of another table. Neither would do without GLPK. */
static void glpk_pivots_to_the_dense_optimum(void **state) {
    (void)state;
    int improved[2] = {0};
    for (uint64_t seed = 0; seed < 300; seed++) {
        example made = random_example(seed);
        bool warm = seed % 5 < 2;
        if (warm) {
            example other = make_example(50, made.table.rows, made.table.columns, 0.3, seed + 1);
            assert_ok(gc_transport_solve(&made.plan, &other.table, &test_error));
            free_example(&other);
        }
        double start = cost_of(&made);
        uint64_t pivots = made.plan.pivots;
        assert_ok(gc_transport_solve(&made.plan, &made.table, &test_error));
        double optimum = dense_optimum(&made);
        assert_close(cost_of(&made), optimum, 1e-8);
        if (start > optimum + 1e-6) {
            assert_true(made.plan.pivots > pivots);
            improved[warm]++;
        }
        free_example(&made);
    }
    assert_true(improved[0] >= 50 && improved[1] >= 50);
}

/* Too large for a dense LP, and for one component. Feasible prices bound every coupling's overlap,
 * so a feasible coupling that meets the bound is optimal. */
static void large_plans_meet_the_bound_of_their_prices(void **state) {
    (void)state;
    example examples[] = {make_example(20000, 1200, 1190, 0, 1),
                          make_example(100000, 30000, 27000, 0.4, 2)};
    for (example *made = examples; made < examples + 2; made++) {
        const gc_contingency *table = &made->table;
        assert_ok(gc_transport_solve(&made->plan, table, &test_error));
        gc_align_by_transport(table, &made->plan, made->masses);
        const int64_t *prices = made->plan.prices;
        double *sent = calloc(table->rows + table->columns, sizeof *sent);
        double gap = 0;
        for (gc_node row = 0; row < table->rows; row++) {
            for (gc_node at = table->starts[row]; at < table->starts[row + 1]; at++) {
                gc_node column = table->rows + table->cell_columns[at];
                assert_true(prices[row] + prices[column] >= table->cell_counts[at]);
                gap -= made->masses[at] * table->cell_counts[at];
                sent[row] += made->masses[at];
                sent[column] += made->masses[at];
            }
        }
        for (gc_node place = 0; place < table->rows + table->columns; place++) {
            double marginal = 1.0 / (place < table->rows ? table->rows : table->columns);
            assert_true(prices[place] >= 0 && sent[place] <= marginal + 1e-15);
            gap += marginal * (double)prices[place];
        }
        assert_close(gap, 0, 1e-10);
        assert_true(made->plan.pivots > 500);
        free(sent);
        free_example(made);
    }
}

/* A convex problem's optimum is the feasible point of the form that its multipliers give. */
static void assert_quadratic_optimum(example made) {
    const gc_contingency *table = &made.table;
    double *potentials = calloc(table->rows + table->columns, sizeof *potentials);
    assert_ok(gc_transport_solve(&made.plan, table, &test_error));
    assert_ok(
        gc_align_by_quadratic_transport(table, &made.plan, made.masses, potentials, &test_error));
    double *dense = dense_masses(&made);
    for (size_t cell = 0; cell < (size_t)table->rows * table->columns; cell++) {
        size_t row = cell / table->columns;
        double shared = overlap(table, row, cell % table->columns);
        double height = potentials[row] + potentials[table->rows + cell % table->columns] + shared;
        double mass = fmax(0, height) / table->row_sums[row];
        assert_close(dense[cell], shared > 0 ? mass : 0, 1e-12);
        dense[cell] = mass;
    }
    assert_coupling(table, dense, 1e-6 / table->columns);
    free(dense);
    free(potentials);
    free_example(&made);
}

static void quadratic_transport_meets_the_optimality_conditions(void **state) {
    (void)state;
    for (uint64_t seed = 0; seed < 300; seed++) {
        assert_quadratic_optimum(random_example(seed));
    }
    assert_quadratic_optimum(make_example(5000, 300, 270, 0.7, 1));
    assert_quadratic_optimum(make_example(600, 250, 400, 0.5, 2));
}

static void a_failure_inside_glpk_is_a_status(void **state) {
    (void)state;
    example made = make_example(12000, 120, 110, 0, 1);
    glp_mem_limit(1);
    glp_alloc(1, (1 << 20) - 1000);
    assert_int_equal(gc_transport_solve(&made.plan, &made.table, &test_error), GC_FAILED);
    assert_non_null(strstr(test_error.message, "memory"));
    assert_ok(gc_transport_solve(&made.plan, &made.table, &test_error));
    free_example(&made);
}

static void closed_forms_match_a_worked_example(void **state) {
    (void)state;
    gc_partition rows = {7, 2, (gc_node[]){0, 0, 0, 0, 1, 1, 1}};
    gc_partition columns = {7, 3, (gc_node[]){0, 1, 1, 1, 1, 1, 2}};
    gc_contingency table = {0};
    double masses[4];
    assert_ok(gc_contingency_build(&rows, &columns, &table, &test_error));
    gc_align_by_regression(&table, masses);
    assert_memory_equal(masses, ((double[]){0.25, 0.75, 2.0 / 3, 1.0 / 3}), sizeof masses);
    gc_align_by_majority(&table, masses);
    assert_memory_equal(masses, ((double[]){0, 1, 1, 0}), sizeof masses);
    gc_contingency_free(&table);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(glpk_pivots_to_the_dense_optimum),
        cmocka_unit_test(large_plans_meet_the_bound_of_their_prices),
        cmocka_unit_test(quadratic_transport_meets_the_optimality_conditions),
        cmocka_unit_test(a_failure_inside_glpk_is_a_status),
        cmocka_unit_test(closed_forms_match_a_worked_example),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
