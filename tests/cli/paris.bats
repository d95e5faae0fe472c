#!/usr/bin/env bats
# shellcheck disable=SC2154  # bats sets stderr
load helpers

scipy() {
    "$PYTHON" "$ROOT/tests/oracles/trees.py" "$@"
}

# Two triangles joined by an edge, a lone edge and a lone node.
three_components() {
    printf '%s\n' 'a b' 'b c' 'a c' 'c d' 'd e' 'e f' 'd f' 'x y' z >parts.txt
}

@test "paris: heights are the paper's distances" {
    printf 'a b 3\nb c 1\n' >path.txt
    gclust paris -q path.txt --tree tree.tsv -o /dev/null
    [[ $(<tree.tsv) == $'left\tright\theight\tsize\n'* ]]
    # a and b: 3 * 4 / (8 * 3), and b and c: 4 * 1 / (8 * 1). Then 7 * 1 / 8, or 3 * 5 / (8 * 3).
    [[ $(cut -f 3 tree.tsv | xargs) =~ ^height\ 0.5\ (0.875|0.625)$ ]]
    gclust paris -q path.txt --prior uniform --tree tree.tsv -o /dev/null
    near "$(awk 'NR == 2 { print $3 }' tree.tsv)" '8 / 27'
    near "$(awk 'NR == 3 { print $3 }' tree.tsv)" '16 / 9'
}

@test "paris: SciPy accepts the tree and cuts it as we do" {
    awk '{ print $1, $2, 1 + NR * 0.6180339887 % 1 }' "$SAMPLES/blocks.txt" >real.txt
    gclust paris -q real.txt --tree tree.tsv -k 2,4,16,100,500 >k.tsv
    gclust paris -q real.txt --resolution 0.1,1,5,40 >resolution.tsv
    scipy cuts tree.tsv k.tsv
    scipy cuts tree.tsv resolution.tsv
}

@test "paris: --best 2 finds both levels of a two-level block model" {
    gclust paris -q "$SAMPLES/blocks.txt" --best 2 >levels.tsv
    [[ $(head -n 1 levels.tsv) == $'node\tk=4\tk=16' ]]
    # Paris never undoes a merge, so it takes denser blocks to place nearly every node.
    awk 'BEGIN {
        for (a = 0; a < 360; a++) for (b = 0; b < a; b++) {
            state = (state * 69069 + 1) % 4294967296
            chance = a % 12 == b % 12 ? 0.9 : a % 3 == b % 3 ? 0.04 : 0.002
            if (state < chance * 4294967296) print a, b
        } }' >dense.txt
    gclust paris -q dense.txt --best 2 >levels.tsv
    [[ $(head -n 1 levels.tsv | tr '\t' '\n' | sort | xargs) == 'k=12 k=3 node' ]]
    for k in 3 12; do
        seq 0 359 | awk -v k=$k '{ print $1, $1 % k }' >truth.txt
        gclust paris -q dense.txt -k $k >cut.tsv
        holds "$(measure ami dense.txt cut.tsv --truth truth.txt)" '>' 0.9
    done
}

@test "paris: --best keeps out levels that only split off a speck" {
    { cat "$SAMPLES/blocks.txt" && printf '%s\t%s\n' 9001 9002 9003 9003 && seq 10000 12000; } >specks.txt
    gclust paris -q specks.txt --best 2 >levels.tsv
    [[ $(head -n 1 levels.tsv) == $'node\tk=2007\tk=2019' ]]
    printf 'a b\n' >edge.txt
    run --separate-stderr gclust paris -q edge.txt --best 2
    [[ $status -eq 0 && $stderr == *'0 telling levels'* && $output == $'node\tcluster\na\t0\nb\t0' ]]
}

@test "paris: the default level is named, with its modularity" {
    run --separate-stderr gclust paris "$SAMPLES/teams.txt" -o clusters.tsv
    [[ $stderr =~ ([0-9]+)\ clusters\ at\ the\ level\ of\ highest\ modularity\ \(([0-9.]+)\) ]]
    local clusters=${BASH_REMATCH[1]} modularity=${BASH_REMATCH[2]}
    [[ $(measure clusters "$SAMPLES/teams.txt" clusters.tsv) == "$clusters" ]]
    near "$(measure modularity "$SAMPLES/teams.txt" clusters.tsv)" "$modularity" 1e-4
}

@test "paris: a saved tree gives the same cuts, also after NumPy, pandas and a spreadsheet" {
    local graph=$SAMPLES/blocks.txt
    gclust paris -q "$graph" --tree tree.tsv.gz -o /dev/null
    gunzip -k tree.tsv.gz
    awk 'NR > 1 { printf "%.18e %.18e %.18e %.18e\n", $1, $2, $3, $4 }' tree.tsv >numpy.txt
    awk -v OFS=, '{ print NR == 1 ? "" : NR - 2, $1, $2, $3, $4 }' tree.tsv >pandas.csv
    tr '\t.' ';,' <tree.tsv | sed 's/$/\r/' >sheet.csv
    for cut in --seed=1 -k7,300 --resolution=2 --best=3; do
        gclust paris -q "$graph" "$cut" >built.tsv
        for tree in tree.tsv.gz numpy.txt pandas.csv sheet.csv; do
            gclust paris -q "$graph" "$cut" --from-tree "$tree" | cmp - built.tsv
        done
    done
}

@test "paris: a tree saved by version 1.0 still opens" {
    local tree=$ROOT/tests/fixtures/teams-tree-v1.tsv
    gclust paris -q "$SAMPLES/teams.txt" --from-tree "$tree" -k 3,6 --tree again.tsv >cuts.tsv
    cmp again.tsv "$tree"
    scipy cuts "$tree" cuts.tsv
}

@test "paris: components join at inf, or above the last merge" {
    three_components
    gclust paris -q parts.txt --tree tree.tsv -k 3 >cut.tsv
    [[ $(cut -f 2 cut.tsv | xargs) == 'cluster 0 0 0 0 0 0 1 1 2' ]]
    [[ $(grep -c inf tree.tsv) == 2 ]]
    gclust paris -q parts.txt --tree finite.tsv --finite-heights -o /dev/null
    scipy plots finite.tsv
    gclust paris -q parts.txt --from-tree finite.tsv --resolution 0 --tree back.tsv | cmp - cut.tsv
    cmp back.tsv tree.tsv
}

@test "paris: graphs without edges have trees too" {
    printf 'a\n' >one.txt
    printf 'a a\nb b\n' >loops.txt
    [[ $(gclust paris -q one.txt --tree tree.tsv) == $'node\tcluster\na\t0' ]]
    [[ $(gclust paris -q one.txt --from-tree tree.tsv --tree tree.nwk) == $'node\tcluster\na\t0' ]]
    [[ $(<tree.nwk) == 'a;' ]]
    [[ $(gclust paris -q loops.txt --tree tree.tsv) == $'node\tcluster\na\t0\nb\t1' ]]
    [[ $(tail -n 1 tree.tsv) == $'0\t1\tinf\t2' ]]
}

@test "paris: Newick holds the same tree, with any names" {
    printf '%s\t%s\n' "O'Hare" 'a (b)' 'a (b)' 'x:y,z' 'x:y,z' snake_case é '[1];' >odd.txt
    cat "$SAMPLES/teams.txt" >teams.txt
    for graph in odd.txt teams.txt; do
        gclust paris -q "$graph" --tree tree.tsv --finite-heights >nodes.tsv
        gclust paris -q "$graph" --tree tree.nwk -o /dev/null
        scipy newick tree.nwk tree.tsv nodes.tsv
    done
}

@test "paris: a tree as deep as the graph is written, read and scored" {
    seq 100000 | sed 's/^/0 /' >star.txt
    ulimit -s 1024
    gclust paris -q star.txt --tree tree.tsv -k 2 >built.tsv
    gclust paris -q star.txt --from-tree tree.tsv --tree tree.nwk -k 2 | cmp - built.tsv
    [[ $(tr -cd '(' <tree.nwk | wc -c) == 100000 ]]
    near "$(measure dasgupta star.txt --tree tree.tsv)" '100003 / 200002'
}

@test "paris: an impossible k or contrary options are refused, and no file is left" {
    three_components
    refuses 2 'below the number of components: the graph has 3' paris parts.txt -k 4,2 --tree t.tsv
    refuses 2 'above the number of nodes, which is 9' paris parts.txt -k 10
    refuses 2 'only one of' paris parts.txt -k 3 --best 2
    refuses 2 '--prior' paris parts.txt --prior uniform --from-tree parts.txt
    refuses 2 '--finite-heights' paris parts.txt --finite-heights
    refuses 2 'standard output' paris parts.txt --tree -
    [[ ! -e t.tsv ]]
}

@test "paris: a tree that is damaged or of another graph is refused" {
    printf '0 1\n1 2\n2 3\n' >path.txt
    bad_tree() {
        printf '%s\n' 'left right height size' "${@:2}" >tree.txt
        refuses 3 "$1" paris path.txt --from-tree tree.txt
    }
    bad_tree 'it has 3 leaves, for 4 nodes' '0 1 1 2' '2 3 2 3'
    bad_tree 'it has 5 leaves, for 4 nodes' '0 1 1 2' '2 3 1 2' '5 6 2 4' '4 7 2 5'
    bad_tree 'no edge joins them' '0 2 1 2' '1 3 1 2' '4 5 2 4'
    bad_tree 'an edge joins them' '0 1 1 2' '2 3 1 2' '4 5 inf 4'
    bad_tree 'line 3: cluster 1 is merged twice' '0 1 1 2' '1 2 1 2' '4 5 2 4'
    bad_tree 'line 2: cluster 4 does not exist yet' '0 4 1 2' '2 3 1 2' '1 5 2 4'
    bad_tree 'line 4: size is 5' '0 1 1 2' '2 3 1 2' '4 5 2 5'
    bad_tree 'line 4: the height falls' '0 1 1 2' '2 3 3 2' '4 5 2 4'
    bad_tree "line 2: height is 'nan'" '0 1 nan 2' '2 3 1 2' '4 5 2 4'
    bad_tree "line 3: left is '2.5'" '0 1 1 2' '2.5 3 1 2' '4 5 2 4'
    bad_tree 'line 3: 3 columns' '0 1 1 2' '2 3 1' '4 5 2 4'
    gclust paris -q path.txt --tree tree.nwk -o /dev/null
    refuses 3 Newick paris path.txt --from-tree tree.nwk
}

@test "paris: a tie that rounds up does not pull an isolated node into a cluster" {
    for weight in 0.1 0.3 0.7 1; do
        printf '%s\n' "0 1 $weight" "1 2 $weight" "2 3 $weight" "3 0 $weight" 9 >ring.txt
        gclust paris -q ring.txt -o ring.tsv
        [[ $(measure disconnected ring.txt ring.tsv) == 0 ]]
    done
}

@test "paris: Dasgupta's cost is within 8% of the paper's" {
    need_data
    local targets=(openstreet.txt:0.0102 openflights.txt:0.130 facebook.txt:0.0469
        wikipedia-schools.txt:0.402)
    [[ -n ${GCLUST_SANITIZED:-} ]] || targets+=(dblp.txt.gz:0.110)
    for target in "${targets[@]}"; do
        local graph=$GCLUST_DATA/graphs/${target%:*}
        gclust paris -q "$graph" --tree tree.tsv -o /dev/null
        holds "$(measure dasgupta "$graph" --tree tree.tsv)" '<=' "$(awk "BEGIN { print 1.08 * ${target#*:} }")"
    done
}
