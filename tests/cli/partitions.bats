# Partitions as other programs and gclust itself write them.
# shellcheck disable=SC2154  # bats sets stderr
load helpers

setup() {
    cd "$BATS_TEST_TMPDIR" || return
    printf '1 2\n2 3\n3 4\n4 5\n' >numbers
    printf 'a b\nb c\nc d\nd e\n' >letters
}

# reads GRAPH TEXT CLUSTERS [OPTION]...: CLUSTERS is written as "1 2 3|4 5".
reads() {
    printf '%b' "$2" >partition
    run --separate-stderr "$GCLUST" convert -q "$1" partition --to clusters "${@:4}"
    if [[ $(tr '\t' ' ' <<<"$output" | paste -sd '|') != "$3" || -n $stderr ]]; then
        printf 'from %s\nexpected %s\ngot %s %s\n' "$2" "$3" "$output" "$stderr"
        return 1
    fi
}

# rejects GRAPH TEXT MESSAGE
rejects() {
    printf '%b' "$2" >partition
    refuses 3 "$3" score "$1" partition
}

@test "formats are told apart where labels are node numbers too" {
    local text
    for text in '1 1\n2 1\n3 1\n5 2\n4 2\n' '3 1 2\n5 4\n' '0\n0\n0\n1\n1\n' 'x\n0\n0\n0\n1\n1\n' \
        '% by Pajek\n*Vertices 5\r\n7\r\n7\r\n7\r\n2\r\n2\r\n' ',0\n1,4\n2,4\n3,4\n4,1\n5,1\n' \
        '# node_id module flow\n1 1 0.3\n2 1 0.2\n3 1 0.2\n4 2 0.2\n5 2 0.1\n' \
        'cluster,node\n1,1\n1,2\n1,3\n2,4\n2,5\n' ',who,what\n0,5,1\n1,4,1\n2,3,2\n3,2,2\n4,1,2\n' \
        'Id,Label,modularity_class,degree\n1,a,0,1\n2,b,0,2\n3,c,0,2\n4,d,1,2\n5,e,1,1\n'; do
        reads numbers "$text" '1 2 3|4 5'
    done
}

@test "labels are any text, under any header" {
    local text
    for text in 'a\tFine Art\nb\tFine Art\nc\tFine Art\nd\tNA\ne\tNA\n' 'a a\nb a\nc a\nd d\ne d\n' \
        'Teams\n\nName;Team\na;x\nb;x\nc;x\nd;y\ne;y\n' '"x"\n"a" 1\n"b" 1\n"c" 1\n"d" 2\n"e" 2\n' \
        '"","name","k"\n"1","a",-1\n"2","b",-1\n"3","c",-1\n"4","d",07\n"5","e",07\n' \
        '1 a\n1 b\n1 c\n2 d\n2 e\n'; do
        reads letters "$text" 'a b c|d e'
    done
}

@test "a comma after a name that ends in a digit is no decimal comma" {
    printf 'Site 1,Site 2\nSite 2,Site 3\n' >sites
    reads sites 'Site 1,5\nSite 2,5\nSite 3,7\n' '"Site 1" "Site 2"|"Site 3"'
}

@test "a table of confidences reads as its clusters, and a truth's spare columns are named" {
    printf 'a node\nnode c\nc d\n' >graph
    printf 'node\tp\tq\tr\na\t0\t0\t0\n"node"\t0\t0\t1\nc\t1\t1\t1\nd\t1\t1\t1\n' >runs
    gclust consensus -q graph runs --confidence sure >median
    gclust convert -q graph sure | cmp - median
    gclust consensus -q graph runs -m ot -k 1,2 --confidence sure >votes
    gclust convert -q graph sure | sed '1s/:cluster//g' | cmp - votes
    refuses 3 "holds 3 partitions ('p', 'q', ...), but --truth takes one" score graph median --truth runs
}

@test "overlaps" {
    reads numbers '1\t1 \n2\t1 \n3\t1 2 \n4\t2 \n5\t2 \n' '1 2 3|3 4 5'
    reads numbers '1 2 3\n3 4 5\n' '1 2 3|3 4 5'
    reads letters 'a x\nb x\nc x\nc y\nc y\nd y\ne y\n' 'a b c|c d e'
    refuses 3 'overlap' cluster letters --init partition
}

@test "an unknown or a missing node is named" {
    rejects letters 'a x\nb x\nzed x\n' "line 3: node 'zed' is not in the graph"
    rejects letters 'zed x\na x\nb x\nc x\nd y\ne y\n' "line 1: node 'zed'"
    rejects letters 'node\tp\tq\na\t0\t0\nb\t0\tNA\nc\t0\t0\nd\t1\t0\ne\t1\t0\n' "'b' is missing from column q"
    rejects numbers '2 1\n3 1\n4 2\n5 2\n' "node '1' is missing"
    rejects numbers '0\n0\n1\n1\n' 'has 4 lines of one label, but the graph has 5 nodes'
    rejects numbers '*Vertices 4\n1\n1\n2\n2\n' 'the graph has 5 nodes'
    rejects numbers '# nothing\n' 'holds no partition'
}

@test "a truth may cover a part of the graph, and more" {
    printf 'a b c\nd e\n' >partition
    printf 'a x\nb x\nzed x\ne y\n' >truth
    run --separate-stderr "$GCLUST" score -q letters partition --truth truth
    [[ $output == *$'compared\t3\n'* && $stderr == *'line 3: 1 name is not in the graph'*"'zed'" ]]
}

@test "a file that shares no node with the graph has its names shown" {
    local text
    for text in 'y 1\nz 1\n' 'node\tcluster\ny\t1\nz\t1\n' 'y z x\nw\n' 'y 1\nx 2\nz 1\nw 2\n'; do
        printf '%b' "$text" >truth
        refuses 3 "node 'y' is not in the graph" score letters --truth truth <(printf 'a b c\nd e\n')
        refuses 3 "no node of the graph, such as '1'," cluster numbers --fixed truth
    done
}

@test "where two readings fit, the format is asked for" {
    printf '1 2\n3 4\n' >truth
    printf 'node\tcluster\n1\t0\n2\t0\n3\t0\n4\t1\n5\t1\n' >partition
    refuses 3 '--partition-from tsv or --partition-from clusters' score numbers partition --truth truth
    [[ $(measure compared numbers partition --truth truth --partition-from tsv) == 2 ]]
    [[ $(measure compared numbers partition --truth truth --partition-from clusters) == 4 ]]
}

@test "a shift in the node numbers is named, and never made silently" {
    rejects numbers '0 1 2\n3 4\n' '--offset 1'
    rejects numbers '0 0\n1 0\n2 0\n3 1\n4 1\n' '--offset 1'
    refuses 3 '--offset 1' cluster numbers --init partition
    gclust cluster -q numbers --init partition --offset 0
    reads numbers '0 1 2\n3 4\n' '1 2 3|4 5' --offset 1
    gclust convert -q numbers partition --offset 1 --to tsv >own
    [[ $(measure ami numbers own --truth partition --offset 1) == 1 ]]
}

@test "our own outputs read back, whatever the names" {
    printf '%s\n' 'from,to' 'node,cluster' '"#x","%y"' '" a ","b""c"' '"d' 'e","=1+1"' \
        "\"''@f\",g # h" $'"i\tj",-5' '"{""k""}",NA' 'node,"#x"' >graph
    gclust cluster -q graph >expected
    [[ $(gclust info -q graph --json) == '{"nodes": 14,'* ]]
    local format
    for format in tsv csv json clusters clu; do
        gclust cluster -q graph --to "$format" >partition
        gclust convert -q graph partition --to tsv | cmp - expected
    done
    [[ $(cat expected expected | gclust score -q graph - | head -n 1) == $'measure\tcluster\tcluster.2' ]]
}

@test "many files and many columns" {
    local run
    for run in $(seq 40); do
        printf '1 2 3\n4 5\n' >"run$run"
    done
    [[ $(gclust score -q numbers run* | head -n 1) == $'measure\t'"$(printf '%s\n' run* | paste -s)" ]]
    printf '1 2 3\n4 9 5\n' | tee run20 >run30
    refuses 3 'run20: line 2' score numbers run* -t 3
    for run in node 1 2 3 4 5; do
        seq -s $'\t' -f 'c%g' 20000 | sed "s/^/$run\t/"
    done >wide
    [[ $(gclust convert -q numbers wide --to tsv | head -n 1 | wc -w) == 20001 ]]
}

@test "public partitions" {
    need_data
    local lfr=$GCLUST_DATA/ensembles/lfr wild=$GCLUST_DATA/wild
    refuses 3 '--offset 1' score "$lfr/graph.mtx" "$lfr"/run.*
    refuses 3 '--offset 1' cluster "$lfr/graph.mtx" --init "$lfr/run.0"
    [[ $(measure clusters "$lfr/graph.mtx" "$lfr/run.0" --offset 1) == $(wc -l <"$lfr/run.0") ]]
    [[ $(measure clusters "$wild/lfr-network.dat" "$wild/lfr-community.dat") == \
        $(cut -f 2 "$wild/lfr-community.dat" | sort -u | wc -l) ]]
    # The labels follow the network's vertices, not the order of their names: they are the degrees.
    gclust convert -q "$wild/USAir97.net" --unweighted --to tsv | tail -n +2 | cut -f 1,2 |
        tr '\t' '\n' | sort | uniq -c | sed -E 's/^ *([0-9]+) (.*)/\2\t\1/' >degrees
    [[ $(measure mirkin "$wild/USAir97.net" "$wild/USAir97-deg.clu" --truth degrees) == 0 ]]
}
