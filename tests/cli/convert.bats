#!/usr/bin/env bats
# gclust convert, and the formats of partitions on the way out.
load helpers

write_samples() {
    printf 'a b 2\nb c 3\nc d 5\nd e 7\ne e 1\n' >g.txt
    printf 'node\tteam\na\tred\nb\tred\nc\tblue\nd\tblue\ne\tblue\n' >p.tsv
    printf 'node\tcluster\na\t0\nb\t0\nc\t0\nc\t1\nd\t1\ne\t2\n' >cover.tsv
}

@test "a partition in each format" {
    write_samples
    [[ $(gclust convert -q g.txt p.tsv) == $'node\tteam\na\t1\nb\t1\nc\t0\nd\t0\ne\t0' ]]
    [[ $(gclust convert -q g.txt p.tsv --to csv) == $'node,team\na,1\nb,1\nc,0\nd,0\ne,0' ]]
    [[ $(gclust convert -q g.txt p.tsv --to clusters) == $'c\td\te\na\tb' ]]
    [[ $(gclust convert -q g.txt p.tsv --to clu) == $'*Vertices 5\n2\n2\n1\n1\n1' ]]
    [[ $(gclust convert -q g.txt p.tsv --to json | tr -d '\n') == \
        '{"nodes":["a","b","c","d","e"],"partitions":[{"name":"team","labels":[1,1,0,0,0]}]}' ]]
}

@test "overlapping clusters in each format that holds them" {
    write_samples
    gclust convert -q g.txt cover.tsv | cmp - cover.tsv
    [[ $(gclust convert -q g.txt cover.tsv --to clusters) == $'a\tb\tc\nc\td\ne' ]]
    [[ $(gclust convert -q g.txt cover.tsv --to json) == *'"labels":[[0],[0],[0,1],[1],[2]]'* ]]
    [[ $(gclust convert -q g.txt cover.tsv --to gml) == *'cluster "0 1"'* ]]
    refuses 2 'holds no overlaps' convert g.txt cover.tsv --to clu
}

@test "CSV guards formulas, and reads them back" {
    printf '%s\t%s\n' '=1+1' "'=1+1" '@a' '-5' '+b' '-c' >g.txt
    gclust cluster -q g.txt -o p.csv
    [[ $(cut -d, -f1 p.csv | tr '\n' ' ') == "node ''=1+1 '+b -5 '-c '=1+1 '@a " ]]
    gclust convert -q g.txt p.csv | same - <(gclust cluster -q g.txt)
}

@test "a name like NetworkX's attributes does not hide a matrix's separator" {
    printf '%s\n' '"{'\''w'\'': 3}"'$'\tu' '"z;"' >g.txt
    gclust convert -q g.txt --to matrix | gclust convert -q - --to csv | same - <(gclust convert -q g.txt --to csv)
}

@test "--quotient and --cluster use the partition's own labels" {
    write_samples
    [[ $(gclust convert -q g.txt p.tsv --quotient) == $'blue\tblue\t13\nblue\tred\t3\nred\tred\t2' ]]
    [[ $(gclust convert -q g.txt p.tsv --cluster blue) == $'c\td\t5\nd\te\t7\ne\te\t1' ]]
    [[ $(gclust convert -q g.txt cover.tsv --cluster 1) == $'c\td\t5' ]]
    refuses 3 "has no cluster 'green'" convert g.txt p.tsv --cluster green
    refuses 3 'overlap' convert g.txt cover.tsv --quotient
}

@test "the quotient's singletons have the partition's modularity" {
    gclust convert -q "$SAMPLES/blocks.txt" "$SAMPLES/blocks.truth.tsv" --quotient -o q.gcsr
    gclust convert -q q.gcsr --to edgelist | awk '$1 == $2 { print $1 "\tc" $1 }' >alone.tsv
    near "$(measure modularity q.gcsr alone.tsv)" \
        "$(measure modularity "$SAMPLES/blocks.txt" "$SAMPLES/blocks.truth.tsv")"
}

@test "what a format cannot hold is an error, and leaves no file" {
    printf '"a""b"\tc\001\t0.5\n' >g.txt
    refuses 3 "Pajek cannot hold the name 'a\"b'" convert g.txt -o out.net
    refuses 3 'XML cannot hold the name' convert g.txt -o out.graphml
    refuses 3 'METIS holds whole weights' convert g.txt -o out.graph
    refuses 3 'SIF cannot hold weights' convert g.txt -o out.sif
    [[ -z $(find . -name 'out*' -o -name '.gclust*') ]]
}

@test "requests that make no sense are usage errors" {
    write_samples
    refuses 2 'missing --to' convert g.txt
    refuses 2 'needs a PARTITION' convert g.txt --to clu
    refuses 2 'needs a PARTITION' convert g.txt --quotient --to gml
    refuses 2 'or give --quotient' convert g.txt p.tsv --to mtx
    refuses 2 'holds no graph' convert g.txt p.tsv --quotient --to json
    refuses 2 'holds one partition, not 2' cluster g.txt --runs 2 --to clu
    refuses 2 'no clusters' cluster g.txt -o out.mtx
}

@test "igraph, NetworkX and SciPy read what we write, and we what they write" {
    "$PYTHON" "$ROOT/tests/oracles/formats_peers.py" "$GCLUST"
}

@test "gcsr has the documented layout, and a wrong structure is refused despite its checksum" {
    "$PYTHON" "$ROOT/tests/oracles/gcsr_layout.py" "$GCLUST"
}
