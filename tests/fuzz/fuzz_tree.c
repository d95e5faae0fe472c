/* Reads a tree over five leaves, from a file that may be compressed, and so also tries the code
 * that opens and unpacks inputs. What is accepted must merge each cluster once. */
#include "fuzz.h"

#include "gclust/formats/tree_file.h"

enum { LEAVES = 5 };

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size) {
    const char *path = path_of(data, size);
    gc_tree tree = {0};
    gc_error error = {0};
    gc_status status = gc_read_tree(path, LEAVES, &tree, &error);
    check_refusal(status, &error, path);
    unsigned merged = 0;
    for (gc_node row = 0; status == GC_OK && row < LEAVES - 1; row++) {
        gc_merge merge = tree.merges[row];
        require(merge.left < LEAVES + row && merge.right < LEAVES + row, "a merge comes early",
                path);
        merged |= 1U << merge.left | 1U << merge.right;
    }
    require(status != GC_OK || merged == (1U << (2 * LEAVES - 2)) - 1, "not a tree", path);
    gc_tree_free(&tree);
    return 0;
}
