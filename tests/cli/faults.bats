#!/usr/bin/env bats
# Each allocation fails in turn: see tests/faults/fail_each.c for what is then required.
load helpers

setup() {
    FAULTS=$GCLUST-faults
    [[ -x $FAULTS ]] || FAULTS=$ROOT/build/release/plain/gclust-faults
    cd "$BATS_TEST_TMPDIR" || return
    printf '%s\n' 'a b 2' 'b c 1' 'a c 1' 'c d 1' 'd e 3' 'e f 1' 'd f 1' 'f f 1' 'g' >g.txt
    printf 'node\tcluster\n' >p.tsv
    printf '%s\t%s\n' a x b x c x d y e y f y g z >>p.tsv
    printf 'a b c d\nd e f g\n' >cover.txt
}

fail_each() {
    echo "$*"
    local mode=${GCLUST_SANITIZED:+site}
    FAIL_EACH=${mode:-allocation} "$FAULTS" "$@" -q -t 1
}

@test "reading and writing each graph format" {
    for format in edgelist csv mtx metis pajek gml graphml gexf matrix gcsr; do
        gclust convert -q g.txt --to "$format" >graph
        fail_each convert graph --to "$format"
    done
    gclust convert -q g.txt --unweighted --to sif >graph
    fail_each convert graph --to sif
    gclust convert -q g.txt -o g.gcsr.gz
    fail_each convert g.gcsr.gz --unweighted -o out.txt.gz
    iconv -t UTF-16 g.txt >wide.txt
    fail_each info wide.txt
}

@test "reading other programs' tables, and weighing their edges" {
    local file
    for file in blast-7-custom.tsv mash-table.tsv mash-triangle.txt; do
        fail_each info "$ROOT/tests/fixtures/hits/$file" --distance --top 1
    done
    printf ',x,y,z\na,1,0,1\nb,0,1,0\n' >two-modes.csv
    fail_each info two-modes.csv --top 1
}

@test "reading other programs' formats" {
    printf 'A a,B b,C c\nB b\nC c\n' >names.adjlist
    fail_each info names.adjlist
    printf 'a,0,2,0,0\nb,2,0,3,0\nc,0,3,0,4\nd,0,0,4,0\n' >rows.csv
    fail_each info rows.csv
    for file in "$ROOT"/tests/fixtures/exports/*; do
        fail_each info "$file"
    done
    fail_each convert "$ROOT"/tests/fixtures/exports/project.pajek{,} --to tsv
}

@test "reading and writing each partition format" {
    gclust convert -q g.txt -o g.gcsr
    for format in csv json clu; do
        gclust convert -q g.txt p.tsv --to "$format" >partition
        fail_each convert g.gcsr partition --to "$format"
    done
    fail_each convert g.gcsr cover.txt --to clusters
    fail_each convert g.gcsr p.tsv --to gml
    fail_each convert g.gcsr p.tsv --quotient
    fail_each convert g.gcsr p.tsv --cluster x
}

@test "cluster" {
    gclust convert -q g.txt -o g.gcsr
    fail_each cluster g.gcsr --init p.tsv --min-size 2 -o out.tsv --stats stats.json
    fail_each cluster g.gcsr -m cpm --runs 2
    for method in spectral csc sbm; do
        fail_each cluster g.gcsr -m "$method" -k 2
    done
    fail_each cluster g.gcsr -m walktrap
    fail_each cluster g.gcsr -m mcl
    FAIL_EACH=site "$FAULTS" cluster g.txt -m infomap --directed --levels -q -t 1
}

@test "the controls of cluster" {
    gclust convert -q g.txt -o g.gcsr
    fail_each cluster g.gcsr -m leiden -k 1 --match p.tsv
    head -n 2 p.tsv >fixed.tsv
    fail_each cluster g.gcsr --fixed fixed.tsv --init p.tsv --min-size 2 --max-size 2
}

@test "pasco" {
    gclust convert -q g.txt -o g.gcsr
    fail_each pasco g.gcsr -R 2 --rho 1.5 --rounds 2
    gclust pasco -q g.gcsr -R 1 -k 2 -m leiden --rounds 2 --keep kept >/dev/null
    fail_each pasco g.gcsr -R 1 -k 2 -m leiden --rounds 2 --keep kept
}

@test "--shard" {
    gclust convert -q g.txt -o g.gcsr
    fail_each score --shard g.txt p.tsv
    fail_each cluster --shard g.gcsr --init p.tsv
}

@test "paris and bec2" {
    gclust convert -q g.txt -o g.gcsr
    fail_each paris g.gcsr --best 2 --tree tree.tsv
    gclust paris -q g.gcsr --tree tree.tsv >/dev/null
    fail_each paris g.gcsr --from-tree tree.tsv -k 3
    fail_each bec2 g.gcsr --overlap 0.8
    fail_each bec2 g.gcsr -m mmm --overlap 0.8 --overlap-method mmm
    fail_each bec2 g.gcsr -m bec --overlap 0.8 --overlap-method bec
}

@test "consensus, score and report" {
    gclust convert -q g.txt -o g.gcsr
    gclust paris -q g.gcsr -k 2,3,5 --tree tree.tsv >three.tsv
    fail_each consensus g.gcsr three.tsv --confidence confidence.tsv
    fail_each consensus g.gcsr three.tsv --group auto
    fail_each consensus g.gcsr three.tsv -m ot
    fail_each score g.gcsr p.tsv cover.txt --truth p.tsv --tree tree.tsv
    fail_each report g.gcsr p.tsv --truth p.tsv --tree tree.tsv -o page.html
}
