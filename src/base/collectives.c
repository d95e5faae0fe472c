/* Data between ranks. It travels in pieces, because MPI counts in 32 bits and allocates buffers as
 * large as a message. */
#include "gclust/base/memory.h"
#include "gclust/base/ranks.h"

#include <string.h>

enum { PIECE = 1 << 22 };

#ifdef GC_MPI

#include <mpi.h>

static int piece_at(size_t done, size_t size) {
    return done >= size ? 0 : size - done < PIECE ? (int)(size - done) : PIECE;
}

static void copy(char *bytes, size_t size, int from, int to) {
    for (size_t done = 0; from != to && done < size; done += PIECE) {
        int piece = piece_at(done, size);
        if (to == GC_ALL_RANKS) {
            MPI_Bcast(bytes + done, piece, MPI_BYTE, from, MPI_COMM_WORLD);
        } else if (gc_ranks().rank == from) {
            MPI_Send(bytes + done, piece, MPI_BYTE, to, 0, MPI_COMM_WORLD);
        } else if (gc_ranks().rank == to) {
            MPI_Recv(bytes + done, piece, MPI_BYTE, from, 0, MPI_COMM_WORLD, MPI_STATUS_IGNORE);
        }
    }
}

static void reduce(char *items, size_t count, gc_reduction how) {
    bool bits = how == GC_RANKS_OR;
    size_t width = bits ? 1 : sizeof(uint64_t);
    MPI_Op operation = bits ? MPI_BOR : how == GC_RANKS_SUM ? MPI_SUM : MPI_MAX;
    for (size_t done = 0; done < count * width; done += PIECE) {
        MPI_Allreduce(MPI_IN_PLACE, items + done, piece_at(done, count * width) / (int)width,
                      bits ? MPI_BYTE : MPI_UINT64_T, operation, MPI_COMM_WORLD);
    }
}

/* `numbers` has room for two for each rank. */
static void fill_in(char *all, const uint64_t *starts, int *numbers) {
    int count = gc_ranks().count;
    if (starts[count] > PIECE) {
        for (int rank = 0; rank < count; rank++) {
            copy(all + starts[rank], starts[rank + 1] - starts[rank], rank, GC_ALL_RANKS);
        }
        return;
    }
    for (int rank = 0; rank < count; rank++) {
        numbers[rank] = (int)(starts[rank + 1] - starts[rank]);
        numbers[count + rank] = (int)starts[rank];
    }
    MPI_Allgatherv(MPI_IN_PLACE, 0, MPI_BYTE, all, numbers, numbers + count, MPI_BYTE,
                   MPI_COMM_WORLD);
}

static void transpose(uint64_t *sizes) {
    MPI_Alltoall(MPI_IN_PLACE, 1, MPI_UINT64_T, sizes, 1, MPI_UINT64_T, MPI_COMM_WORLD);
}

/* Each side counts the pieces of its own parcel, so a rank with nothing more names no peer. */
static void swap(const char *out, size_t out_size, int to, char *in, size_t in_size, int from) {
    for (size_t done = 0; done < out_size || done < in_size; done += PIECE) {
        int sent = piece_at(done, out_size);
        int received = piece_at(done, in_size);
        MPI_Sendrecv(sent ? out + done : out, sent, MPI_BYTE, sent ? to : MPI_PROC_NULL, 0,
                     received ? in + done : in, received, MPI_BYTE, received ? from : MPI_PROC_NULL,
                     0, MPI_COMM_WORLD, MPI_STATUS_IGNORE);
    }
}

#else

/* There is never a second rank. */
#define copy(bytes, size, from, to) ((void)(bytes), (void)(size), (void)(from), (void)(to))
#define reduce(items, count, how) ((void)(items), (void)(count), (void)(how))
#define fill_in(all, starts, numbers) ((void)0)
#define transpose(sizes) ((void)0)
#define swap(out, out_size, to, in, in_size, from) ((void)(out), (void)(to), (void)(from))

#endif

gc_status gc_ranks_copy(gc_status status, void *bytes, size_t size, int from, int to,
                        gc_error *error) {
    status = gc_ranks_agree(status, error);
    if (status == GC_OK && gc_ranks().count > 1) {
        copy(bytes, size, from, to);
    }
    return status;
}

gc_status gc_ranks_reduce(gc_status status, void *items, size_t count, gc_reduction how,
                          gc_error *error) {
    status = gc_ranks_agree(status, error);
    if (status == GC_OK && gc_ranks().count > 1) {
        reduce(items, count, how);
    }
    return status;
}

gc_status gc_ranks_compare(uint64_t value, bool *same, gc_error *error) {
    uint64_t bits[2] = {value, ~value};
    gc_status status = gc_ranks_reduce(GC_OK, bits, sizeof bits, GC_RANKS_OR, error);
    *same = bits[0] == ~bits[1];
    return status;
}

/* Turns the sizes after the first entry into where each parcel starts. */
static void accumulate(uint64_t *starts) {
    starts[0] = 0;
    for (int rank = 0; rank < gc_ranks().count; rank++) {
        starts[rank + 1] += starts[rank];
    }
}

gc_status gc_ranks_concatenate(gc_status status, const void *own, size_t size, void *all,
                               size_t *total, gc_error *error) {
    gc_rank_layout ranks = gc_ranks();
    size_t count = (size_t)ranks.count;
    uint64_t *starts = gc_alloc_zeroed(count + 1, sizeof *starts);
    int *numbers = gc_alloc(2 * count, sizeof *numbers);
    if (starts && numbers) {
        starts[ranks.rank + 1] = size;
    } else if (status == GC_OK) {
        status = gc_out_of_memory(error);
    }
    status = gc_ranks_reduce(status, starts, count + 1, GC_RANKS_SUM, error);
    if (status == GC_OK && starts) {
        accumulate(starts);
        if (size > 0 && own != (char *)all + starts[ranks.rank]) {
            memmove((char *)all + starts[ranks.rank], own, size);
        }
        if (count > 1 && starts[count] > 0) {
            fill_in(all, starts, numbers);
        }
    }
    if (total) {
        *total = status == GC_OK && starts ? starts[count] : 0;
    }
    free(starts);
    free(numbers);
    return status;
}

gc_status gc_ranks_exchange(gc_status status, const gc_parcels *sent, gc_parcels *received,
                            gc_error *error) {
    gc_rank_layout ranks = gc_ranks();
    status = gc_ranks_agree(status, error);
    if (status != GC_OK) {
        return status;
    }
    const uint64_t *out = sent->starts;
    uint64_t *in = received->starts;
    for (int rank = 0; rank < ranks.count; rank++) {
        in[rank + 1] = out[rank + 1] - out[rank];
    }
    if (ranks.count > 1) {
        transpose(in + 1);
    }
    accumulate(in);
    bool room = gc_reserve(&received->bytes, &received->capacity, in[ranks.count] + 1, 1);
    status = gc_ranks_agree(room ? GC_OK : gc_out_of_memory(error), error);
    if (status == GC_OK && in[ranks.rank + 1] > in[ranks.rank]) {
        memcpy(received->bytes + in[ranks.rank], sent->bytes + out[ranks.rank],
               in[ranks.rank + 1] - in[ranks.rank]);
    }
    for (int step = 1; status == GC_OK && step < ranks.count; step++) {
        int to = (ranks.rank + step) % ranks.count;
        int from = (ranks.rank + ranks.count - step) % ranks.count;
        swap(sent->bytes + out[to], out[to + 1] - out[to], to, received->bytes + in[from],
             in[from + 1] - in[from], from);
    }
    return status;
}

gc_status gc_ranks_shift(gc_status status, int distance, const void *sent, size_t *size,
                         void **received, gc_error *error) {
    gc_rank_layout ranks = gc_ranks();
    int to = (ranks.rank + distance) % ranks.count;
    int from = (ranks.rank + ranks.count - distance) % ranks.count;
    size_t coming = 0;
    *received = NULL;
    status = gc_ranks_agree(status, error);
    if (status == GC_OK) {
        swap((const char *)size, sizeof *size, to, (char *)&coming, sizeof coming, from);
        *received = gc_alloc(coming, 1);
        status = gc_ranks_agree(*received ? GC_OK : gc_out_of_memory(error), error);
    }
    if (status == GC_OK) {
        swap(sent, *size, to, *received, coming, from);
    }
    *size = status == GC_OK ? coming : 0;
    return status;
}
