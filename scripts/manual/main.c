/* The build's tool: `manual FILE` prints what the file of that name should hold. */
#include "manual.h"

#include <string.h>

static const struct {
    const char *name;
    void (*print)(void);
} files[] = {
    {"gclust.1", gc_print_man_page},
    {"commands.md", gc_print_markdown},
    {"gclust.bash", gc_print_bash_completion},
    {"gclust.zsh", gc_print_zsh_completion},
};

int main(int argc, char **argv) {
    for (size_t index = 0; argc == 2 && index < sizeof files / sizeof files[0]; index++) {
        if (strcmp(argv[1], files[index].name) == 0) {
            files[index].print();
            return ferror(stdout) || fclose(stdout) != 0 ? GC_FAILED : GC_OK;
        }
    }
    fputs("usage: manual gclust.1|commands.md|gclust.bash|gclust.zsh\n", stderr);
    return GC_USAGE;
}
