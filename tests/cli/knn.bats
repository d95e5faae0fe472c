#!/usr/bin/env bats
load helpers

# Four points whose nearest neighbours are 1, 0, 3 and 2, at distances 5, 5, 13 and 13.
POINTS=('0 0.5' '3 4.5' '100 1.5' '105 13.5')

# finds NAME NAME NAME NAME ARGUMENT...: standard input holds those points under these names.
finds() {
    gclust knn -q - -k 1 --neighbours "${@:5}" >found
    printf '%s\t%s\t%s\n' node neighbour distance "$1" "$2" 5 "$2" "$1" 5 "$3" "$4" 13 "$4" "$3" 13 |
        diff - found
}

# table HEADER PREFIX...: the points, each after its prefix.
table() {
    [[ -z $1 ]] || echo "$1"
    for at in 0 1 2 3; do
        echo "${*:at+2:1}${POINTS[at]}"
    done
}

@test "neighbours, weights and stored matrices agree with NumPy and SciPy" {
    "$PYTHON" "$ROOT/tests/oracles/arrays.py" "$GCLUST"
}

@test "the weights are umap-learn's, whose k counts the point itself" {
    gclust knn -q "$ROOT/tests/fixtures/umap/points.txt" -k 5 >ours
    [[ $(head -n 1 ours) == $'source\ttarget\tweight' ]]
    tail -n +2 ours | paste - <(sort -k1,1n -k2,2n "$ROOT/tests/fixtures/umap/weights.tsv") |
        awk '$1 != $4 || $2 != $5 || ($3 - $6)^2 > 1e-9 { exit 1 } END { if (NR != 165) exit 1 }'
}

@test "tables are read as people save them" {
    table '' | finds 0 1 2 3
    table 'x y' | tr ' .' ';,' | gzip | finds 0 1 2 3
    table '0 1' | sed '2,$s/ /.0 /' | tr ' ' , | finds 0 1 2 3
    table '# x y' | finds 0 1 2 3 --columns x,y
    table '' 'a ' 'b ' 'c ' 'd ' | finds a b c d
    { echo Survey && table 'id x y' 'a ' 'b ' 'c ' 'd '; } | finds a b c d
    table '4 2' 'a ' 'b ' 'c ' 'd ' | finds a b c d
    table ' 0 1' '7 ' '8 ' '9 ' '10 ' | tr ' ' , | finds 7 8 9 10
    table '"V1" "V2"' '"1" ' '"2" ' '"3" ' '"4" ' | finds 1 2 3 4
    table 'sample 400 410' 'a ' 'b ' 'c ' 'd ' | tr ' ' '\t' | finds a b c d
    table 'kind x y' 'u ' 'u ' 'v ' 'v ' | finds 0 1 2 3 --columns x-y
    table 'kind tag x y' 'u a ' 'u b ' 'v c ' 'v d ' | finds a b c d --columns 3- --node-names tag
}

@test "a faulty cell is refused with its line and column" {
    table 'x y' >good
    for cell in abc NaN inf '' 1e200; do
        sed "4s/1.5/$cell/" good | tr ' ' , >bad
        refuses 3 "line 4: column 2 ('y')" knn bad
    done
    table '' | sed '1s/0.5/abc/' >bad
    refuses 3 'line 1: column 2' knn bad
    sed '3s/$/ 7/' good >bad
    refuses 3 'line 3: the row has 3 cells, not 2' knn bad
    sed '5s/ .*//' good >bad
    refuses 3 'line 5: the row has 1 cell, not 2: column 2' knn bad
    printf '%s\n' 1,2 4,5,6 7,8,9 >bad
    refuses 3 'line 1: the row has 2 cells, not 3' knn bad
    printf '%s\n' ,3,2 4,5,6 7,8,9 >bad
    refuses 3 'line 1: column 1' knn bad
    table '' 'a ' 'b ' 'a ' 'd ' >bad
    refuses 3 "point 3 has the name 'a'" knn bad
    refuses 2 "no column or range '2-3'" knn good --columns 2-3
    head -n 1 good >bad
    refuses 3 'holds no points' knn bad
}

@test "ids and labels among the coordinates get a warning, unless they were chosen" {
    awk -F , 'NR > 1 { print NR, $2, $3, NR % 4 }' "$SAMPLES/cells.csv" >points
    run -0 --separate-stderr gclust knn -q points
    [[ $stderr == *'column 1 looks like an id'* && $stderr == *'column 4 looks like a label'* ]]
    run -0 --separate-stderr gclust knn -q points --columns 1-4
    [[ -n $output && -z $stderr ]]
}

@test "copies, zero vectors and too large a k" {
    printf '%s\n' '0 0' '1 0' '2 0' '0 0' '0 3' >points
    run -0 --separate-stderr gclust knn -q points --metric cosine --neighbours -k 9
    [[ $stderr == *'only 4 others'* && $stderr == *'2 points are zero'* && ${#lines[@]} == 21 ]]
    [[ ${lines[*]:1:2} == $'0\t3\t0 0\t1\t1' && ${lines[5]} == $'1\t2\t0' ]]
    yes '1 1' | head -n 40 | gclust knn -q - | gclust info -q - --json >facts
    grep '"nodes": *40,' facts
    grep '"components": *1,' facts
    echo '1 2' | gclust knn -q - | gclust info -q - --json | grep '"nodes": *1,'
}

@test "neither threads nor the order of named rows change a byte" {
    awk 'BEGIN { for (i = 0; i < 3000; i++) print "p" i, i * 7 % 11, i * i % 13, i % 17 }' >points
    for weights in umap jaccard; do
        gclust knn -q points --weights $weights -t 1 >one
        tac points | gclust knn -q - --weights $weights -t 3 | same - one
    done
}

@test "the clusters of real points" {
    need_data
    need_optimised_build
    gclust knn -q "$GCLUST_DATA/kinds/mnist5k.csv.gz" --columns 1-784 -o graph.tsv
    gzip -dc "$GCLUST_DATA/kinds/mnist5k.csv.gz" | sed 's/.*,//' | nl -v 0 -w 1 >digits
    gclust cluster -q graph.tsv -o found
    holds "$(measure ami graph.tsv found --truth digits)" '>=' 0.77
}

@test "points given as a graph are sent to knn, and edges between fractions are not" {
    refuses 3 "'gclust knn'" cluster "$SAMPLES/cells.csv"
    refuses 3 "'gclust knn'" cluster "$SAMPLES/cells.h5ad"
    refuses 3 "'gclust knn'" cluster "$ROOT/tests/fixtures/umap/points.txt"
    gclust info -q "$SAMPLES/cells.csv" --from matrix --signed --json | grep '"nodes": *166,'
    printf '%s\n' '250.01 401.9' '401.9 428.3' '428.3 250.01' | gclust info -q - --json | grep '"edges": *3,'
}

@test "each allocation may fail" {
    [[ -x $GCLUST-faults ]] || GCLUST=$ROOT/build/release/plain/gclust
    table 'id x y' 'd ' 'b ' 'c ' 'a ' >points
    FAIL_EACH=site "$GCLUST-faults" knn points -k 2 -q -t 1
    FAIL_EACH=site "$GCLUST-faults" knn "$SAMPLES/cells.h5ad" -k 2 --weights jaccard -q -t 1
}
