#!/usr/bin/env bats
# The commands in the documentation run as written, a page at a time, each from a new folder that
# holds data/. docs/commands.md has every example of --help.
load helpers

# blocks LANGUAGE PAGE
blocks() {
    awk -v opening='```'"$1" '/^ *```$/ { on = 0 } on { print } $1 == opening { on = 1 }' "$2"
}

setup() {
    [[ -z ${GCLUST_SANITIZED:-} ]] || skip 'the optimised build runs the documentation'
    mkdir "$BATS_TEST_TMPDIR/bin"
    ln -s "$GCLUST" "$BATS_TEST_TMPDIR/bin/gclust"
    PATH=$BATS_TEST_TMPDIR/bin:$PATH
    # A page's `python3` is the one that has the libraries.
    printf '#!/bin/sh\nexec "%s" "$@"\n' "$(command -v "$PYTHON")" >"$BATS_TEST_TMPDIR/bin/python3"
    chmod +x "$BATS_TEST_TMPDIR/bin/python3"
}

# run_page PAGE: its shell blocks, and then its Python blocks.
run_page() {
    cd "$(mktemp -d -p "$BATS_TEST_TMPDIR")" || return
    cp -r "$SAMPLES" data
    blocks sh "$1" >.page.sh
    blocks python "$1" >.page.py
    # A pipe into `head` may end its writer, and that is no failure.
    # shellcheck disable=SC2016
    bash -x -o pipefail -c 'trap '\''status=$?; ((status == 141)) || exit $status'\'' ERR
        source ./.page.sh' >.log 2>&1 </dev/null &&
        { [[ ! -s .page.py ]] || python3 .page.py >>.log 2>&1; } && return
    echo "$1 failed:"
    tail .log
    return 1
}

@test "every page's commands run" {
    failed=0
    for page in "$ROOT/README.md" "$ROOT"/docs/*.md; do
        run_page "$page" || failed=1
    done
    ((!failed))
}

# bats test_tags=no-program
@test "a page with a failing command fails" {
    # shellcheck disable=SC2016
    printf '```sh\nfalse | cat\ntrue\n```\n' >"$BATS_TEST_TMPDIR/page.md"
    run -1 run_page "$BATS_TEST_TMPDIR/page.md"
}

# bats test_tags=no-program
@test "every link between pages leads to a file" {
    for page in "$ROOT/README.md" "$ROOT"/docs/*.md; do
        while read -r target; do
            [[ -e ${page%/*}/$target ]] || { echo "$page: no $target" && false; }
        done < <(grep -Eo '\]\([^):#]+[)#]' "$page" | sed -E 's/^..(.*).$/\1/')
    done
}
