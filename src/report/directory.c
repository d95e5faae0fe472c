/* The nodes that the page knows by name, with their clusters. If not all fit, the central members
 * of the listed clusters go first, and then the nodes of highest volume. */
#include "page.h"

static const int64_t LARGEST_EXACT = INT64_C(1) << 52; /* in JavaScript, also as a difference */

gc_text gc_page_name(const gc_page *page, gc_node node, gc_name_buffer *buffer) {
    const gc_names *labels = page->request->labels;
    gc_text label = labels ? gc_name(labels, node, buffer) : (gc_text){0};
    return label.length > 0 ? label : gc_name(page->names, node, buffer);
}

/* Each node's turn, from 1; NULL when memory ran out. */
static gc_node *take_turns(const gc_page *page) {
    gc_node *turns = gc_alloc_zeroed(page->graph->nodes, sizeof *turns);
    gc_node next = 1;
    for (size_t place = 0; turns && place < GC_CENTRAL_MEMBERS; place++) {
        for (const gc_view *view = page->views; view < page->views + page->view_count; view++) {
            for (gc_node rank = 0; rank < view->listed; rank++) {
                gc_node node = view->profiles[rank].central[place].item;
                if (node != GC_NONE && !turns[node]) {
                    turns[node] = next++;
                }
            }
        }
    }
    for (gc_node at = 0; turns && at < page->graph->nodes; at++) {
        if (!turns[page->by_volume[at].item]) {
            turns[page->by_volume[at].item] = next++;
        }
    }
    return turns;
}

typedef struct {
    gc_node *nodes; /* in rising order */
    size_t count;
} selection;

static void add_texts(gc_sink *json, const char *key, const gc_names *names, selection chosen) {
    gc_json_open(json, key, '[');
    for (size_t at = 0; at < chosen.count; at++) {
        gc_name_buffer buffer;
        gc_json_text(json, gc_name(names, chosen.nodes[at], &buffer), GC_LONGEST_NAME);
    }
    gc_json_close(json, ']');
}

/* Numbers rise, so each is packed as the step from the one before. */
static void add_names(gc_sink *json, const gc_names *names, selection chosen) {
    const int64_t *numbers = names->numbers;
    if (!numbers || numbers[0] < -LARGEST_EXACT || numbers[names->count - 1] > LARGEST_EXACT) {
        add_texts(json, "names", names, chosen);
        return;
    }
    int64_t previous = numbers[0];
    gc_json_key(json, "leastNumber");
    gc_json_whole(json, previous);
    gc_json_open(json, "numberSteps", '"');
    for (size_t at = 0; at < chosen.count; previous = numbers[chosen.nodes[at++]]) {
        gc_json_pack(json, (uint64_t)(numbers[chosen.nodes[at]] - previous));
    }
    gc_json_close(json, '"');
}

/* For each node twice each of its ranks + 1, plus 1 if another follows; 0 if it has none. */
static void add_memberships(gc_sink *json, const gc_cover *cover, selection chosen) {
    gc_json_open(json, NULL, '"');
    for (size_t at = 0; at < chosen.count; at++) {
        uint64_t start = cover->offsets[chosen.nodes[at]];
        uint64_t end = cover->offsets[chosen.nodes[at] + 1];
        if (start == end) {
            gc_json_pack(json, 0);
        }
        for (uint64_t own = start; own < end; own++) {
            gc_json_pack(json, 2 * ((uint64_t)cover->labels[own] + 1) + (own + 1 < end));
        }
    }
    gc_json_close(json, '"');
}

static void add_selection(gc_page *page, selection chosen) {
    gc_sink *json = &page->json;
    gc_json_open(json, "directory", '{');
    gc_json_count(json, "count", chosen.count);
    if (chosen.count < page->graph->nodes) {
        gc_json_open(json, "nodeSteps", '"');
        for (size_t at = 0; at < chosen.count; at++) {
            gc_json_pack(json, chosen.nodes[at] - (at > 0 ? chosen.nodes[at - 1] : 0));
        }
        gc_json_close(json, '"');
    }
    add_names(json, page->names, chosen);
    if (page->request->labels) {
        add_texts(json, "labels", page->request->labels, chosen);
    }
    gc_json_open(json, "memberships", '[');
    for (size_t view = 0; view < page->view_count; view++) {
        add_memberships(json, &page->views[view].cover, chosen);
    }
    gc_json_close(json, ']');
    gc_json_close(json, '}');
}

gc_status gc_page_add_directory(gc_page *page, size_t budget, gc_error *error) {
    gc_node nodes = page->graph->nodes;
    size_t most = budget / (1 + page->view_count); /* no node takes fewer bytes */
    most = most < nodes ? most : nodes;
    gc_node *turns = take_turns(page);
    selection chosen = {gc_alloc(most, sizeof(gc_node))};
    gc_status status = turns && chosen.nodes ? GC_OK : gc_out_of_memory(error);
    for (size_t start = page->json.length; status == GC_OK;) {
        chosen.count = 0;
        for (gc_node node = 0; node < nodes; node++) {
            if (turns[node] <= most) {
                chosen.nodes[chosen.count++] = node;
            }
        }
        add_selection(page, chosen);
        size_t used = page->json.length - start;
        if (used <= budget || most == 0 || page->json.failed) {
            break;
        }
        most = most * budget / used * 49 / 50;
        page->json.length = start;
    }
    free(turns);
    free(chosen.nodes);
    return status;
}
