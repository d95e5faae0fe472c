#!/usr/bin/env bats
# The benchmark's own bookkeeping, on a sample. No test here depends on a time.
load helpers

setup() {
    [[ -z ${GCLUST_SANITIZED:-} ]] || skip 'the benchmark is for the optimised build'
    cd "$BATS_TEST_TMPDIR" || return
    mkdir -p public/graphs
    printf '# gaps, a reverse and a loop\n10 30\n30 10\n70 30\n70 70\n' >public/graphs/tiny.txt
}

benchmark() {
    GCLUST_DATA=public "$PYTHON" -B "$ROOT/scripts/benchmark.py" --gclust "$GCLUST" --folder graphs \
        --json results.json --instead tiny --repeats 1 "$@"
}

@test "the benchmark times gclust and a peer on one plain graph, and renews the manual's tables" {
    run -0 benchmark loading
    [[ $(<graphs/tiny.plain.txt) == $'0\t1\n2\t1\n2\t2' ]]
    [[ ${lines[-1]} == *', 0 not measured' && $output == *'times as fast as igraph load'* ]]
    printf '<!-- %s -->\n%s\n<!-- end -->\nprose\n' loading stale rounds kept >README.md
    # The peer is left out, and its saved figures still serve.
    run -0 benchmark loading --peers none --update-docs --manual .
    [[ ${lines[-1]} == *', 0 not measured' && $output != *$'\ntiny        igraph'* ]]
    grep -Eq '^\| igraph load \| [0-9.]+ s \| [0-9]+ \|$' README.md
    [[ $(grep -v '^[|<]' README.md | xargs) == 'prose kept prose' ]]
}

# bats test_tags=no-program
@test "a program that fails meets no target, and fails the benchmark" {
    # shellcheck disable=SC2016
    printf '#!/bin/sh\n[ "$1" != info ] || { echo broken >&2; exit 1; }\n' >broken
    chmod +x broken
    run -1 benchmark loading --gclust broken
    [[ $output == *'FAILED: broken'* && ${lines[-1]} == '0 met, 0 missed, '[1-9]*' not measured' ]]
}
