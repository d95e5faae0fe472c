/* A hash table that gives each distinct text a number. Its hash has a secret key, so no file can
 * make it slow. The numbers depend on the order of arrival, and must not reach a result. */
#ifndef GCLUST_NAME_SET_H
#define GCLUST_NAME_SET_H

#include "gclust/base/text.h"
#include "gclust/graph/graph.h"

/* Starts zeroed. */
typedef struct {
    uint64_t *slots;
    char *records; /* copies of the texts */
    size_t slot_count;
    size_t record_capacity;
    uint64_t key[2];
    char apart[64]; /* keeps what threads write off the cache line that they all read */
    size_t record_bytes;
    size_t count; /* numbers given out; threads that race for one text may leave gaps */
} gc_name_set;

/* For one thread. New texts get 0, 1, 2 and so on. */
gc_status gc_name_set_add(gc_name_set *set, gc_text text, uint32_t *number, gc_error *error);

/* Makes room for so many further texts, of `bytes` in all. Not while others use the set. */
gc_status gc_name_set_reserve(gc_name_set *set, size_t texts, size_t bytes, gc_error *error);

/* Makes several times as much room, after gc_name_set_add_batch found none. */
gc_status gc_name_set_grow(gc_name_set *set, gc_error *error);

/* Texts in a batch wait for memory together, not one after another. */
enum { GC_NAME_BATCH = 64 };

/* For any number of threads at once. False if the set is full: grow it and ask again. */
bool gc_name_set_add_batch(gc_name_set *set, const gc_text *texts, size_t count, uint32_t *numbers);

/* GC_NONE if the text is absent. */
uint32_t gc_name_set_find(const gc_name_set *set, gc_text text);

/* Fills `texts[number]` for each text. Gaps are left as they are. */
void gc_name_set_list(const gc_name_set *set, gc_text *texts);

void gc_name_set_free(gc_name_set *set);

#endif
