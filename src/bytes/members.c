/* The members of a compressed file, unpacked side by side. Nothing says where they start, so
 * threads try places that look like it. What a thread unpacks is kept only if the member before it
 * ends just there. Any other outcome is found again in its turn, so it is the one that one thread
 * would give. */
#include "decompress.h"

#include "gclust/base/memory.h"
#include "gclust/base/parallel.h"

enum { STRETCH = 1 << 18, TRIES_PER_THREAD = 8, LIKELY_RATIO = 8 };

/* From `start` to the end of the member that reaches `goal`. */
typedef struct {
    const char *start;
    const char *goal;
    const char *end; /* NULL if it failed, or is not kept */
    unpacked own;
    size_t place; /* in the result */
} attempt;

typedef struct {
    const gc_codec *codec;
    gc_text rest;
    const char **starts; /* the first likely one in each stretch, without those that have none */
    size_t start_count;
    size_t passed;
    attempt *attempts;
    size_t most_attempts;
} unpacking;

static const char *first_start(const gc_codec *codec, const char *at, const char *stop,
                               const char *end) {
    for (; (at = memchr(at, codec->first_byte, (size_t)(stop - at))); at++) {
        if (end - at >= GC_MEMBER_SIGN && codec->starts_member(at)) {
            return at;
        }
    }
    return NULL;
}

static void find_starts(unpacking *job, size_t stretches) {
#pragma omp parallel for num_threads(gc_threads_for(job->rest.length / 16))
    for (size_t index = 0; index < stretches; index++) {
        const char *at = job->rest.bytes + index * STRETCH;
        const char *end = gc_text_end(job->rest);
        job->starts[index] =
            first_start(job->codec, at, end - at > STRETCH ? at + STRETCH : end, end);
    }
    for (size_t index = 0; index < stretches; index++) {
        job->starts[job->start_count] = job->starts[index];
        job->start_count += job->starts[index] != NULL;
    }
}

/* The first attempt starts where the data is known to go on. The others share the limit. */
static size_t plan_attempts(unpacking *job, const unpacked *out) {
    const char *start = job->rest.bytes;
    while (job->passed < job->start_count && job->starts[job->passed] <= start) {
        job->passed++;
    }
    size_t left = job->start_count - job->passed;
    size_t count = left < job->most_attempts ? left + 1 : job->most_attempts;
    size_t limit = out->limit > out->length ? (out->limit - out->length) / count : 0;
    for (size_t at = 0; at < count; at++) {
        const char *goal = at < left ? job->starts[job->passed + at] : gc_text_end(job->rest);
        job->attempts[at] = (attempt){start, goal, .own.limit = limit};
        start = goal;
    }
    return count;
}

static unpack_outcome make_attempt(const unpacking *job, attempt *try, unpacked *out) {
    gc_text rest = gc_text_between(try->start, gc_text_end(job->rest));
    unpack_outcome outcome = UNPACK_DONE;
    while (outcome == UNPACK_DONE && rest.bytes < try->goal && !gc_only_zeros(rest)) {
        outcome = job->codec->member(&rest, out);
    }
    try->end = outcome == UNPACK_DONE ? rest.bytes : NULL;
    return outcome;
}

/* Returns the length of the result with the attempts that join up. */
static size_t chain_attempts(unpacking *job, size_t count, size_t length) {
    const char *at = job->attempts[0].end;
    for (attempt *try = job->attempts + 1; try < job->attempts + count; try++) {
        try->end = try->start == at ? try->end : NULL;
        try->place = length;
        length += try->end ? try->own.length : 0;
        at = try->end ? try->end : at;
    }
    job->rest = gc_text_between(at, gc_text_end(job->rest));
    return length;
}

static unpack_outcome unpack_wave(unpacking *job, unpacked *out) {
    size_t count = plan_attempts(job, out);
    unpack_outcome outcome = UNPACK_DONE;
#pragma omp parallel for schedule(dynamic) if (count > 1)
    for (size_t at = 0; at < count; at++) {
        attempt *try = &job->attempts[at];
        if (at == 0) {
            outcome = make_attempt(job, try, out);
        } else if (gc_unpack_room(&try->own, LIKELY_RATIO * (size_t)(try->goal - try->start)) ==
                   UNPACK_DONE) {
            make_attempt(job, try, &try->own);
        }
    }
    size_t length = outcome == UNPACK_DONE ? chain_attempts(job, count, out->length) : 0;
    if (length > out->length) {
        outcome = gc_unpack_room(out, length - out->length);
    }
#pragma omp parallel for schedule(dynamic) if (count > 1)
    for (size_t at = 1; at < count; at++) {
        attempt *try = &job->attempts[at];
        if (outcome == UNPACK_DONE && try->end) {
            memcpy(out->bytes + try->place, try->own.bytes, try->own.length);
        }
        free(try->own.bytes);
    }
    out->length = outcome == UNPACK_DONE ? length : out->length;
    return outcome;
}

unpack_outcome gc_decompress(const gc_codec *codec, gc_text packed, unpacked *out) {
    size_t threads = (size_t)omp_get_max_threads();
    size_t stretches =
        codec->starts_member && threads > 1 ? (packed.length + STRETCH - 1) / STRETCH : 0;
    unpacking job = {codec, packed, gc_alloc(stretches, sizeof *job.starts),
                     .most_attempts = TRIES_PER_THREAD * threads};
    job.attempts = gc_alloc(job.most_attempts, sizeof *job.attempts);
    unpack_outcome outcome = job.starts && job.attempts ? UNPACK_DONE : UNPACK_NO_MEMORY;
    if (outcome == UNPACK_DONE) {
        find_starts(&job, stretches);
    }
    while (outcome == UNPACK_DONE && !gc_only_zeros(job.rest)) {
        outcome = unpack_wave(&job, out);
    }
    free((void *)job.starts);
    free(job.attempts);
    return outcome;
}
