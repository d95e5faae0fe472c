/* Writers of the manual and the completions, from the tables that the program itself parses with.
 * They are built into a tool of their own, and print on standard output. */
#ifndef GCLUST_MANUAL_H
#define GCLUST_MANUAL_H

#include "gclust/cli/cli.h"

void gc_print_man_page(void);
void gc_print_markdown(void);
void gc_print_bash_completion(void);
void gc_print_zsh_completion(void);

#endif
