/* A clustering as MCL's native matrix: after "begin", each cluster's index, its nodes and "$". */
#include "partition_file.h"

static bool next_token(gc_text *rest, gc_text *word) {
    while (gc_next_word(rest, word)) {
        if (word->bytes[0] != '#') {
            return true;
        }
        gc_next_line(rest, &(gc_text){0});
    }
    return false;
}

static bool is_matrix(const partition_file *file) {
    gc_text rest = gc_input_text(file->input);
    gc_text word = {0};
    return next_token(&rest, &word) && gc_text_is(word, "(mclheader");
}

static gc_status read_matrix(partition_file *file, gc_error *error) {
    member_list list = {gc_label_codes_start(file)};
    gc_report_detected(file->report, "MCL matrix");
    gc_text rest = gc_input_text(file->input);
    gc_text word = rest;
    while (next_token(&rest, &word) && !gc_text_is(word, "begin")) {
    }
    gc_status status = GC_OK;
    gc_node node = 0;
    for (gc_text label = {0};
         status == GC_OK && next_token(&rest, &word) && !gc_text_is(word, ")");) {
        if (!label.bytes || gc_text_is(word, "$")) {
            label = label.bytes ? (gc_text){0} : word;
            continue;
        }
        status = gc_require_node(file, word, word.bytes, &node, &file->unknown, error);
        status = status ? status
                        : gc_locate(gc_list_member(&list, node, label, error), file->input,
                                    word.bytes, error);
    }
    if (status == GC_OK && (!gc_text_is(word, ")") ||
                            memmem(rest.bytes, rest.length, "(mclheader", strlen("(mclheader")))) {
        status = gc_fail_at(file->input, rest.bytes, error,
                            "the MCL matrix is cut off, or is not the only one");
    }
    return gc_end_members(file, GC_PLAIN_HEADING, &list, status, error);
}

const gc_format gc_mcl_clusters_format = {"mcl", .recognise_clusters = is_matrix,
                                          .read_clusters = read_matrix, .no_table = true};
