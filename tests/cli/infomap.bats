#!/usr/bin/env bats
# -m infomap, and the code length of `score`.
load helpers
load methods

FIXTURES=$ROOT/tests/fixtures/infomap

# 8 rings of 8 cliques of 5 nodes, with few edges between the rings.
make_rings() {
    awk 'BEGIN { for (a = 0; a < 320; a++) { for (b = a + 1; b % 5; b++) print a, b
        if (a % 5 < 2) print a, a - a % 40 + (a + 7 + 10 * (a % 5)) % 40
        if (a % 40 == 4) print a, (a + 45) % 320 } }' >rings.txt
}

# in_blocks SIZE COLUMN: the column of the table on standard input holds runs of so many nodes.
in_blocks() {
    awk -v size="$1" -v column="$2" 'NR > 1 && $column != int($1 / size) { wrong = 1 }
        END { exit wrong || NR != 321 }'
}

@test "score prints the code length that the program Infomap does" {
    cut -f1,4 "$FIXTURES/levels.tsv" >finest.tsv
    awk '$2 == 1' "$FIXTURES/lengths.tsv" >expected
    [[ $(wc -l <expected) == 4 ]]
    while read -r name _ length _; do
        flags=()
        [[ $name != arcs* ]] || flags=(--directed)
        near "$(measure codelength "$FIXTURES/$name.txt" finest.tsv "${flags[@]}")" "$length" 1e-9
    done <expected
}

@test "a node's only way out takes all its flow, however light" {
    printf 'a b 1\nb a 1e-9\nb c 1e-9\nc a 1e-9\n' >light.txt
    printf 'a b 1e200\nb a 1e-200\nb c 1e-200\nc a 1e-200\n' >lighter.txt
    printf 'a 0\nb 0\nc 1\n' >modules.txt
    near "$(measure codelength lighter.txt modules.txt --directed)" \
        "$(measure codelength light.txt modules.txt --directed)" 1e-7
}

@test "a longer Markov time gives larger modules" {
    make_rings
    gclust cluster -q rings.txt -m infomap --resolution 1,5 >found.tsv
    in_blocks 5 2 <found.tsv
    in_blocks 40 3 <found.tsv
    refuses 2 "is a Markov time, from" cluster rings.txt -m infomap --resolution 0
    gclust cluster rings.txt -m infomap --resolution 1e6 2>errors >found.tsv
    grep -q 'try a lower --resolution' errors
    gclust cluster -q rings.txt -m infomap --resolution auto >found.tsv
    [[ $({ count_clusters 2 <found.tsv && count_clusters 3 <found.tsv; } | sort -n | paste -sd' ') == "8 64" ]]
}

@test "--levels finds cliques within rings, and reports a shorter code than two levels have" {
    make_rings
    gclust cluster rings.txt -m infomap --levels >found.tsv 2>errors
    finest=$(awk '{ print NF; exit }' found.tsv)
    in_blocks 40 $((finest - 1)) <found.tsv
    in_blocks 5 "$finest" <found.tsv
    holds "$(grep -Po 'code length \K[0-9.]+' errors)" '<' \
        "$(gclust cluster -q rings.txt -m infomap | measure codelength rings.txt -)"
}

@test "--levels gives one level where there is nothing to nest" {
    printf 'a\nb\nc\n' >bare.txt
    printf 'a b\nb c\nc a\nd\ne e\nf g\n' >triangle.txt
    [[ $(gclust cluster -q bare.txt -m infomap --levels | cut -f2- | paste -sd' ') == "level1 0 1 2" ]]
    [[ $(gclust cluster -q triangle.txt -m infomap --levels --directed | cut -f2- | paste -sd' ') == \
        "level1 0 0 0 2 3 1 1" ]]
}

@test "--directed follows the flow, also around fixed nodes" {
    graph=$FIXTURES/arcs-loops-weights.txt
    gclust cluster -q "$graph" -m infomap --directed >directed.tsv
    length=$(measure codelength "$graph" directed.tsv --directed)
    holds "$length" '<' "$(gclust cluster -q "$graph" -m infomap | measure codelength "$graph" - --directed)"
    awk 'NR == 1 || $2 < 2' directed.tsv >fixed.tsv
    holds "$(gclust cluster -q "$graph" -m infomap --directed --fixed fixed.tsv --init directed.tsv |
        measure codelength "$graph" - --directed)" '<=' "$(awk "BEGIN { printf \"%.12f\", $length + 1e-9 }")"
}

@test "directed levels are the same for any threads" {
    large_graph >g.txt
    same <(on_threads 1 cluster g.txt -m infomap --directed --levels) \
        <(on_threads 3 cluster g.txt -m infomap --directed --levels)
}
