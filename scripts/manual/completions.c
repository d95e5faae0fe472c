/* Completions for bash and zsh. */
#include "manual.h"

#include <string.h>

/* The words that an option takes, with spaces between. */
static void put_words(const gc_option *option) {
    fputs(option->keyword ? option->keyword : "", stdout);
    for (size_t index = 0; gc_option_choice(option, index); index++) {
        printf("%s%s", index ? " " : "", gc_option_choice(option, index));
    }
}

static bool takes_file(const gc_option *option) {
    return option->kind == GC_OPTION_INPUT || option->kind == GC_OPTION_OUTPUT;
}

static void put_bash_value(const gc_option *option) {
    printf("        --%s", option->name);
    if (option->letter) {
        printf(" | -%c", option->letter);
    }
    if (takes_file(option) || option->kind == GC_OPTION_FOLDER) {
        printf(") offer=(-%c) ;;\n", takes_file(option) ? 'f' : 'd');
    } else {
        fputs(") offer=(-W '", stdout);
        put_words(option);
        puts("') ;;");
    }
}

static void put_bash_command(const gc_command *command) {
    printf("    %s)\n        options='", command->name);
    GC_EACH_OPTION (option, command) {
        printf(" --%s", option->name);
    }
    puts("'\n        case $previous in");
    GC_EACH_OPTION (option, command) {
        if (option->kind != GC_OPTION_FLAG) {
            put_bash_value(option);
        }
    }
    puts("        esac\n        ;;");
}

void gc_print_bash_completion(void) {
    fputs("# Completion of gclust for bash, written from its option tables.\n"
          "_gclust() {\n"
          "    local word=${COMP_WORDS[COMP_CWORD]} previous=${COMP_WORDS[COMP_CWORD - 1]}\n"
          "    local options offer=() commands='",
          stdout);
    for (size_t index = 0; gc_command_at(index); index++) {
        printf("%s ", gc_command_at(index)->name);
    }
    puts("help'\n"
         "    # bash splits --name=value into three words\n"
         "    [[ $word != = ]] || word=\n"
         "    [[ $previous != = ]] || previous=${COMP_WORDS[COMP_CWORD - 2]}\n"
         "    case ${COMP_WORDS[1]} in");
    for (size_t index = 0; gc_command_at(index); index++) {
        put_bash_command(gc_command_at(index));
    }
    puts("    esac\n"
         "    if ((COMP_CWORD == 1)) || [[ ${COMP_WORDS[1]} == help ]]; then\n"
         "        offer=(-W \"$commands --help --version\")\n"
         "    elif ((${#offer[@]} == 0)); then\n"
         "        [[ $word == -* ]] && offer=(-W \"$options\") || offer=(-f)\n"
         "    fi\n"
         "    if [[ ${offer[0]} == -W ]]; then\n"
         "        mapfile -t COMPREPLY < <(compgen \"${offer[@]}\" -- \"$word\")\n"
         "    else # readline's own completion, which quotes names and expands ~ and variables\n"
         "        COMPREPLY=()\n"
         "        [[ ${offer[0]} == -d ]] && compopt -o dirnames || compopt -o default\n"
         "    fi\n"
         "}\n"
         "complete -F _gclust gclust");
}

/* For a place inside single quotes. A description ends with its first clause. */
static void put_zsh_text(const char *text) {
    for (; *text && *text != ';' && strncmp(text, ". ", 2) != 0; text++) {
        printf(*text == '\'' ? "'\\''" : strchr("[]:\\", *text) ? "\\%c" : "%c", *text);
    }
}

static void put_zsh_option(const gc_option *option) {
    bool flag = option->kind == GC_OPTION_FLAG;
    if (option->letter) {
        printf("            '(-%c --%s)'{-%c%s,--%s%s}'[", option->letter, option->name,
               option->letter, flag ? "" : "+", option->name, flag ? "" : "=");
    } else {
        printf("            '--%s%s[", option->name, flag ? "" : "=");
    }
    put_zsh_text(option->help);
    fputs(flag ? "]" : "]:", stdout);
    if (!flag) {
        put_zsh_text(option->placeholder);
        fputs(takes_file(option)                 ? ":_files"
              : option->kind == GC_OPTION_FOLDER ? ":_files -/"
                                                 : ":",
              stdout);
    }
    if (gc_option_choice(option, 0) || option->keyword) {
        putchar('(');
        put_words(option);
        putchar(')');
    }
    puts("' \\");
}

void gc_print_zsh_completion(void) {
    puts("#compdef gclust\n"
         "# Completion of gclust for zsh, written from its option tables.\n"
         "local -a subcommands=(");
    for (size_t index = 0; gc_command_at(index); index++) {
        printf("    '%s:", gc_command_at(index)->name);
        put_zsh_text(gc_command_at(index)->summary);
        puts("'");
    }
    puts(")\n"
         "if ((CURRENT == 2)) || [[ $words[2] == help ]]; then\n"
         "    _describe command subcommands || compadd -- help --help --version\n"
         "    return\n"
         "fi\n"
         "shift words\n"
         "((CURRENT--))\n"
         "case $words[1] in");
    for (size_t index = 0; gc_command_at(index); index++) {
        printf("    %s)\n        _arguments -s -S \\\n", gc_command_at(index)->name);
        GC_EACH_OPTION (option, gc_command_at(index)) {
            put_zsh_option(option);
        }
        puts("            '*:file:_files'\n        ;;");
    }
    puts("esac");
}
