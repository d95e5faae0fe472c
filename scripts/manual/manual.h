/* Writers of the completions, from the catalogue that the program itself parses with. */
#ifndef GCLUST_MANUAL_H
#define GCLUST_MANUAL_H

#include "gclust/cli/cli.h"

void gc_print_bash_completion(void);
void gc_print_zsh_completion(void);

#endif
