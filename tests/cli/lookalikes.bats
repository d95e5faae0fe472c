#!/usr/bin/env bats
# Files that resemble another kind than their own.
# shellcheck disable=SC2154  # bats sets stderr
load helpers
load graphs

@test "large ids and amounts are not taken for times" {
    seq 0 19 | awk '{ print 1200000007 + int($1 / 4), $1 + 1, 1 + $1 % 5 }' >ratings
    counts ratings '25 20 0 60'
    reads 'user,item,stars\n1200000007,1,2\n1200000008,2,1\n1200000009,2,1\n' \
        '1 1200000007 2|2 1200000008 1|2 1200000009 1' --header
    reads 'from,to,amount\na,b,1247658439\n' 'a b 1247658439'
}

@test "steps of 20 seconds are times in a crowd, and in a short file with groups" {
    seq 0 1999 | awk '{ print 31220 + 20 * int($1 / 100), 1 + $1 % 7, 1 + ($1 + 1) % 7 }' >crowd
    counts crowd '7 7 0 7'
    doubts '140 57 32 MED ADM\n160 32 91 ADM MED\n' '32 57|32 91' '--columns 2,3'
}

@test "a user's own weights are not passed over for a search's columns" {
    reads 'query,target,weight,identity\na,b,2,90\na,b,3,80\n' 'a b 5'
    reads 'query,target,score,evalue\na,b,2,1e-9\n' 'a b 2'
    reads 'a b 85 3 9\nb a 90 3 9\n' 'a b 175'
    seq 30 | awk '{ print "a" $1, "b", 2, "1e-" 15 + $1 % 4, 55 + $1 % 3 }' >tests
    counts tests '31 30 0 60'
}

@test "comments and colons do not make an edge list another format" {
    reads '#x.py\n# GMT Thu Dec 24 16:00:21 2009\n# \na b 2\nb c 3\n' 'a b 2|b c 3'
    reads '#x.py\n# GMT Thu Dec 24 16:00:21 2009\n# \n1 2 3\n2 3 1\n3 1 2\n' '1 2|1 3|2 3'
    reads '#vertices\na\nb\nc\n#edges\na,b,2\nb,c,3\n' 'a b 2|b c 3'
    reads '1 2 % 3 1\n2 3 % 1 2 3\n3 1\n' '1 2|1 3|2 3'
    reads 'a: b: 4\nb: c: 2\n' 'a: b: 4|b: c: 2'
}

@test "multinet's layers may have attributes" {
    reads '#LAYER ATTRIBUTES\nx,STRING\n#LAYERS\nl,UNDIRECTED,y\n#EDGES\na,b,l\n' 'a b'
}

@test "an adjacency list's names may hold blanks and commas" {
    printf 'A a,B b,C c\nB b\nC c\n' >names.adjlist
    gives names.adjlist '"A a" "B b"|"A a" "C c"' ''
    printf '(0, 0);(0, 1);(1, 0)\n(0, 1)\n(1, 0)\n' >grid.adjlist
    counts grid.adjlist '3 2 0'
}

@test "a square matrix may have only its rows labelled, or only numbers above" {
    reads 'a,0,2,0,0\nb,2,0,3,0\nc,0,3,0,4\nd,0,0,4,0\n' 'a b 2|b c 3|c d 4'
    reads '5,0,2,0,0\n6,2,0,3,0\n7,0,3,0,4\n8,0,0,4,0\n' '5 6 2|6 7 3|7 8 4'
    rejects "$(seq 8 | awk '{ print "n" $1, $1 == 1 ? "0 oops" : "1 1", "1 1 1 1 1 1" }')" oops
    reads '1,2,3,4\n0,2,0,0\n2,0,3,0\n0,3,0,4\n0,0,4,0\n' '1 2 2|2 3 3|3 4 4'
}

@test "JSON's edges may be lists, once it is said that they are edges" {
    reads '{"edges":[["a","b",2],["b","c",{"weight":3}]]}' 'a b 2|b c 3'
    rejects '{"edges":[[0,1,1,0]]}' 'more than two nodes'
    rejects '[["a","b"]]' "jq '{edges: .}'"
}

@test "fastANI's genomes may be named by numbers" {
    local hits='1\t1\t100\t30\t30\n1\t2\t95.5\t28\t30\n2\t1\t95.25\t27\t31\n2\t2\t99.99\t31\t31\n'
    reads "$hits" '1 2 95.5'
    reads '562.1\t562.2\t95.5\t28\t30\n562.2\t562.1\t95.25\t27\t31\n' '562.1 562.2 95.5'
    reads '1 2 70.5 3 9\n1 3 80.5 3 8\n2 1 90.5 3 9\n' '1 2 161|1 3 80.5' # no count of fragments
}

# timed TIME FORMAT: a ring of 7 nodes in 2,000 rows. TIME is awk's, of the row's number i.
timed() {
    awk -v format="$2" 'BEGIN {
        for (i = 0; i < 2000; i++) {
            line = format
            sub("T", sprintf("%.0f", '"$1"'), line)
            sub("E", i % 7 " " (i + 1) % 7, line)
            print line
        }
    }' >graph
}

@test "times may start with 0, or before 1989" {
    local time
    for time in '(i >= 1900) * (1200000007 + i)' '(i % 2) * (1200000007 + i)' \
        '300000007 + 500001 * i' '-300000007 + 999001 * i' '300000007001 + 500000001 * i'; do
        timed "$time" 'E T'
        counts graph '7 7 0 7'
        [[ $stderr == *'column 3 looks like times'* ]]
        timed "$time" 'T E'
        counts graph '7 7 0 7'
        [[ $stderr == *'--columns 2,3'* ]]
    done
    { echo 'from to sent' && timed '300000007 + 500001 * i' 'E T' && cat graph; } >headed
    counts headed '7 7 0 7'
}

@test "weights that may be early times stay weights, with a warning" {
    timed '200000007 + i * 7919 % 1000 * 700001' 'E T'
    counts graph "7 7 0 $(awk '{ sum += $3 } END { printf "%.6g", sum }' graph)"
    [[ $stderr == *'as large as Unix times'* ]]
    seq 600 | awk '{ print $1, $1 + 1, $1 < 300 ? 0 : 1200000007 }' | sed 's/ 0$/ 2000003/' >late
    gclust convert -q late --columns 1,2,3 --to edgelist >written
    counts written '601 600 0 3.61798e+11'
    [[ $stderr != *warning* ]]
}
