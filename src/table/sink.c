#include "gclust/table/sink.h"

#include "gclust/base/parallel.h"

#include <errno.h>
#include <stdarg.h>
#include <stdatomic.h>

enum { CHUNK_SIZE = 1 << 14 };

void gc_put_formatted(gc_sink *sink, const char *format, ...) {
    va_list arguments;
    va_start(arguments, format);
    size_t size = (size_t)vsnprintf(NULL, 0, format, arguments) + 1;
    va_end(arguments);
    char *room = gc_sink_room(sink, size);
    va_start(arguments, format);
    sink->length += room ? (size_t)vsnprintf(room, size, format, arguments) : 0;
    va_end(arguments);
}

bool gc_write_bytes(gc_output *output, const void *bytes, size_t length) {
    if (!output->cause && length > 0 && fwrite(bytes, 1, length, output->stream) != length) {
        output->cause = errno ? errno : EIO;
    }
    return !output->cause;
}

gc_status gc_write_sink(gc_output *output, gc_sink *sink, gc_error *error) {
    bool failed = sink->failed;
    if (!failed) {
        gc_write_bytes(output, sink->bytes, sink->length);
    }
    free(sink->bytes);
    *sink = (gc_sink){0};
    return failed ? gc_out_of_memory(error) : GC_OK;
}

static uint64_t size_before(const gc_items *items, size_t item) {
    return item + (items->sizes_before ? items->sizes_before[item] : 0);
}

/* The first item that starts at or after `size`. */
static size_t item_at(const gc_items *items, uint64_t size) {
    size_t low = 0;
    size_t high = items->count;
    while (low < high) {
        size_t middle = low + (high - low) / 2;
        if (size_before(items, middle) < size) {
            low = middle + 1;
        } else {
            high = middle;
        }
    }
    return low;
}

gc_status gc_write_items(gc_output *output, gc_items items, gc_error *error) {
    uint64_t total = size_before(&items, items.count);
    atomic_bool stopped = false;
    bool failed = false;
#pragma omp parallel num_threads(gc_threads_for(total))
    {
        gc_sink sink = {0};
#pragma omp for ordered schedule(dynamic)
        for (uint64_t start = 0; start < total; start += CHUNK_SIZE) {
            size_t end = stopped ? 0 : item_at(&items, start + CHUNK_SIZE);
            sink.length = 0;
            for (size_t item = item_at(&items, start); item < end; item++) {
                items.put(&sink, item, items.context);
            }
#pragma omp ordered
            {
                failed |= sink.failed;
                stopped = failed || !gc_write_bytes(output, sink.bytes, sink.length);
            }
        }
        free(sink.bytes);
    }
    return failed ? gc_out_of_memory(error) : GC_OK;
}
