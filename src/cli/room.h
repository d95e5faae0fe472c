/* Refusing a graph that the machine's memory cannot hold, before the work starts. */
#ifndef GCLUST_CLI_ROOM_H
#define GCLUST_CLI_ROOM_H

#include "gclust/cli/cli.h"

/* Lets the reader of the job's graph ask before each of its large steps. */
void gc_watch_room(const gc_job *job);

/* For leiden, louvain and cpm, once the graph is read. */
gc_status gc_check_room_to_search(const gc_graph *graph, gc_error *error);

/* Ends the watch, and adds advice if memory has run out all the same. Returns `status`. */
gc_status gc_explain_lack_of_room(gc_status status, gc_error *error);

#endif
