/* Solves the transport LP with GLPK's simplex method. The matrix is totally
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

static glp_prob *load(const gc_flow_problem *problem) {
    glp_prob *lp = glp_create_prob();
    glp_set_obj_dir(lp, GLP_MAX);
    glp_add_rows(lp, (int)problem->depot_count);
    glp_add_cols(lp, (int)problem->route_count);
    for (int row = 1; row <= (int)problem->depot_count; row++) {
        gc_depot depot = problem->depots[row - 1];
        glp_set_row_bnds(lp, row, GLP_UP, 0, (double)depot.capacity);
        glp_set_row_stat(lp, row, depot.full ? GLP_NU : GLP_BS);
    }
    for (int column = 1; column <= (int)problem->route_count; column++) {
        gc_route route = problem->routes[column - 1];
        int rows[] = {0, (int)route.ends[0] + 1, (int)route.ends[1] + 1};
        glp_set_mat_col(lp, column, 2, rows, (double[]){0, 1, 1});
        glp_set_col_bnds(lp, column, GLP_LO, 0, 0);
        glp_set_obj_coef(lp, column, route.profit);
        glp_set_col_stat(lp, column, route.basic ? GLP_BS : GLP_NL);
    }
    return lp;
}

static gc_status solve_network(gc_flow_problem *problem, gc_error *error) {
    glp_prob *lp = load(problem);
    glp_smcp settings;
    glp_init_smcp(&settings);
    settings.msg_lev = GLP_MSG_OFF;
    /* Steepest-edge pricing has a set-up that a start near the optimum does not repay. */
    settings.pricing = GLP_PT_STD;
    /* Nothing is rounded, and a tolerance in proportion to a capacity would hide small flows. */
    settings.r_test = GLP_RT_STD;
    settings.tol_bnd = 1e-14;
    int code = glp_simplex(lp, &settings);
    if (code != 0 || glp_get_status(lp) != GLP_OPT) {
        return gc_fail(error, GC_FAILED, "GLPK could not align the partitions (code %d)", code);
    }
    for (int row = 1; row <= (int)problem->depot_count; row++) {
        problem->depots[row - 1].full = glp_get_row_stat(lp, row) != GLP_BS;
    }
    for (int column = 1; column <= (int)problem->route_count; column++) {
        problem->routes[column - 1].basic = glp_get_col_stat(lp, column) == GLP_BS;
        problem->routes[column - 1].flow = (uint64_t)llround(glp_get_col_prim(lp, column));
    }
    problem->pivots = (uint64_t)glp_get_it_cnt(lp);
    return GC_OK;
}

/* Ending GLPK's environment frees all that it allocated, also after a jump out of an error. */
static gc_status solve_in_session(gc_flow_problem *problem, gc_error *error) {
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

gc_status gc_flow_solve(gc_flow_problem *problem, gc_error *error) {
    if (glp_config("TLS")) {
        return solve_in_session(problem, error);
    }
    gc_status status = GC_OK;
    /* This build of GLPK has one environment for all threads. */
#pragma omp critical(glpk)
    status = solve_in_session(problem, error);
    return status;
}
