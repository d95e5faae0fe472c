#!/usr/bin/env bats
# -k for Leiden, --resolution auto, --levels, --max-size, --fixed, --match, and degenerate results.
# shellcheck disable=SC2154  # bats sets stderr
load helpers

BLOCKS=$SAMPLES/blocks.txt
TRUTH=$SAMPLES/blocks.truth.tsv

# The number of clusters in each partition of the table on standard input.
counts() {
    awk 'NR == 1 { for (first = 2; $first ~ /^(side|layer)$/; first++); next }
        { for (i = first; i <= NF; i++) n[i] += !seen[i, $i]++ }
        END { for (i = first; i in n; i++) print n[i] }' | xargs
}

# The smallest and the largest size in the last column.
size_range() {
    awk 'NR > 1 { n[$NF]++ } END { for (c in n) print n[c] }' | sort -n | sed -n '1p;$p' | xargs
}

two_triangles() {
    printf '%s %s\n' a b b c a c c d d e e f d f >g.txt
}

@test "-k gives exactly K clusters with leiden, louvain and cpm, also in pasco" {
    for method in leiden louvain cpm; do
        [[ $(gclust cluster -q "$BLOCKS" -m $method -k 1,3,16,100 | counts) == '1 3 16 100' ]]
    done
    gclust pasco -q "$BLOCKS" -m leiden -k 16,3,200 -R 3 >k.tsv
    [[ $(counts <k.tsv) == '16 3 200' ]]
    holds "$(measure ami "$BLOCKS" k.tsv --truth "$TRUTH")" '>=' 0.95
}

@test "--resolution auto finds both levels, and its headings repeat them" {
    gclust cluster -q "$BLOCKS" --resolution auto --stats stats.json >auto.tsv
    [[ $(counts <auto.tsv) == '4 16' ]]
    values=$(head -n 1 auto.tsv | grep -o '[0-9.]*' | paste -sd ,)
    same auto.tsv <(gclust cluster -q "$BLOCKS" --resolution "$values")
    grep -F "\"resolution\": [${values/,/, }]" stats.json
    [[ $(gclust pasco -q "$BLOCKS" -m cpm --resolution auto -R 2 --rounds 1 | counts) == '4 16' ]]
    run --separate-stderr gclust cluster -q "$BLOCKS" --resolution auto --to clusters
    [[ ${#lines[@]} == 4 && $stderr == *'only the best scale'* ]]
}

@test "--resolution auto says so when no scale is stable" {
    awk 'BEGIN { for (i = 0; i < 400; i++) print i, (i + 1) % 400 "\n" i, (i + 20) % 400 }' >torus.txt
    run --separate-stderr gclust cluster -q torus.txt --resolution auto
    [[ $stderr == *'warning: no stable scale'* && $output == "$(gclust cluster -q torus.txt)" ]]
}

@test "--levels writes the coarsest first, for cpm too" {
    gclust cluster -q "$BLOCKS" --levels >levels.tsv
    [[ $(head -n 1 levels.tsv) == $'node\tlevel1\tlevel2'* && $(counts <levels.tsv) == 4*16 ]]
    [[ $(gclust cluster -q "$BLOCKS" -m cpm --levels | counts) == 4*16 ]]
}

@test "--levels finds a hierarchy in a graph so large that rough runs look first" {
    need_optimised_build
    awk 'function near(size) { x = x * 16807 % 2147483647; print i, i - i % size + x % size }
        BEGIN { x = 1; for (i = 0; i < 16000; i++) { near(50); near(50); near(50); near(50)
            near(1000); near(1000); near(16000) } }' >g.txt
    holds "$(gclust info -q g.txt | awk '$1 == "edges" { print $2 }')" '>' 100000
    [[ $(gclust cluster -q g.txt --levels | counts) == '16 320' ]]
}

@test "the controls work on every kind of graph" {
    awk 'function near(size) { x = x * 16807 % 2147483647; print i, i - i % size + x % size, ++n % 7 ? 1 : -1, n % 2 }
        BEGIN { x = 1; print "from to weight layer"
            for (i = 0; i < 128; i++) { near(16); near(16); near(16); near(64); near(128) } }' >signed.txt
    sed 's/ -1 / 2 /' signed.txt >g.txt
    for kind in 'g.txt --directed' 'g.txt --bipartite' 'signed.txt --signed' 'g.txt --layers layer' \
        'g.txt --layers layer --coupling 1'; do
        read -ra graph <<<"$kind"
        [[ $(gclust cluster -q "${graph[@]}" -k 2,50 | counts) == '2 50' ]]
        gclust cluster -q "${graph[@]}" --levels | awk 'NR > 1 { bad += ($NF in above) && above[$NF] != $(NF - 1)
            above[$NF] = $(NF - 1) } NR == 1 { bad = $(NF - 1) !~ /^level/ } END { exit bad || NR < 2 }'
        gclust cluster -q "${graph[@]}" --max-size 9 >small.tsv
        [[ $(size_range <small.tsv) == *' 9' ]]
        same <(gclust cluster -q "${graph[@]}" --fixed small.tsv) small.tsv
    done
}

@test "--max-size holds with --min-size, and warns where both cannot" {
    [[ $(gclust cluster -q "$BLOCKS" --min-size 30 --max-size 31 | size_range) == '30 31' ]]
    two_triangles
    run --separate-stderr gclust cluster -q g.txt --min-size 4 --max-size 5
    [[ $stderr == *'2 clusters left below --min-size'* && $(size_range <<<"$output") == '3 3' ]]
}

@test "--fixed keeps nodes and labels, and places the rest" {
    two_triangles
    printf 'node\tcluster\na\tleft\nf\t7\n' >fixed.tsv
    [[ $(gclust cluster -q g.txt --fixed fixed.tsv --resolution 0.01 | cut -f2 | xargs) == 'cluster left left left 7 7 7' ]]
    printf 'node\tcluster\na\t7\n' >fixed.tsv
    [[ $(gclust cluster -q g.txt --fixed fixed.tsv | cut -f2 | xargs) == 'cluster 7 7 7 8 8 8' ]]
    printf 'f\t7\n' >>fixed.tsv
    [[ $(gclust cluster -q g.txt --fixed fixed.tsv --resolution 9 | cut -f2 | xargs) == 'cluster 7 8 9 10 11 7' ]]
    refuses 2 "cluster '7' of --fixed has 2 nodes" cluster g.txt --fixed fixed.tsv --max-size 1
}

@test "--match changes only labels, although nodes have come and gone" {
    seq 0 5 | awk 'BEGIN { print "node\tcluster" } { print $1 "\t" ($1 < 3 ? 50 : 20) }' >old.tsv
    printf '%s %s\n' 1 2 3 4 4 5 3 5 5 6 >new.txt
    for command in cluster pasco; do
        [[ $(gclust $command -q new.txt --match old.tsv --resolution 0.5 | cut -f2 | xargs) == 'cluster 50 50 20 20 20 20' ]]
    done
}

@test "labels come out in every format that has labels, and read back" {
    two_triangles
    printf 'node\tcluster\na\tT & B, <1>\nf\t-3\n' >words.tsv
    printf 'node\tcluster\na\t90\nf\t4\n' >numbers.tsv
    for format in tsv csv json; do
        gclust cluster -q g.txt --match words.tsv -o "out.$format"
        [[ $(gclust cluster -q g.txt --fixed "out.$format" | cut -f2 | uniq) == $'cluster\nT & B, <1>\n-3' ]]
    done
    for format in graphml gexf gml; do
        gclust cluster -q g.txt --match words.tsv -o "words.$format"
        gclust cluster -q g.txt --match numbers.tsv -o "numbers.$format"
    done
    "$PYTHON" - <<'END'
import networkx as nx
for read, suffix in (nx.read_graphml, "graphml"), (nx.read_gexf, "gexf"), (nx.read_gml, "gml"):
    for name, left, right in ("words", "T & B, <1>", "-3"), ("numbers", 90, 4):
        labels = nx.get_node_attributes(read(f"{name}.{suffix}"), "cluster")
        assert list(labels.values()) == [left] * 3 + [right] * 3, (suffix, labels)
END
    [[ $(gclust cluster -q g.txt --match numbers.tsv --to clu | xargs) == '*Vertices 6 90 90 90 4 4 4' ]]
    refuses 2 'clu holds only numbers' cluster g.txt --match words.tsv --to clu
    [[ $(gclust convert -q g.txt out.tsv --to tsv | cut -f2 | xargs) == 'cluster 0 0 0 1 1 1' ]]
}

@test "what cannot be combined is refused by name" {
    two_triangles
    refuses 2 'excludes --max-size' cluster g.txt -m leiden -k 2 --max-size 4
    refuses 2 'excludes --match' cluster g.txt --fixed a --match b
    refuses 2 'excludes --runs' cluster g.txt --levels --runs 2
    refuses 2 'around one --resolution' cluster g.txt --levels --resolution auto
    refuses 2 'holds one partition' cluster g.txt --levels --to clu
    refuses 2 'cannot exceed --max-size' cluster g.txt --min-size 3 --max-size 2
    refuses 2 'walktrap takes no --max-size' cluster g.txt -m walktrap --max-size 2
    refuses 2 "--fixed for pasco; 'gclust cluster' takes it" pasco g.txt --fixed a
}

# warns TEXT ARGUMENT...
warns() {
    run -0 --separate-stderr gclust "${@:2}" -q
    # shellcheck disable=SC2053
    [[ $stderr == 'gclust: warning: '$1 && $stderr != *$'\n'* ]]
}

@test "a degenerate result gets a warning that names the option that matters" {
    two_triangles
    warns 'every node is alone: cpm*density*--resolution*0.39*' cluster g.txt -m cpm
    warns 'resolution=0: all nodes are in one*higher --resolution' pasco g.txt --resolution 1,0
    warns 'all nodes are in one*--min-size*' cluster g.txt --min-size 4
    warns 'every node is alone: --max-size*' cluster g.txt --max-size 1
    warns 'all nodes are in one*lower -s' bec2 g.txt -s 1
    warns 'all nodes are in one*lower -s' cluster g.txt -m bec2 -s 1
    printf 'a a\nb b\n' >loops.txt
    warns 'every node is alone: no edge*' cluster loops.txt
    run -0 --separate-stderr gclust cluster -q g.txt -m leiden -k 1,6
    [[ -z $stderr ]]
}

@test "the controls give the same bytes for any threads" {
    need_optimised_build
    large_graph >g.txt
    same <(on_threads 1 cluster g.txt -m leiden -k 7) <(on_threads 3 cluster g.txt -m leiden -k 7)
    same <(on_threads 1 cluster g.txt --min-size 20 --max-size 24) <(on_threads 3 cluster g.txt --min-size 20 --max-size 24)
}
