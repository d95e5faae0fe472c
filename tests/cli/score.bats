#!/usr/bin/env bats
load helpers

two_triangles() {
    printf 'a b\nb c\na c\nc d\nd e\ne f\nd f\n' >graph.txt
    printf 'node\thalves\tone\na\tleft\t0\nb\tleft\t0\nc\tleft\t0\nd\tright\t0\ne\tright\t0\nf\tright\t0\n' >both.tsv
    cut -f 1,2 both.tsv >halves.tsv
}

@test "every measure agrees with igraph, scikit-learn or its definition" {
    "$PYTHON" "$ROOT/tests/oracles/scores.py" "$GCLUST"
}

@test "email's departments have the published scores" {
    need_data
    gclust score -q "$GCLUST_DATA/graphs/email.txt" "$GCLUST_DATA/graphs/email.departments.txt" >scores.tsv
    for pair in modularity=0.313761 gncut=0.753898 precision=0.229060 recall=0.335720 fscore=0.272319; do
        near "$(awk -v key="${pair%=*}" '$1 == key { print $2 }' scores.tsv)" "${pair#*=}"
    done
}

@test "the table has a row for each measure and a column for each partition" {
    two_triangles
    gclust score -q graph.txt - <both.tsv >scores.tsv
    [[ $(head -3 scores.tsv) == $'measure\thalves\tone\nnodes\t6\t6\nclusters\t2\t1' ]]
    near "$(measure fscore graph.txt halves.tsv)" 12/13 1e-15
    near "$(measure fscore graph.txt halves.tsv -s 0)" 1 0
    near "$(measure fscore graph.txt halves.tsv -s 1)" 6/7 1e-15
}

@test "a truth that covers a part says how many nodes were compared" {
    two_triangles
    printf 'a x\nb x\nd x\n' >truth.txt
    run --separate-stderr gclust score graph.txt halves.tsv --truth truth.txt
    [[ $output == *$'compared\t3\n'* && $output == *$'mirkin\t2\n'* ]]
    # shellcheck disable=SC2154  # set by run
    [[ $stderr == *"compared 3 of 6 nodes"* ]]
}

@test "overlaps leave some measures NA, and null in JSON" {
    two_triangles
    printf 'd\tleft\n' >>halves.tsv
    [[ $(measure modularity graph.txt halves.tsv) == NA ]]
    near "$(measure precision graph.txt halves.tsv)" 7/9
    [[ $(gclust score -q graph.txt halves.tsv --json) == *'"modularity": null,'* ]]
}

@test "a graph of one node and no edge has numbers for all measures" {
    echo alone >graph.txt
    printf 'node\tcluster\nalone\t0\n' >one.tsv
    gclust score -q graph.txt one.tsv --truth one.tsv >scores.tsv
    grep -q $'^ami\t1$' scores.tsv
    run ! grep NA scores.tsv
}

@test "--clusters keeps the file's labels" {
    two_triangles
    run gclust score -q graph.txt halves.tsv --clusters
    [[ ${lines[0]} == $'cluster\tsize\tedges_inside\tcut\tdensity\tconductance\t'* ]]
    [[ ${lines[2]} == $'right\t3\t3\t1\t1\t0.142857'* ]]
}

@test "--pairwise takes each column as the truth" {
    two_triangles
    run gclust score -q graph.txt both.tsv --pairwise truth_precision
    [[ $output == $'partition\thalves\tone\nhalves\t1\t1\none\t0.4\t1' ]]
    run gclust score -q graph.txt both.tsv --pairwise mirkin --truth halves.tsv
    [[ ${lines[3]} == $'truth\t0\t9\t0' ]]
}

@test "--tree gives Dasgupta's cost, with a partition or alone" {
    two_triangles
    gclust paris -q graph.txt --tree tree.tsv >/dev/null
    near "$(measure dasgupta graph.txt --tree tree.tsv)" 22/42
    near "$(measure dasgupta graph.txt halves.tsv --tree tree.tsv)" 22/42
}

@test "a terminal gets aligned columns and rounded numbers, unless --to tsv or --json" {
    two_triangles
    printf 'a b 1234.5\nb c 0.0001\nc d 12.3456\n' >weights.txt
    printf 'a 0\nb 0\nc 1\nd 1\n' >pairs.txt
    on_terminal() {
        script -qec "$(printf '%q ' "$GCLUST" "$@" -q)" /dev/null </dev/null | tr -d '\r'
    }
    on_terminal score graph.txt both.tsv >screen.txt
    grep -q '^modularity  *0.3571  *0.0000$' screen.txt
    [[ $(awk '{ print length }' screen.txt | sort -u | wc -l) -eq 1 ]]
    on_terminal info graph.txt | grep -x 'total_weight  *7'
    on_terminal info weights.txt >screen.txt
    grep -x 'total_weight  *1247' screen.txt
    grep -x 'mean_degree  *1.5000' screen.txt
    on_terminal score weights.txt pairs.txt --clusters | grep ' 1.00e-04 .* 12.35 '
    on_terminal info weights.txt --to tsv | grep $'^total_weight\t1246.845'
    on_terminal score graph.txt both.tsv --json | grep '"modularity": 0.3571428571'
    on_terminal info weights.txt -o facts.txt
    grep $'^total_weight\t1246.845' facts.txt
}

@test "options that cannot be honoured are refused" {
    two_triangles
    refuses 2 "missing PARTITION" score graph.txt
    refuses 2 "--truth has no meaning with --clusters" score graph.txt both.tsv --clusters --truth halves.tsv
    refuses 2 "-s has no meaning with --pairwise ami" score graph.txt both.tsv --pairwise ami -s 0.3
    refuses 2 "contradict" score graph.txt both.tsv --json --to tsv
    refuses 3 "--truth takes one" score graph.txt halves.tsv --truth both.tsv
}
