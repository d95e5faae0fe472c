/* Solves the transport LP with GLPK's simplex method and column generation. The matrix is totally
 * unimodular and the data are whole numbers, so the flows are too, and the optimum is exact. */
#include "flow.h"

#include <glpk.h>
#include <math.h>
#include <setjmp.h>
#include <string.h>

typedef struct {
    jmp_buf escape;
    gc_error *error;
    bool has_message;
} glpk_session;

/* GLPK prints only when it fails, and its first line is the cause. */
static int keep_message(void *context, const char *text) {
    glpk_session *session = context;
    if (!session->has_message && strstr(text, "no memory")) {
        gc_out_of_memory(session->error);
    } else if (!session->has_message) {
        gc_error_set(session->error, "GLPK failed: %.*s", (int)strcspn(text, "\n"), text);
    }
    session->has_message = true;
    return 1;
}

static void escape(void *context) {
    longjmp(((glpk_session *)context)->escape, 1);
}

typedef struct {
    const gc_flow_problem *problem;
    glp_prob *lp;
    size_t *routes; /* the one behind each of GLPK's columns, from 1 */
    double *prices; /* of the places */
} master_problem;

static void add_route(master_problem *master, size_t index) {
    gc_route route = master->problem->routes[index];
    int column = glp_add_cols(master->lp, 1);
    master->routes[column] = index;
    glp_set_mat_col(master->lp, column, 2, (int[]){0, (int)route.row + 1, (int)route.column + 1},
                    (double[]){0, 1, 1});
    glp_set_col_bnds(master->lp, column, GLP_LO, 0, 0);
    glp_set_obj_coef(master->lp, column, route.profit);
    glp_set_col_stat(master->lp, column, route.basic ? GLP_BS : GLP_NL);
}

static void load_basis(master_problem *master) {
    const gc_flow_problem *problem = master->problem;
    glp_set_obj_dir(master->lp, GLP_MAX);
    glp_add_rows(master->lp, (int)problem->place_count);
    for (int at = 0; at < (int)problem->place_count; at++) {
        glp_set_row_bnds(master->lp, at + 1, GLP_UP, 0, problem->places[at].capacity);
        glp_set_row_stat(master->lp, at + 1, problem->places[at].full ? GLP_NU : GLP_BS);
    }
    for (size_t at = 0; at < problem->route_count; at++) {
        if (problem->routes[at].basic) {
            add_route(master, at);
        }
    }
}

/* Adds the routes that earn more than their prices, and returns whether there were any. */
static bool generate_columns(master_problem *master) {
    const gc_flow_problem *problem = master->problem;
    int before = glp_get_num_cols(master->lp);
    for (int at = 0; at < (int)problem->place_count; at++) {
        master->prices[at] = glp_get_row_dual(master->lp, at + 1);
    }
    for (size_t at = 0; at < problem->route_count; at++) {
        gc_route *route = &problem->routes[at];
        if (!route->basic && route->flow == 0 &&
            route->profit > master->prices[route->row] + master->prices[route->column] + 0.5) {
            add_route(master, at);
            route->flow = GC_NONE; /* marks it as added until its flow is known */
        }
    }
    return glp_get_num_cols(master->lp) > before;
}

static gc_status solve_network(const gc_flow_problem *problem, gc_error *error) {
    master_problem master = {problem, glp_create_prob(),
                             glp_alloc((int)problem->route_count + 1, sizeof(size_t)),
                             glp_alloc((int)problem->place_count, sizeof(double))};
    glp_smcp settings;
    glp_init_smcp(&settings);
    settings.msg_lev = GLP_MSG_OFF;
    /* Steepest-edge pricing has a set-up that a start near the optimum does not repay. */
    settings.pricing = GLP_PT_STD;
    load_basis(&master);
    do {
        int code = glp_simplex(master.lp, &settings);
        if (code != 0 || glp_get_status(master.lp) != GLP_OPT) {
            return gc_fail(error, GC_FAILED, "GLPK could not align the partitions (code %d)", code);
        }
    } while (generate_columns(&master));
    for (int column = glp_get_num_cols(master.lp); column > 0; column--) {
        problem->routes[master.routes[column]].flow =
            (gc_node)lround(glp_get_col_prim(master.lp, column));
    }
    return GC_OK;
}

/* Ending GLPK's environment frees all that it allocated, also after a jump out of an error. */
static gc_status solve_in_session(const gc_flow_problem *problem, gc_error *error) {
    if (glp_init_env() > 1) {
        return gc_out_of_memory(error);
    }
    glpk_session session = {.error = error};
    glp_term_hook(keep_message, &session);
    glp_error_hook(escape, &session);
    if (setjmp(session.escape) != 0) {
        glp_free_env();
        return GC_FAILED;
    }
    gc_status status = solve_network(problem, error);
    glp_free_env();
    return status;
}

gc_status gc_flow_solve(const gc_flow_problem *problem, gc_error *error) {
    if (glp_config("TLS")) {
        return solve_in_session(problem, error);
    }
    gc_status status = GC_OK;
    /* This build of GLPK has one environment for all threads. */
#pragma omp critical(glpk)
    status = solve_in_session(problem, error);
    return status;
}
