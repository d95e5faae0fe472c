/* OpenBLAS maps a large buffer for each call in progress. It has a fixed table of them, and when a
 * mapping fails (under `ulimit -v`) it tries again for ever. So callers pass a gate, which lets a
 * further one in only while the table and the address space have room. */
#include "gclust/linalg/blas.h"

#include "gclust/base/memory.h"

#include <cblas.h>
#include <lapacke.h>
#include <omp.h>
#include <pthread.h>
#include <string.h>
#include <sys/mman.h>
#include <sys/resource.h>

enum {
    MOST_CALLERS = 48,
    BUFFER_BYTES = 136 << 20, /* a little more than OpenBLAS asks for on x86-64 */
};

static pthread_mutex_t gate = PTHREAD_MUTEX_INITIALIZER;
static pthread_cond_t caller_left = PTHREAD_COND_INITIALIZER;
static size_t callers;
static bool prepared;
static bool limited;

static bool is_unlimited(int resource) {
    struct rlimit limit;
    return getrlimit(resource, &limit) == 0 && limit.rlim_cur == RLIM_INFINITY;
}

static bool has_room(size_t buffers) {
    void *trial = mmap(NULL, buffers * BUFFER_BYTES, PROT_READ | PROT_WRITE,
                       MAP_PRIVATE | MAP_ANONYMOUS | MAP_NORESERVE, -1, 0);
    return trial != MAP_FAILED && munmap(trial, buffers * BUFFER_BYTES) == 0;
}

gc_status gc_blas_prepare(gc_error *error) {
    pthread_mutex_lock(&gate);
    if (!prepared && has_room(2)) {
        /* OpenBLAS keeps the buffer that this call maps, so one caller can always work. */
        double one = 1;
        double square = 0;
        int threads = omp_get_max_threads();
        openblas_set_num_threads(1);
        cblas_dsyrk(CblasRowMajor, CblasUpper, CblasNoTrans, 1, 1, 1, &one, 1, 0, &square, 1);
        omp_set_num_threads(threads); /* an OpenBLAS built on OpenMP has set ours to 1 as well */
        limited = !is_unlimited(RLIMIT_AS) || !is_unlimited(RLIMIT_DATA);
        prepared = true;
    }
    bool ready = prepared;
    pthread_mutex_unlock(&gate);
    return ready ? GC_OK : gc_out_of_memory(error);
}

/* Those inside may not have mapped their buffers yet, and other threads allocate meanwhile: hence
 * room for twice as many. */
static void enter(void) {
    pthread_mutex_lock(&gate);
    while (callers >= MOST_CALLERS || (limited && callers > 0 && !has_room(2 * (callers + 1)))) {
        pthread_cond_wait(&caller_left, &gate);
    }
    callers++;
    pthread_mutex_unlock(&gate);
}

static void leave(void) {
    pthread_mutex_lock(&gate);
    callers--;
    pthread_cond_signal(&caller_left);
    pthread_mutex_unlock(&gate);
}

void gc_blas_row_products(gc_matrix left, gc_matrix right, gc_matrix result) {
    enter();
    cblas_dgemm(CblasRowMajor, CblasNoTrans, CblasTrans, (blasint)left.rows, (blasint)right.rows,
                (blasint)left.columns, 1, left.values, (blasint)left.stride, right.values,
                (blasint)right.stride, 0, result.values, (blasint)result.stride);
    leave();
}

void gc_blas_add_column_products(gc_matrix left, gc_matrix right, gc_matrix result) {
    enter();
    cblas_dgemm(CblasRowMajor, CblasTrans, CblasNoTrans, (blasint)left.columns,
                (blasint)right.columns, (blasint)left.rows, 1, left.values, (blasint)left.stride,
                right.values, (blasint)right.stride, 1, result.values, (blasint)result.stride);
    leave();
}

/* Of the BLAS, dstemr and dsteqr use only copies, swaps and scalings, so their results do not
 * depend on the CPU. The first takes quadratic time, but may give up on tight clusters. */
gc_status gc_blas_tridiagonal_eigen(const double *diagonal, const double *beside, double *values,
                                    gc_matrix vectors, gc_error *error) {
    size_t size = vectors.rows;
    double *reals = gc_alloc(20 * size, sizeof *reals);
    lapack_int *integers = gc_alloc(12 * size, sizeof *integers);
    if (!reals || !integers) {
        free(reals);
        free(integers);
        return gc_out_of_memory(error);
    }
    lapack_int order = (lapack_int)size;
    lapack_int stride = (lapack_int)vectors.stride;
    lapack_int found = 0;
    lapack_logical high_accuracy = 0;
    memcpy(reals, diagonal, size * sizeof *reals);
    memcpy(reals + size, beside, size * sizeof *reals);
    lapack_int failure =
        LAPACKE_dstemr_work(LAPACK_COL_MAJOR, 'V', 'A', order, reals, reals + size, 0, 0, 0, 0,
                            &found, values, vectors.values, stride, order, integers, &high_accuracy,
                            reals + 2 * size, 18 * order, integers + 2 * size, 10 * order);
    if (failure) {
        memcpy(values, diagonal, size * sizeof *reals);
        memcpy(reals, beside, size * sizeof *reals);
        failure = LAPACKE_dsteqr_work(LAPACK_COL_MAJOR, 'I', order, values, reals, vectors.values,
                                      stride, reals + size);
    }
    free(reals);
    free(integers);
    return failure ? gc_fail(error, GC_FAILED, "the eigensolver did not converge") : GC_OK;
}
