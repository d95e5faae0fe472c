#!/usr/bin/env bats
# Directed, two-mode, signed and layered graphs, from reading to scoring.
load helpers

COUPLED=(--layers when --coupling 0.5 --ordered)

fact() {
    gclust info -q "${@:2}" | awk -F '\t' -v key="$1" '$1 == key { print $2 }'
}

# Two modes that are both numbered from 1, in the layers w2 and w10.
purchases() {
    printf '%s\n' source,target,when 1,1,w2 1,2,w2 2,2,w2 3,3,w2 1,1,w10 2,3,w10 3,3,w10 >buys.csv
}

@test "kinds: every combination agrees with the dense formulas" {
    OPENBLAS_NUM_THREADS=1 "$PYTHON" "$ROOT/tests/oracles/kinds.py" "$GCLUST"
}

@test "kinds: info counts arcs, sides, signs and layers" {
    printf 'a b\na b\nb a\nb c\nc c\n' >arcs.txt
    [[ $(fact arcs arcs.txt --directed) == 4 && $(fact total_weight arcs.txt --directed) == 4 ]]
    [[ $(fact side_1 arcs.txt --bipartite) == 3 && $(fact edges arcs.txt --bipartite) == 4 ]]
    printf 'a b 2\nb a -2\nb c -3\nc d 1\n' >signs.txt
    [[ $(fact edges signs.txt --signed) == 2 && $(fact components signs.txt --signed) == 3 ]]
    [[ $(fact total_weight signs.txt --signed) == -2 && $(fact arcs signs.txt --signed --directed) == 4 ]]
    purchases
    [[ $(fact layers buys.csv --layers when) == 2 && $(fact nodes buys.csv "${COUPLED[@]}") == 6 ]]
}

@test "kinds: partitions name sides and layers in every format" {
    purchases
    local flags=(--bipartite "${COUPLED[@]}")
    gclust cluster -q buys.csv "${flags[@]}" >found.tsv
    [[ $(head -5 found.tsv | cut -f 1-3) == $'node\tside\tlayer\n1\t1\tw2\n1\t1\tw10\n1\t2\tw2\n1\t2\tw10' ]]
    tail -n +2 found.tsv >bare.tsv
    gclust consensus -q buys.csv found.tsv found.tsv "${flags[@]}" --confidence sure.tsv | same - found.tsv
    for format in csv json clusters clu; do
        gclust convert -q buys.csv found.tsv "${flags[@]}" -o "found.$format"
    done
    for file in found.{csv,json,clusters,clu} bare.tsv sure.tsv; do
        gclust convert -q buys.csv "$file" "${flags[@]}" | cut -f 1-4 | same - found.tsv
    done
    gclust report -q buys.csv found.tsv "${flags[@]}" | grep -q '"1@2@w10"'
}

@test "kinds: a node without a layer is all its copies, but a side must be said" {
    purchases
    printf 'node\tcluster\n1\ta\n2\ta\n3\tb\n' >names.tsv
    [[ $(gclust convert -q buys.csv names.tsv "${COUPLED[@]}" | cut -f 3 | xargs) == 'cluster 0 0 0 0 1 1' ]]
    refuses 3 "'1' is a node on both sides" score buys.csv names.tsv --bipartite --columns 1,2
    printf 'node\tlayer\tcluster\n1\tw3\t0\n' >stray.tsv
    refuses 3 "no node '1' in layer w3" score buys.csv stray.tsv "${COUPLED[@]}"
    gclust cluster -q buys.csv "${COUPLED[@]}" >copies.tsv
    refuses 3 'needs --layers and --coupling' score buys.csv copies.tsv --layers when
    head -n -1 copies.tsv >short.tsv
    refuses 3 "'3@w10' is missing" score buys.csv short.tsv "${COUPLED[@]}"
}

@test "kinds: a writer keeps the kind or refuses" {
    printf 'a b 2\nb a -1\nb c 0.5\nc c -3\nd\n' >signs.txt
    gclust convert -q signs.txt --directed --signed --to csv >signs.csv
    [[ $(<signs.csv) == $'source,target,weight\na,b,2\nb,a,-1\nb,c,0.5\nc,c,-3\nd,,' ]]
    for format in edgelist graphml gexf gml pajek mtx matrix gcsr; do
        gclust convert -q signs.txt --directed --signed -o "copy.$format"
        gclust convert -q "copy.$format" --directed --signed --to csv | same - signs.csv
    done
    printf '1 4\n3 4\n2 5\n' >modes.txt
    for format in edgelist graphml gexf gml pajek gcsr; do
        gclust convert -q modes.txt --bipartite -o "modes.$format"
        [[ $(fact side_2 "modes.$format" --bipartite) == 2 ]]
    done
    purchases
    refuses 2 'metis cannot hold a signed' convert signs.txt --signed --to metis
    refuses 2 'gml cannot hold a layered' cluster buys.csv --layers when --to gml
    refuses 2 'a name on both sides' convert buys.csv --columns 1,2 --bipartite --to pajek
}

@test "kinds: a subgraph and a quotient keep them" {
    purchases
    printf 'node\tside\tcluster\n1\t1\t0\n2\t1\t0\n3\t1\t1\n1\t2\t0\n2\t2\t1\n3\t2\t1\n' >p.tsv
    [[ $(gclust convert -q buys.csv p.tsv --bipartite --layers when --cluster 0 --to csv) == \
        $'source,target,weight,layer\n1,1,1,w2\n1,1,1,w10\n2,1,0,w2\n2,1,0,w10' ]]
    printf 'a b 1\nb c 2\nc a -4\na c 8\n' >signs.txt
    printf 'node\tcluster\na\t0\nb\t0\nc\t1\n' >p.tsv
    [[ $(gclust convert -q signs.txt p.tsv --directed --signed --quotient) == $'0\t0\t1\n0\t1\t10\n1\t0\t-4' ]]
}

@test "kinds: an undirected file gives arcs both ways, or its two colours" {
    printf '%% gclust METIS\n4 3\n2\n1 3\n2 4\n3\n' >path.metis
    gclust convert -q path.metis -o path.gcsr
    for file in path.metis path.gcsr; do
        [[ $(fact arcs $file --directed) == 6 ]]
        [[ $(gclust convert -q $file --bipartite --to edgelist | xargs) == '1 2 3 2 3 4' ]]
    done
    gclust convert -q "$SAMPLES/teams.txt" -o teams.gcsr
    refuses 3 'cycle of odd length' info teams.gcsr --bipartite
}

@test "kinds: gcsr of version 2 still opens, and takes further options" {
    local file=$ROOT/tests/fixtures/kinds-v2.gcsr
    [[ $(gclust convert -q "$file" --to csv) == $'source,target,weight,layer\na,b,2,w2\na,b,0.5,w10\nb,a,-1,w2' ]]
    [[ $(fact total_weight "$file") == 3.5 && $(fact total_weight "$file" --layers layer) == 1.5 ]]
    [[ $(fact total_weight "$file" --layers layer --min-weight 1) == 2 ]]
    [[ $(gclust convert -q "$ROOT/tests/fixtures/modes-v2.gcsr" --to edgelist | xargs) == '1 1 1 2 2 2' ]]
    gclust convert -q "$ROOT/tests/fixtures/names-v1.gcsr" --to gcsr | same - "$ROOT/tests/fixtures/names-v1.gcsr"
}

@test "kinds: what cannot work is refused by name" {
    local graph=$SAMPLES/teams.txt
    refuses 2 'paris cannot use a directed graph' paris "$graph" --directed
    refuses 2 'bec2 cannot use a signed graph' bec2 "$graph" --signed
    refuses 2 'can: leiden, louvain, cpm' pasco "$graph" --bipartite -m walktrap
    refuses 2 --directed info "$graph" --bipartite --directed
    refuses 2 --layers info "$graph" --coupling 1
    refuses 2 --coupling info "$graph" --layers 3 --ordered
}

@test "kinds: coupling recovers clusters that no single snapshot shows" {
    awk 'function draw(limit) { x = x * 16807 % 2147483647; return x % limit }
        BEGIN { x = 1; print "node\tlayer\tcluster" >"truth.tsv"
            for (t = 0; t < 12; t++) for (v = 0; v < 240; v++) {
                size = t < 6 ? 60 : 30
                print v "\t" t "\t" t * 8 + int(v / size) >"truth.tsv"
                print v, v - v % size + draw(size), t; print v, v - v % size + draw(size), t
                print v, draw(240), t; print v, draw(240), t
            } }' >snapshots.txt
    for coupling in 0 1; do
        gclust cluster -q snapshots.txt --layers 3 --ordered --coupling $coupling |
            awk -v OFS='\t' 'NR > 1 { $3 = $2 "-" $3 } 1' >$coupling.tsv
    done
    local flags=(--layers 3 --ordered --coupling 0 --truth truth.tsv)
    holds "$(measure ari snapshots.txt 0.tsv "${flags[@]}")" '<' 0.5
    holds "$(measure ari snapshots.txt 1.tsv "${flags[@]}")" '>' 0.8
}

@test "kinds: the same bytes for any threads" {
    large_graph | awk '{ print $1, $2, $3 - 0.2, NR % 3 }' >large.txt
    local flags=(--directed --signed --layers 4 -m louvain)
    same <(on_threads 1 cluster large.txt "${flags[@]}") <(on_threads 3 cluster large.txt "${flags[@]}")
}

@test "kinds: public graphs reach leidenalg's modularity" {
    need_data
    need_optimised_build
    while read -r graph best flags; do
        # shellcheck disable=SC2086
        holds "$(gclust cluster -q "$GCLUST_DATA/$graph" $flags | measure modularity "$GCLUST_DATA/$graph" - $flags)" '>=' "$best"
    done <<'END'
graphs/email.txt 0.43762 --directed
kinds/marvel.txt.gz 0.69304 --bipartite
kinds/bitcoin-alpha.csv 0.45736 --signed
END
}

@test "kinds: each allocation may fail" {
    local faults=$GCLUST-faults mode=${GCLUST_SANITIZED:+site}
    [[ -x $faults ]] || faults=$ROOT/build/release/plain/gclust-faults
    export FAIL_EACH=${mode:-allocation}
    purchases
    local flags=(--bipartite --layers when)
    gclust cluster -q buys.csv "${flags[@]}" --coupling 1 --to json >found.json
    gclust convert -q buys.csv "${flags[@]}" -o buys.gcsr
    "$faults" convert buys.csv found.json "${flags[@]}" --coupling 1 --cluster 0 -q -t 1
    "$faults" convert buys.gcsr --directed --to csv -q -t 1
    FAIL_EACH=site "$faults" cluster "$ROOT/tests/fixtures/kinds-v2.gcsr" --to clusters -q -t 1
}

@test "kinds: signs are not dropped or hidden" {
    printf 'a b 1\nb c 1\nc d -5\nb d 1\nd e 9\n' >signs.txt
    refuses 2 'excludes --unweighted' cluster signs.txt --signed --unweighted
    run -0 gclust cluster signs.txt --signed --min-size 3
    [[ $output == *'1 cluster left below --min-size, with no positive weight to any other'* ]]
}

@test "kinds: -k without a method is leiden's, with all its options" {
    printf 'a b\nb c\nc a\nc d\nd e\ne f\nf d\n' >g.txt
    gclust pasco -q g.txt --directed -k 2 --rounds 2 >found.tsv
    [[ $(cut -f 2 found.tsv | xargs) == 'cluster 0 0 0 1 1 1' ]]
    gclust cluster -q g.txt --directed -k 2 --init found.tsv | same - found.tsv
    sed 's/$/ 5e-324/' g.txt | refuses 3 'too small to compute with' cluster - --signed -q
}
