/* Memberships that one thread collects one by one. */
#include "partition_file.h"

gc_status gc_list_member(member_list *list, gc_node node, gc_text label, gc_error *error) {
    memberships *members = &list->members;
    if (!gc_reserve(&members->nodes, &list->capacities[0], members->count + 1, sizeof node) ||
        !gc_reserve(&members->labels, &list->capacities[1], members->count + 1, sizeof node)) {
        return gc_out_of_memory(error);
    }
    gc_status status = GC_OK;
    if (label.length > GC_MAX_NAME_LENGTH) {
        status = gc_fail(error, GC_BAD_INPUT, "a cluster's label is too long");
    }
    while (status == GC_OK &&
           !gc_label_code(&list->codes, label, &members->labels[members->count])) {
        status = gc_name_set_grow(&list->codes.texts, error);
    }
    members->nodes[members->count] = node;
    members->count += node != GC_NONE;
    return status;
}

gc_status gc_end_members(partition_file *file, gc_text heading, member_list *list, gc_status status,
                         gc_error *error) {
    status =
        status ? status : gc_add_memberships(file, heading, list->members, &list->codes, error);
    free(list->members.nodes);
    free(list->members.labels);
    gc_label_codes_free(&list->codes);
    return status;
}
