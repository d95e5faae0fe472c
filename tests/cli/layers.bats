#!/usr/bin/env bats
# scripts/layers.py, on small trees with the real table of layers.
# bats file_tags=no-program
load helpers

# check FILE INCLUDE: checks a tree whose one file has that include.
check() {
    rm -rf tree
    mkdir -p tree/{docs,include,src} "tree/${1%/*}"
    cp "$ROOT/docs/architecture.md" tree/docs
    printf '#include <stdio.h>\n#include %s\n' "$2" >"tree/$1"
    "$PYTHON" "$ROOT/scripts/layers.py" tree
}

# is_fault FILE INCLUDE MESSAGE
is_fault() {
    run -1 check "$1" "$2"
    [[ $output == "$1:"*"$3"* ]]
}

@test "an include from a row above, the own folder or its parent passes" {
    check src/cli/a.c '"gclust/base/error.h"'
    check src/base/a.c '"private.h"'
    check src/methods/paris/a.c '"gclust/methods/method.h"'
}

@test "an include against the layering fails, with its file and line" {
    is_fault src/base/a.c '"gclust/cli/cli.h"' '2: base may not include gclust/cli/cli.h'
    is_fault include/gclust/base/a.h '<gclust/graph/graph.h>' 'may not include'
    is_fault src/graph/a.c '"gclust/bytes/input.h"' 'may not include'
    is_fault src/methods/paris/a.c '"gclust/methods/bec/bec.h"' 'may not include'
    is_fault src/cli/a.c '"../base/private.h"' 'private to another folder'
    is_fault src/unlisted/a.c '<stdio.h>' 'has no row'
}
