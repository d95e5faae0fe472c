/* Open addressing without locks. A slot holds the top bits of a hash and the place of a record;
 * a thread writes its record first, and then claims the slot. */
#include "gclust/graph/name_set.h"

#include "gclust/base/memory.h"
#include "gclust/base/parallel.h"
#include "gclust/base/random.h"

#include <sys/random.h>

typedef struct {
    uint32_t number;
    uint32_t length;
    char bytes[];
} record;

enum { PLACE_BITS = 40, FIRST_SLOTS = 1 << 10, GROWTH = 4 };
#define PLACE_MASK (((uint64_t)1 << PLACE_BITS) - 1)

static uint64_t fold(uint64_t a, uint64_t b) {
    __extension__ unsigned __int128 product = (unsigned __int128)a * b;
    return (uint64_t)product ^ (uint64_t)(product >> 64);
}

/* Multiply and fold, with a secret in both factors. */
static inline uint64_t hash_text(const gc_name_set *set, gc_text text) {
    uint64_t state = set->key[1] + text.length * set->key[0];
    uint64_t last = 0;
    if (text.length >= 8) {
        for (size_t at = 0; at + 8 < text.length; at += 8) {
            state = fold(gc_load_word(text.bytes + at) ^ set->key[0], state) ^ set->key[1];
        }
        last = gc_load_word(gc_text_end(text) - 8);
    } else if (text.length >= 4) {
        uint32_t halves[2];
        memcpy(&halves[0], text.bytes, 4);
        memcpy(&halves[1], gc_text_end(text) - 4, 4);
        last = (uint64_t)halves[0] << 32 | halves[1];
    } else {
        for (size_t at = 0; at < text.length; at++) {
            last = last << 8 | (uint8_t)text.bytes[at];
        }
    }
    return gc_random_at(fold(last ^ set->key[0], state), 0);
}

static record *record_in(const gc_name_set *set, uint64_t slot) {
    return (record *)(void *)(set->records + (slot & PLACE_MASK));
}

static gc_text text_in(const gc_name_set *set, uint64_t slot) {
    const record *entry = record_in(set, slot);
    return (gc_text){entry->bytes, entry->length};
}

static size_t record_size(size_t length) {
    return sizeof(record) + (length + 3) / 4 * 4;
}

static bool slot_holds(const gc_name_set *set, uint64_t slot, uint64_t hash, gc_text text) {
    return (slot ^ hash) >> PLACE_BITS == 0 && gc_text_equal(text_in(set, slot), text);
}

/* Adds to a shared counter, unless that would pass `limit`. */
static bool claim(size_t *counter, size_t amount, size_t limit, size_t *before) {
    *before = __atomic_load_n(counter, __ATOMIC_RELAXED);
    while (*before + amount <= limit) {
        if (__atomic_compare_exchange_n(counter, before, *before + amount, true, __ATOMIC_RELAXED,
                                        __ATOMIC_RELAXED)) {
            return true;
        }
    }
    return false;
}

static inline uint32_t find(const gc_name_set *set, gc_text text, uint64_t hash) {
    for (uint64_t at = hash;; at++) {
        uint64_t slot = __atomic_load_n(&set->slots[at & (set->slot_count - 1)], __ATOMIC_ACQUIRE);
        if (slot == 0 || slot_holds(set, slot, hash, text)) {
            return slot ? record_in(set, slot)->number : GC_NONE;
        }
    }
}

/* Writes a record at `place`, and gives it a slot unless another thread has been quicker. */
static void insert(gc_name_set *set, gc_text text, uint64_t hash, size_t place, size_t number) {
    record *entry = record_in(set, place);
    *entry = (record){(uint32_t)number, (uint32_t)text.length};
    if (text.length > 0) {
        memcpy(entry->bytes, text.bytes, text.length);
    }
    for (uint64_t at = hash;; at++) {
        uint64_t *home = &set->slots[at & (set->slot_count - 1)];
        uint64_t slot = __atomic_load_n(home, __ATOMIC_ACQUIRE);
        if ((slot == 0 && __atomic_compare_exchange_n(home, &slot, (hash & ~PLACE_MASK) | place,
                                                      false, __ATOMIC_ACQ_REL, __ATOMIC_ACQUIRE)) ||
            slot_holds(set, slot, hash, text)) {
            return;
        }
    }
}

/* Adds the texts that have no number. They take their room together, because many threads would
 * queue for the counters. */
static bool add_missing(gc_name_set *set, const gc_text *texts, const uint64_t *hashes,
                        size_t count, uint32_t *numbers) {
    size_t fresh[GC_NAME_BATCH];
    size_t fresh_count = 0;
    size_t bytes = 0;
    for (size_t at = 0; at < count; at++) {
        bool known = numbers[at] != GC_NONE;
        for (size_t other = fresh_count; !known && other-- > 0;) {
            known =
                hashes[fresh[other]] == hashes[at] && gc_text_equal(texts[fresh[other]], texts[at]);
        }
        if (!known) {
            fresh[fresh_count++] = at;
            bytes += record_size(texts[at].length);
        }
    }
    size_t place = 0;
    size_t number = 0;
    if (!claim(&set->record_bytes, bytes, set->record_capacity, &place) ||
        !claim(&set->count, fresh_count, set->slot_count / 2, &number)) {
        return false;
    }
    for (size_t at = 0; at < fresh_count; at++) {
        insert(set, texts[fresh[at]], hashes[fresh[at]], place, number + at);
        place += record_size(texts[fresh[at]].length);
    }
    for (size_t at = 0; at < count; at++) {
        numbers[at] = numbers[at] == GC_NONE ? find(set, texts[at], hashes[at]) : numbers[at];
    }
    return true;
}

bool gc_name_set_add_batch(gc_name_set *set, const gc_text *texts, size_t count,
                           uint32_t *numbers) {
    if (!set->slots) {
        return count == 0;
    }
    uint64_t hashes[GC_NAME_BATCH];
    uint64_t mask = set->slot_count - 1;
    for (size_t at = 0; at < count; at++) {
        hashes[at] = hash_text(set, texts[at]);
        __builtin_prefetch(&set->slots[hashes[at] & mask]);
    }
    for (size_t at = 0; at < count; at++) {
        uint64_t slot = __atomic_load_n(&set->slots[hashes[at] & mask], __ATOMIC_RELAXED);
        __builtin_prefetch(record_in(set, slot));
    }
    bool missing = false;
    for (size_t at = 0; at < count; at++) {
        numbers[at] = find(set, texts[at], hashes[at]);
        missing |= numbers[at] == GC_NONE;
    }
    return !missing || add_missing(set, texts, hashes, count, numbers);
}

static void choose_key(gc_name_set *set) {
    if (getentropy(set->key, sizeof set->key) != 0) {
        set->key[0] = gc_random_at((uintptr_t)set, (uint64_t)(omp_get_wtime() * 1e9));
        set->key[1] = gc_random_at(set->key[0], (uintptr_t)set->records);
    }
}

static bool move_slots(gc_name_set *set, size_t slot_count) {
    uint64_t *slots = gc_alloc_zeroed(slot_count, sizeof *slots);
    if (!slots) {
        return false;
    }
#pragma omp parallel for num_threads(gc_threads_for(set->slot_count))
    for (size_t old = 0; old < set->slot_count; old++) {
        uint64_t slot = set->slots[old];
        __builtin_prefetch(record_in(set, set->slots[(old + 32) & (set->slot_count - 1)]));
        uint64_t at = slot ? hash_text(set, text_in(set, slot)) : 0;
        while (slot && !__sync_bool_compare_and_swap(&slots[at & (slot_count - 1)], 0, slot)) {
            at++;
        }
    }
    free(set->slots);
    set->slots = slots;
    set->slot_count = slot_count;
    return true;
}

gc_status gc_name_set_reserve(gc_name_set *set, size_t texts, size_t bytes, gc_error *error) {
    if (set->count + texts >= GC_MAX_NODES) {
        return gc_fail(error, GC_BAD_INPUT, "there are more than %u names", GC_MAX_NODES);
    }
    if (!set->records) {
        set->record_bytes = sizeof(record); /* so that no slot in use is 0 */
        choose_key(set);
    }
    size_t slot_count = set->slots ? set->slot_count : FIRST_SLOTS;
    while (slot_count / 2 < set->count + texts) {
        slot_count *= 2;
    }
    size_t needed = set->record_bytes + bytes + texts * record_size(1);
    if (!gc_reserve(&set->records, &set->record_capacity, needed, 1) ||
        (slot_count > set->slot_count && !move_slots(set, slot_count))) {
        return gc_out_of_memory(error);
    }
    return GC_OK;
}

gc_status gc_name_set_grow(gc_name_set *set, gc_error *error) {
    size_t texts = (GROWTH - 1) * set->count + (set->count == 0 ? FIRST_SLOTS : 0);
    if (set->count + texts >= GC_MAX_NODES && set->count + 1 < GC_MAX_NODES) {
        texts = GC_MAX_NODES - 1 - set->count;
    }
    /* With room to spare in the slots, it was the records that ran out. */
    size_t bytes = set->count < set->slot_count / 2 ? set->record_capacity : 0;
    return gc_name_set_reserve(set, texts, bytes + (GROWTH - 1) * set->record_bytes, error);
}

gc_status gc_name_set_add(gc_name_set *set, gc_text text, uint32_t *number, gc_error *error) {
    gc_status status = gc_name_set_reserve(set, 1, text.length, error);
    if (status == GC_OK) {
        gc_name_set_add_batch(set, &text, 1, number);
    }
    return status;
}

uint32_t gc_name_set_find(const gc_name_set *set, gc_text text) {
    return set->slots ? find(set, text, hash_text(set, text)) : GC_NONE;
}

void gc_name_set_list(const gc_name_set *set, gc_text *texts) {
#pragma omp parallel for num_threads(gc_threads_for(set->slot_count))
    for (size_t at = 0; at < set->slot_count; at++) {
        __builtin_prefetch(record_in(set, set->slots[(at + 32) & (set->slot_count - 1)]));
        if (set->slots[at]) {
            texts[record_in(set, set->slots[at])->number] = text_in(set, set->slots[at]);
        }
    }
}

void gc_name_set_free(gc_name_set *set) {
    free(set->slots);
    free(set->records);
    *set = (gc_name_set){0};
}
