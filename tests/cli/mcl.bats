#!/usr/bin/env bats
load helpers
load methods

# agreement GRAPH INFLATION: the AMI between our clusters and those of the program mcl.
agreement() {
    mcl "$1" --abc -I "$2" -o peer.txt 2>/dev/null
    gclust cluster -q "$1" -m mcl --inflation "$2" |
        measure ami "$1" - --truth peer.txt
}

@test "the clusters are mcl's, at any inflation, with and without weights and loops" {
    awk '!/^#/ && NR % 2 { print "n" $1, "n" $2 }' "$BLOCKS" >plain.txt
    awk '{ print $1, $2, 1 + NR * 7919 % 101 / 10 } NR % 50 == 0 { print $1, $1, 99 }' plain.txt |
        awk '!seen[$1, $2]++' >weighted.txt
    for inflation in 1.7 5; do
        holds "$(agreement weighted.txt $inflation)" '>=' 0.995
    done
    holds "$(agreement plain.txt 2)" '>=' 0.99
}

@test "columns that are too long are pruned as mcl prunes them" {
    awk 'BEGIN { for (v = 4; v < 1250; v++) { print "n" v, "n" v % 4, 1 + v * 31 % 97 / 40
        print "n" v, "n" (v + 1) % 4, 1; if (v % 3) print "n" v, "n" v + 1, 1 + v % 13 / 9 } }' >hubs.txt
    holds "$(agreement hubs.txt 3)" '>=' 0.995
}

@test "the yeast interactions give mcl's 300 clusters" {
    need_data
    near "$(agreement "$GCLUST_DATA/kinds/collins2007.txt" 2)" 1
}

@test "a node that two attractors share goes to the first, and a lone node stays alone" {
    printf 'a b\nb c\nc d\nd e\nf\ng g\n' >path.txt
    [[ $(gclust cluster -q path.txt -m mcl | cut -f2 | paste -sd' ') == "cluster 0 0 0 1 1 2 3" ]]
}

@test "a star is one cluster, without a column for each pair of leaves" {
    seq 1 100000 | sed 's/^/0 /' >star.txt
    gclust cluster -q star.txt -m mcl 2>warnings.txt >clusters.tsv
    [[ $(count_clusters <clusters.tsv) == 1 && $(<warnings.txt) != *entries* ]]
}

@test "a list gives a column for each inflation, the same for any threads and unit of weight" {
    awk '!/^#/ { print $1, $2, 1 + NR % 3 }' "$BLOCKS" >a.txt
    awk '{ printf "%s %s %.17g\n", $2, $1, $3 * 2 ^ -200 }' a.txt | sort -r >b.txt
    gclust cluster -q a.txt -m mcl --inflation 1.8,3 -t 1 >a.tsv
    gclust cluster -q b.txt -m mcl --inflation 1.8,3 -t 3 | same - a.tsv
    [[ $(head -1 a.tsv) == $'node\tinflation=1.8\tinflation=3' ]]
    holds "$(count_clusters 2 <a.tsv)" '<' "$(count_clusters 3 <a.tsv)"
    refuses 2 "takes no --inflation" cluster a.txt --inflation 2
    refuses 2 "--inflation" cluster a.txt -m mcl --inflation 1
}

@test "mcl and dcsbm recover cliques, also under pasco" {
    make_cliques
    for method in mcl dcsbm; do
        gclust cluster -q cliques.txt -m $method | same - cliques.tsv
        gclust pasco -q cliques.txt -R 3 --rho 3 -m $method | same - cliques.tsv
    done
}
