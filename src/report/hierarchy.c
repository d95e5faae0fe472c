/* The top of a tree, and its number of clusters at each height. The last merges of a real graph
 * mostly attach specks and small components, so the picture passes over those. */
#include "page.h"

#include "gclust/score/levels.h"

#include <math.h>

enum {
    MOST_BRANCHES = 28,
    SPECK = 200, /* a side with under this fraction of the largest component is passed over */
    EXACT_STEPS = 150,
    MARKED_LEVELS = 3,
};

/* What is known of each cluster of the tree. */
typedef struct {
    gc_node heaviest; /* the least place in `by_volume` among its nodes */
    gc_node bulk;     /* the size of its largest component */
} summary;

typedef struct {
    gc_node cluster; /* the first below it that is one component, else where it forks */
    gc_node fork;    /* the next merge with two considerable sides, or GC_NONE */
    int first_child; /* the second follows it; 0 if it is not opened */
} branch;

static summary *summarize(const gc_page *page, const gc_tree *tree) {
    summary *summaries = gc_alloc(tree->leaves, 2 * sizeof *summaries);
    for (gc_node place = 0; summaries && place < tree->leaves; place++) {
        summaries[page->by_volume[place].item] = (summary){place, 1};
    }
    for (gc_node step = 0; summaries && step < gc_tree_merge_count(tree); step++) {
        const gc_merge *merge = &tree->merges[step];
        summary left = summaries[merge->left];
        summary right = summaries[merge->right];
        gc_node larger = left.bulk > right.bulk ? left.bulk : right.bulk;
        summaries[tree->leaves + step] =
            (summary){left.heaviest < right.heaviest ? left.heaviest : right.heaviest,
                      isinf(merge->height) ? larger : merge->size};
    }
    return summaries;
}

static branch descend(const gc_tree *tree, const summary *summaries, gc_node cluster,
                      gc_node least) {
    branch result = {cluster, GC_NONE, 0};
    while (cluster >= tree->leaves && summaries[cluster].bulk >= 2 * least) {
        const gc_merge *merge = &tree->merges[cluster - tree->leaves];
        gc_node left = summaries[merge->left].bulk;
        gc_node right = summaries[merge->right].bulk;
        if (left >= least && right >= least) {
            result.fork = cluster;
            break;
        }
        cluster = left >= right ? merge->left : merge->right;
        result.cluster = isinf(merge->height) ? cluster : result.cluster;
    }
    return result;
}

/* Opens the highest fork again and again. Returns the number of branches. */
static int grow(const gc_tree *tree, const summary *summaries, gc_node least, branch *branches) {
    int count = 1;
    branches[0] = descend(tree, summaries, 2 * gc_tree_merge_count(tree), least);
    while (count < 2 * MOST_BRANCHES - 1) {
        branch *highest = NULL;
        for (branch *own = branches; own < branches + count; own++) {
            if (!own->first_child && own->fork != GC_NONE &&
                (!highest || own->fork > highest->fork)) {
                highest = own;
            }
        }
        if (!highest) {
            break;
        }
        const gc_merge *merge = &tree->merges[highest->fork - tree->leaves];
        highest->first_child = count;
        branches[count++] = descend(tree, summaries, merge->left, least);
        branches[count++] = descend(tree, summaries, merge->right, least);
    }
    return count;
}

static void add_branches(gc_page *page, const gc_tree *tree, const summary *summaries) {
    gc_sink *json = &page->json;
    branch branches[2 * MOST_BRANCHES];
    gc_node least = summaries[2 * (size_t)gc_tree_merge_count(tree)].bulk / SPECK;
    int count = least > 1 ? grow(tree, summaries, least, branches) : 1;
    if (count == 1) {
        least = 0;
        count = grow(tree, summaries, least, branches);
    }
    gc_json_count(json, "speck", least);
    gc_json_open(json, "branches", '[');
    for (const branch *own = branches; own < branches + count; own++) {
        gc_name_buffer buffer;
        gc_node node = page->by_volume[summaries[own->cluster].heaviest].item;
        gc_json_open(json, NULL, '{');
        gc_json_count(json, "size", gc_tree_size(tree, own->cluster));
        gc_json_count(json, "child", (uint64_t)own->first_child);
        if (own->first_child) {
            gc_json_key(json, "height");
            gc_json_real(json, tree->merges[own->fork - tree->leaves].height);
        } else {
            gc_json_key(json, "name");
            gc_json_text(json, gc_page_name(page, node, &buffer), GC_LONGEST_NAME);
        }
        gc_json_close(json, '}');
    }
    gc_json_close(json, ']');
}

/* Pairs of a number of clusters and the height at which the tree gets down to it: the last steps
 * all, and the others ever more thinly. */
static void add_steps(gc_sink *json, const gc_tree *tree) {
    gc_node components = gc_tree_clusters_at(tree, INFINITY);
    gc_json_open(json, "steps", '[');
    for (uint64_t clusters = components; clusters < tree->leaves;
         clusters += 1 + (clusters - components) / EXACT_STEPS * 4) {
        gc_json_whole(json, (int64_t)clusters);
        gc_json_real(json, tree->merges[tree->leaves - clusters - 1].height);
    }
    gc_json_close(json, ']');
}

gc_status gc_page_add_tree(gc_page *page, gc_error *error) {
    const gc_tree *tree = page->request->tree;
    gc_sink *json = &page->json;
    gc_level levels[MARKED_LEVELS];
    size_t level_count = MARKED_LEVELS;
    double cost = 0;
    summary *summaries = summarize(page, tree);
    gc_status status = summaries
                           ? gc_dasgupta_cost(&page->request->input->graph, tree, &cost, error)
                           : gc_out_of_memory(error);
    if (status == GC_OK) {
        status = gc_telling_levels(tree, levels, &level_count, error);
    }
    if (status == GC_OK) {
        gc_json_open(json, "tree", '{');
        gc_json_key(json, "dasgupta");
        gc_json_real(json, cost);
        add_branches(page, tree, summaries);
        add_steps(json, tree);
        gc_json_open(json, "levels", '[');
        for (size_t at = 0; at < level_count; at++) {
            const gc_merge *next = &tree->merges[tree->leaves - levels[at].clusters];
            gc_json_whole(json, levels[at].clusters);
            gc_json_real(json, next[-1].height);
            gc_json_real(json, next->height);
        }
        gc_json_close(json, ']');
        gc_json_close(json, '}');
    }
    free(summaries);
    return status;
}
