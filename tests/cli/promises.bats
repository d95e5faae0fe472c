#!/usr/bin/env bats
# A script written against 1.0.0 keeps working, and the files that it wrote open whole.
# Release 1.0.0 wrote tests/fixtures/1.0.0, or was asked for it: never change that folder.
load helpers

setup() {
    cd "$BATS_TEST_TMPDIR" && cp "$ROOT"/tests/fixtures/1.0.0/* .
}

# spellings COMMAND: each of its options, long and short, with each value. A word a line.
spellings() {
    awk -v command="$1" '$1 == command || $1 == "all" {
        for (form = 2; form <= 3 && $form != "-"; form++) {
            if (NF == 3) print $form
            for (value = 4; value <= NF; value++) print $form "\n" $value
        } }' options.txt
}

# lacking NAMES: those of the names that are no line of standard input.
lacking() {
    awk -v names="$1" '{ seen[$0] } END { count = split(names, name, " ")
        for (at = 1; at <= count; at++) if (!(name[at] in seen)) print name[at] }'
}

@test "1.0.0's commands take its options, letters and choices" {
    for command in pasco cluster paris bec2 consensus score info convert report; do
        mapfile -t words < <(spellings "$command")
        ((${#words[@]} > 60))
        # The first fault is the one reported, so all that stands before the last word was taken.
        refuses 2 'unknown option --the-end' "$command" graph.gcsr "${words[@]}" --the-end
    done
}

@test "1.0.0's exit statuses, columns, rows and JSON keys are all there" {
    local expected arguments kind names count=0
    while IFS=$'\t' read -r expected arguments kind names; do
        echo "gclust $arguments"
        read -ra words <<<"$arguments"
        code=0
        "$GCLUST" "${words[@]}" -q >out 2>errors </dev/null || code=$?
        [[ $code == "$expected" ]]
        case $kind in
        columns) [[ "$(head -n 1 out | tr '\t,' '  ') " == "$names "* ]] ;;
        rows) ! cut -f 1 out | lacking "$names" | grep . || false ;;
        keys) ! grep -o '"[^"]*":' out | tr -d '":' | tr ' ' _ | lacking "$names" | grep . || false ;;
        *) [[ ! -s out && $(grep -v '^gclust: warning: ' errors) == 'gclust: error: '* ]] ;;
        esac
        count=$((count + 1))
    done < <(grep -v '^#' outputs.tsv)
    ((count > 30))
}

@test "1.0.0's gcsr file opens whole" {
    gclust convert -q graph.gcsr --to csv | same - graph.csv
}

@test "1.0.0's partitions open whole, overlapping or not, in each format" {
    for file in partition.{tsv,csv,json,clusters,clu} overlapping.{tsv,csv,json,clusters}; do
        gclust convert -q graph.gcsr "$file" --to tsv | tail -n +2 | same - <(tail -n +2 "${file%.*}.tsv")
    done
}

@test "1.0.0's tree opens whole" {
    gclust paris -q graph.gcsr --from-tree tree.tsv -k 3,4,6 --tree again.tsv | same - cuts.tsv
    same again.tsv tree.tsv
}
