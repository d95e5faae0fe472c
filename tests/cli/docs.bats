#!/usr/bin/env bats
# The commands in the documentation run as written, a page at a time, each from a new folder that
# holds data/. So do the examples of --help.
load helpers
load ranks

# blocks LANGUAGE PAGE
blocks() {
    awk -v opening='```'"$1" '/^ *```$/ { on = 0 } on { print } $1 == opening { on = 1 }' "$2"
}

setup() {
    [[ -z ${GCLUST_SANITIZED:-} ]] || skip 'the optimised build runs the documentation'
    mkdir "$BATS_TEST_TMPDIR/bin"
    ln -s "$GCLUST" "$BATS_TEST_TMPDIR/bin/gclust"
    PATH=$BATS_TEST_TMPDIR/bin:$PATH
    export PYTHONPATH=$ROOT/scripts/python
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
    for page in "$ROOT"/docs/*.md; do
        run_page "$page" || failed=1
    done
    ((!failed))
}

@test "every example of --help runs" {
    for command in $(gclust --help | sed -n '/^Commands:/,/^$/s/^  \([a-z0-9]*\) .*/\1/p'); do
        gclust "$command" --help | sed -n '/^Example/,/^$/s/^  //p' | grep gclust
    done >"$BATS_TEST_TMPDIR/examples"
    (($(wc -l <"$BATS_TEST_TMPDIR/examples") > 20))
    # shellcheck disable=SC2016
    printf '```sh\n%s\n```\n' "$(<"$BATS_TEST_TMPDIR/examples")" >"$BATS_TEST_TMPDIR/page.md"
    run_page "$BATS_TEST_TMPDIR/page.md"
}

@test "the README's first command prints what the README shows" {
    cd "$ROOT"
    shown=$(sed -n '/^\$ gclust /,/^```/p' README.md | sed '/^```/,$d')
    printed=$(bash -c "$(sed -n '1s/^\$ //p' <<<"$shown")" 2>&1)
    same <(sed -E '1d; s/[0-9.]+ s$//' <<<"$shown") <(sed -E 's/[0-9.]+ s$//' <<<"$printed")
}

# planted FILE FORMULA: the clusters are those of the formula in n, the number in a node's name.
planted() {
    awk "NR > 1 { n = \$1; gsub(/[^0-9]/, \"\", n); n += 0; print \$2, $2 }" "$1" | sort -u >pairs
    (($(wc -l <pairs) > 2))
    [[ -z $(cut -d ' ' -f 1 pairs | uniq -d)$(cut -d ' ' -f 2 pairs | sort | uniq -d) ]]
}

@test "the README's recipes find the groups that are planted in the samples" {
    need_mpi
    ln -sf "$GCLUST_MPI" "$BATS_TEST_TMPDIR/bin/gclust"
    run_page "$ROOT/README.md"
    gclust cluster -q data/blocks.txt | same - blocks.tsv
    planted families.tsv '(n > 7) + (n > 13) + (n > 18) + (n > 22)'
    planted species.tsv 'n % 3'
    planted groups.tsv 'n % 3'
    planted cells.tsv 'n % 4'
    planted fields.tsv 'n % 4'
    [[ $(<genomes.nwk) == '('*g12.fna*';' && $(<fields.html) == *level2* ]]
}

# bats test_tags=no-program
@test "a page with a failing command fails" {
    # shellcheck disable=SC2016
    printf '```sh\nfalse | cat\ntrue\n```\n' >"$BATS_TEST_TMPDIR/page.md"
    run -1 run_page "$BATS_TEST_TMPDIR/page.md"
}

# bats test_tags=no-program
@test "every link between pages leads to a file, and to a heading that it has" {
    for page in "$ROOT/README.md" "$ROOT"/docs/*.md; do
        while IFS='#' read -r file heading; do
            target=${page%/*}/${file:-${page##*/}}
            [[ -e $target ]] || ! echo "$page: no $file" || false
            [[ -z $heading ]] || sed -En 's/^#+ //p' "$target" | tr 'A-Z ' 'a-z-' | tr -cd 'a-z0-9_\n-' |
                grep -qxe "$heading" || ! echo "$page: no $file#$heading" || false
        done < <(grep -Eo '\]\([^):]+\)' "$page" | sed -E 's/^..(.*).$/\1/')
    done
}
