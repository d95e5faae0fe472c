/* What people call the columns of their tables. Case, spaces and punctuation do not count. */
#ifndef GCLUST_HEADINGS_H
#define GCLUST_HEADINGS_H

#include "gclust/base/text.h"

/* Whether two headings name the ends of an edge, such as "from" and "to" or "node1" and "node2". */
bool gc_headings_are_ends(gc_text first, gc_text second);

/* Whether the heading names where edges start, or end, wherever its partner stands. */
bool gc_heading_is_source(gc_text heading);
bool gc_heading_is_target(gc_text heading);

/* How surely the column holds weights: 0 for no sign, more for surer. */
int gc_heading_weight_rank(gc_text heading);

/* A time, an id or a kind: numbers, perhaps, but no weights. */
bool gc_heading_is_no_weight(gc_text heading);

bool gc_heading_is_time(gc_text heading);
bool gc_heading_is_amount(gc_text heading);
bool gc_heading_is_remark(gc_text heading);

/* A distance, and a p-value or e-value: the smaller it is, the closer the tie. */
bool gc_heading_is_distance(gc_text heading);
bool gc_heading_is_chance(gc_text heading);

/* In a table of a search's hits: its two ends, and how well a column serves as the weight. */
bool gc_heading_is_query(gc_text heading);
bool gc_heading_is_subject(gc_text heading);
int gc_heading_hit_rank(gc_text heading);

bool gc_headings_agree(gc_text first, gc_text second);

/* The row numbers of R and pandas. */
bool gc_heading_is_index(gc_text heading);

bool gc_heading_is_node(gc_text heading);
bool gc_heading_is_cluster(gc_text heading);

/* What `consensus --confidence` writes beside each column of clusters. */
bool gc_heading_is_confidence(gc_text heading);

#endif
