#!/usr/bin/env bats
load helpers

toy() {
    printf '0 1\n2 3\n4 5\n0 2\n1 5\n0 3\n1 4\n' >toy.txt
}

# Prints each cluster of a table as its members run together, in sorted order.
clusters() {
    awk 'NR > 1 { members[$2] = members[$2] $1 } END { for (c in members) print members[c] }' |
        sort | paste -s -d ' '
}

# fscore GRAPH SCALE BEC2_OPTION...
fscore() {
    gclust bec2 -q "$1" -s "${@:2}" | measure fscore "$1" - -s "$2"
}

# noted NAME: a figure from the closing line in notes.txt.
noted() {
    sed -n "s/.*, $1 \([0-9.]*\).*/\1/p" notes.txt
}

need_speed() {
    need_data
    need_optimised_build
}

@test "the paper's toy graph gives its two triangles, which overlap at 0.6" {
    toy
    for method in leiden mmm bec; do
        [[ $(gclust bec2 -q toy.txt -m $method | clusters) == "023 145" ]]
    done
    [[ $(gclust bec2 -q toy.txt --overlap 0.6 | clusters) == "0145 023" ]]
}

@test "mmm and bec take the steps of the published algorithms" {
    "$PYTHON" "$ROOT/tests/oracles/bec.py" "$GCLUST"
    refuses 2 "--epsilon needs -m mmm" bec2 "$SAMPLES/teams.txt" --epsilon 0
    refuses 2 "--overlap" bec2 "$SAMPLES/teams.txt" --overlap-method bec
}

@test "a chain of rising weights ends, with a better F than the published search's" {
    [[ -z ${GCLUST_SANITIZED:-} ]] || skip "too slow under the sanitisers"
    awk 'BEGIN { for (i = 0; i < 200000; i++) print i, i + 1, i + 1 }' >chain.txt
    ulimit -t 30 # CPU seconds: an unbounded polish takes minutes, and this about one
    holds "$(fscore chain.txt 0.5 -t 1)" '>=' "$(fscore chain.txt 0.5 -t 1 -m mmm)"
}

@test "weights decide the clusters, and their unit does not" {
    printf 'a b 9\nb c 1\nc d 9\nd a 1\n' >across.txt
    printf 'a b 1e-9\nb c 9e-9\nc d 1e-9\nd a 9e-9\n' >along.txt
    for method in leiden mmm bec; do
        [[ $(gclust bec2 -q across.txt -s 0.3 -m $method | clusters) == "ab cd" ]]
        [[ $(gclust bec2 -q along.txt -s 0.3 -m $method | clusters) == "ad bc" ]]
    done
}

@test "--init is where the search starts" {
    printf 'a b\nb c\nc d\nd a\n' >square.txt
    printf 'a 0\nb 0\n' >ab.txt
    printf 'a 0\nd 0\n' >ad.txt
    for method in mmm bec; do
        [[ $(gclust bec2 -q square.txt -s 0.2 -m $method --init ab.txt | clusters) == "ab cd" ]]
        [[ $(gclust bec2 -q square.txt -s 0.2 -m $method --init ad.txt | clusters) == "ad bc" ]]
    done
    printf 'b 1\nc 1\n' >>ad.txt
    [[ $(gclust bec2 -q square.txt -s 0.2 --init ad.txt | clusters) == "ad bc" ]]
}

@test "a list of scales gives a column for each, or with overlaps a table" {
    toy
    [[ $(gclust bec2 -q toy.txt -s 0,1 | head -2) == $'node\ts=0\ts=1\n0\t0\t0' ]]
    [[ $(gclust bec2 -q toy.txt -s 0.3,0.6 --overlap same | grep -c '^node') -eq 2 ]]
    refuses 2 "from 0 to 1" bec2 toy.txt -s 1.5
}

@test "the F on standard error is the one that score computes" {
    for options in "-m leiden" "-m mmm" "-m bec" "--overlap same"; do
        # shellcheck disable=SC2086  # two words
        gclust bec2 "$SAMPLES/teams.txt" -s 0.4 $options >clusters.tsv 2>notes.txt
        near "$(noted F)" "$(measure fscore "$SAMPLES/teams.txt" clusters.tsv -s 0.4)"
    done
}

@test "threads and the order of the lines change nothing" {
    large_graph >graph.txt
    awk '{ print $2, $1, $3 }' graph.txt | tac >flipped.txt
    same <(on_threads 1 bec2 graph.txt --overlap 0.5) <(on_threads 3 bec2 flipped.txt --overlap 0.5)
}

@test "-s auto finds planted blocks, and prints the profile" {
    awk 'BEGIN { for (u = 0; u < 72; u++) for (v = 0; v < u; v++) {
        draw = (u * 7919 + v * 104729 + u * v * 31) % 101
        if (draw < (int(u / 12) == int(v / 12) ? 70 : 3)) print u, v } }' >graph.txt
    seq 0 71 | awk '{ print $1, int($1 / 12) }' >truth.txt
    gclust bec2 graph.txt -s auto >clusters.tsv 2>profile.txt
    holds "$(measure ami graph.txt clusters.tsv --truth truth.txt)" '>=' 0.95
    grep -q 'scale  *clusters  *precision  *recall  *agreement' profile.txt
    [[ $(grep -c 'best$' profile.txt) -eq 1 ]]
}

@test "-s auto says so when no scale stands out" {
    printf 'a b\nb c\na c\nd e\n' >cliques.txt
    gclust bec2 -q cliques.txt -s auto >clusters.tsv 2>warning.txt
    grep -q "no intrinsic scale" warning.txt
    [[ $(clusters <clusters.tsv) == "abc de" ]]
}

@test "graphs without an edge stay as single nodes" {
    printf 'a a\nb b\nc\n' >loops.txt
    for method in leiden mmm bec; do
        [[ $(gclust bec2 -q loops.txt -m $method --overlap 0.5 | clusters) == "a b c" ]]
    done
}

@test "email and facebook reach the F of the author's program, and more with overlaps" {
    need_speed
    while read -r name scale plain overlapping; do
        graph=$GCLUST_DATA/graphs/$name.txt
        holds "$(fscore "$graph" "$scale")" '>=' "$plain"
        holds "$(fscore "$graph" "$scale" --overlap same)" '>=' "$overlapping"
    done <<<"email 0.3 0.5746 0.677
        email 0.5 0.4718 0.601
        email 0.7 0.4762 0.624
        facebook 0.3 0.7215 0.808
        facebook 0.5 0.6606 0.747
        facebook 0.7 0.7061 0.784"
}

@test "on dblp the published searches give the paper's figures, and the default does better" {
    need_speed
    gclust convert -q "$GCLUST_DATA/graphs/dblp.txt.gz" --to gcsr -o dblp.gcsr
    while read -r precision recall options; do
        # shellcheck disable=SC2086  # several words
        gclust bec2 dblp.gcsr $options >/dev/null 2>notes.txt
        near "$(noted precision)" "$precision" 0.005
        near "$(noted recall)" "$recall" 0.005
    done <<<"0.82 0.48 -m mmm
        0.80 0.86 -m mmm --overlap same --overlap-method mmm
        0.78 0.47 -m bec"
    holds "$(fscore dblp.gcsr 0.5)" '>=' 0.610
}
