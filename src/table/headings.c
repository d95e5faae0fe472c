#include "gclust/table/headings.h"

#include <ctype.h>
#include <stdio.h>

/* Lower-case letters and digits only. Empty if the heading is too long to be a known one. */
typedef struct {
    char letters[48];
} keyword;

static keyword keyword_of(gc_text heading) {
    keyword word = {{0}};
    size_t length = 0;
    for (size_t at = 0; heading.length < sizeof word.letters && at < heading.length; at++) {
        uint8_t byte = (uint8_t)heading.bytes[at];
        if (byte >= 0x80 || isalnum(byte)) {
            word.letters[length++] = (char)(byte >= 0x80 ? byte : tolower(byte));
        }
    }
    return word;
}

/* `list` has a space before and after each word. */
static bool is_listed(const char *word, const char *list) {
    char padded[sizeof(keyword) + 2];
    snprintf(padded, sizeof padded, " %s ", word);
    return strstr(list, padded) != NULL;
}

static bool drop_ending(char *word, const char *ending) {
    size_t length = strlen(word);
    bool found = length > strlen(ending) && strcmp(word + length - strlen(ending), ending) == 0;
    if (found) {
        word[length - strlen(ending)] = '\0';
    }
    return found;
}

/* Leaves "from" of "FromNodeId", and "source" of "node_source". */
static keyword core_of(gc_text heading) {
    keyword word = keyword_of(heading);
    static const char *const endings[] = {"id", "name", "label", "index", "node", "vertex"};
    for (size_t at = 0; at < sizeof endings / sizeof endings[0]; at++) {
        drop_ending(word.letters, endings[at]);
    }
    for (size_t at = 0; at < sizeof endings / sizeof endings[0]; at++) {
        size_t length = strlen(endings[at]);
        if (strlen(word.letters) > length + 1 && strncmp(word.letters, endings[at], length) == 0) {
            memmove(word.letters, word.letters + length, sizeof word.letters - length);
        }
    }
    return word;
}

bool gc_heading_is_source(gc_text heading) {
    return is_listed(core_of(heading).letters,
                     " source src from origin sender start citing bait follower regulator desde "
                     "origen origem quelle von ");
}

bool gc_heading_is_target(gc_text heading) {
    return is_listed(core_of(heading).letters,
                     " target tgt trg dst dest destination to receiver recipient end sink cited "
                     "prey followee hasta destino ziel nach cible ");
}

static bool is_node_word(const char *word) {
    return is_listed(word,
                     " node nodes vertex id name label gene protein user actor author item "
                     "member entity interactor symbol cell barcode sample person nodo knoten ");
}

/* Such as "protein1" and "protein2", or "Gene A" and "Gene B". */
static bool are_numbered_pair(keyword a, keyword b) {
    size_t at = 0;
    while (a.letters[at] && a.letters[at] == b.letters[at]) {
        at++;
    }
    char marks[] = {a.letters[at], b.letters[at], '\0'};
    if (!a.letters[at] || !b.letters[at] || strcmp(a.letters + at + 1, b.letters + at + 1) != 0 ||
        !is_listed(marks, " 12 ab xy uv ij ")) {
        return false;
    }
    a.letters[at] = '\0';
    keyword stem = core_of(gc_text_of(a.letters));
    return is_node_word(stem.letters) || strstr(a.letters, "interactor") ||
           is_listed(stem.letters, " v x numeric character word col column genesymbol ");
}

bool gc_headings_are_ends(gc_text first, gc_text second) {
    keyword a = keyword_of(first);
    keyword b = keyword_of(second);
    char both[2 * sizeof(keyword)];
    snprintf(both, sizeof both, " %s+%s ", a.letters, b.letters);
    return (gc_heading_is_source(first) && gc_heading_is_target(second)) ||
           are_numbered_pair(a, b) ||
           strstr(" u+v i+j head+tail tail+head parent+child child+parent tf+target row+col "
                  "row+column ego+alter subject+object node+neighbor node+neighbour ",
                  both);
}

int gc_heading_weight_rank(gc_text heading) {
    keyword word = keyword_of(heading);
    return is_listed(word.letters, " weight weights edgeweight gewicht peso poids ") ? 4
           : is_listed(word.letters, " combinedscore ")                              ? 3
           : strstr(word.letters, "weight") && !strstr(word.letters, "weighted")
               ? 2
               : is_listed(word.letters, " w wt value score strength count freq frequency "
                                         "similarity confidence ");
}

bool gc_heading_is_no_weight(gc_text heading) {
    keyword word = keyword_of(heading);
    return is_listed(word.letters, " id edgeid key index t ts unixts year month day type kind "
                                   "label class layer group category relation directed ") ||
           strstr(word.letters, "date") ||
           (strstr(word.letters, "time") && !is_listed(word.letters, " times ntimes "));
}

bool gc_heading_is_time(gc_text heading) {
    return is_listed(keyword_of(heading).letters,
                     " t ts time timestamp unixts unixtime epoch date datetime ");
}

bool gc_heading_is_amount(gc_text heading) {
    return gc_heading_weight_rank(heading) > 0 ||
           is_listed(keyword_of(heading).letters,
                     " amount n total sum size bytes volume flow capacity rating price usd ");
}

bool gc_heading_is_remark(gc_text heading) {
    return is_listed(keyword_of(heading).letters, " remark remarks note notes comment comments ");
}

bool gc_heading_is_distance(gc_text heading) {
    keyword word = keyword_of(heading);
    return is_listed(word.letters, " dist dissimilarity cost ") || strstr(word.letters, "distance");
}

bool gc_heading_is_chance(gc_text heading) {
    return is_listed(keyword_of(heading).letters,
                     " pvalue pval padj adjpval qvalue qval fdr evalue expectedvalue ");
}

bool gc_heading_is_query(gc_text heading) {
    return is_listed(keyword_of(heading).letters,
                     " qseqid qacc qaccver qgi query queryid queryacc queryaccver querygi "
                     "queryseqid queryfile ");
}

bool gc_heading_is_subject(gc_text heading) {
    return is_listed(
        keyword_of(heading).letters,
        " sseqid sacc saccver sgi subject subjectid subjectacc subjectaccver subjectgi "
        "subjectseqid target targetid ref reference referenceid reffile ");
}

int gc_heading_hit_rank(gc_text heading) {
    keyword word = keyword_of(heading);
    return is_listed(word.letters, " bitscore bits ani aai ") ? 3
           : is_listed(word.letters, " pident fident identity percentageofidenticalmatches ")
               ? 2
               : is_listed(word.letters, " evalue expectedvalue ");
}

bool gc_headings_agree(gc_text first, gc_text second) {
    keyword word = keyword_of(first);
    return word.letters[0] && strcmp(word.letters, keyword_of(second).letters) == 0;
}

bool gc_heading_is_index(gc_text heading) {
    return heading.length == 0 || is_listed(keyword_of(heading).letters, " unnamed0 index ");
}

bool gc_heading_is_node(gc_text heading) {
    return is_node_word(core_of(heading).letters);
}

bool gc_heading_is_cluster(gc_text heading) {
    static const char *const parts[] = {"clust",      "communit", "modul",  "class",  "partition",
                                        "membership", "group",    "leiden", "louvain"};
    keyword word = keyword_of(heading);
    for (size_t at = 0; at < sizeof parts / sizeof parts[0]; at++) {
        if (strstr(word.letters, parts[at]) && !strstr(word.letters, "coef")) {
            return true;
        }
    }
    return false;
}

bool gc_heading_is_confidence(gc_text heading) {
    const char *colon = memrchr(heading.bytes, ':', heading.length);
    gc_text last = colon ? gc_text_between(colon + 1, gc_text_end(heading)) : heading;
    return gc_text_is(last, "confidence") || gc_text_is(last, "runner_up") ||
           gc_text_is(last, "runner_up_confidence");
}
