#!/usr/bin/env bats
# shellcheck disable=SC2154  # bats sets stderr
load helpers
load methods

@test "cluster recovers planted clusters and reports them" {
    make_cliques
    run --separate-stderr gclust cluster cliques.txt
    [[ $output == "$(<cliques.tsv)" && $stderr == *"leiden found 8 clusters"* ]]
}

@test "every method recovers cliques under cluster and pasco, with any number of threads" {
    make_cliques
    for method in leiden louvain "cpm --resolution 0.1" infomap walktrap label-propagation \
        fast-greedy "walktrap -k 8" "fast-greedy -k 8" "paris -k 8" "spectral -k 8" \
        "csc -k 8" sbm bec2; do
        read -ra words <<<"$method"
        echo "$method"
        gclust cluster -q cliques.txt -m "${words[@]}" | cmp - cliques.tsv
        gclust pasco -q cliques.txt -R 3 --rho 3 -t 3 -m "${words[@]}" | cmp - cliques.tsv
    done
}

@test "igraph's methods give the same bytes for any threads and any unit of weight" {
    awk '!/^#/ { printf "%s %s %.17g\n", $1, $2, (1 + ($1 + $2) % 5) / 8 }' "$BLOCKS" | head -1500 >a.txt
    awk '{ printf "%s %s %.17g\n", $1, $2, $3 * 2 ^ -30 }' a.txt >b.txt
    # Repetitions run side by side on a graph of any size.
    for method in walktrap label-propagation fast-greedy; do
        same <(gclust pasco -q a.txt -m $method -R 2 --rho 2 -t 1) \
            <(gclust pasco -q b.txt -m $method -R 2 --rho 2 -t 3)
    done
}

@test "the cut of a dendrogram counts gains far below the first" {
    printf '%s\n' 'a b 1e12' 'c d 1e12' 'e f 1e-12' >g.txt
    [[ $(gclust cluster -q g.txt -m fast-greedy | cut -f2 | paste -sd' ') == "cluster 0 0 1 1 2 2" ]]
}

@test "igraph's methods follow weights below 1, and take loops and lone nodes" {
    awk 'BEGIN { for (a = 0; a < 12; a++) for (b = a + 1; b < 12; b++)
        print a, b, (a % 2 == b % 2 ? 0.9 : 0.001); print 0, 0, 0.1; print 12, 12, 0.5; print 13 }' >g.txt
    for method in walktrap label-propagation fast-greedy; do
        echo "$method"
        [[ $(gclust cluster -q g.txt -m $method | cut -f2 | paste -sd' ') == \
            "cluster 0 1 0 1 0 1 0 1 0 1 0 1 2 3" ]]
    done
}

@test "dendrograms are cut where igraph cuts them, but with loops in the modularity" {
    grep -v '^#' "$BLOCKS" >g.txt
    "$PYTHON" -c 'import igraph
graph = igraph.Graph.Read_Edgelist("g.txt", directed=False)
print(graph.community_walktrap().as_clustering().modularity)' >expected
    near "$(gclust cluster -q g.txt -m walktrap | measure modularity g.txt -)" "$(<expected)"
    awk 'BEGIN { for (a = 0; a < 8; a++) { print a, (a + 1) % 8, 1; print a, a, 50 } }' >heavy.txt
    [[ $(gclust cluster -q heavy.txt -m walktrap | count_clusters) == 8 ]]
}

@test "a list of values gives a column for each, as it would be alone" {
    gclust cluster -q "$BLOCKS" --resolution 0.25,2 >both.tsv
    [[ $(head -1 both.tsv) == $'node\tresolution=0.25\tresolution=2' ]]
    holds "$(count_clusters 2 <both.tsv)" '<' "$(count_clusters 3 <both.tsv)"
    same <(cut -f1,3 both.tsv | tail -n +2) <(gclust cluster -q "$BLOCKS" --resolution 2 | tail -n +2)
    gclust cluster -q "$BLOCKS" -m fast-greedy -k 3,20 --runs 2-3 >cuts.tsv
    [[ $(head -1 cuts.tsv) == $'node\tk=3:run2\tk=3:run3\tk=20:run2\tk=20:run3' ]]
    [[ $(count_clusters 3 <cuts.tsv) == 3 && $(count_clusters 4 <cuts.tsv) == 20 ]]
}

@test "the pieces of a job array join to one --runs N, whose runs differ" {
    gclust cluster -q "$BLOCKS" --resolution 9 --runs 5 -t 3 >all.tsv
    paste <(gclust cluster -q "$BLOCKS" --resolution 9 --runs 1) \
        <(gclust cluster -q "$BLOCKS" --resolution 9 --runs 2-5 -t 1 | cut -f2-) | cmp - all.tsv
    [[ $(tail -n +2 all.tsv | cut -f2) != "$(tail -n +2 all.tsv | cut -f3)" ]]
}

@test "--fast is another search, nearly as good, whose clusters are connected for any threads" {
    large_graph >large.txt
    on_threads 3 cluster large.txt --fast >fast.tsv
    same <(gclust cluster -q large.txt --fast -t 1) fast.tsv
    gclust cluster -q large.txt >full.tsv
    run -1 cmp -s fast.tsv full.tsv
    holds "$(measure modularity large.txt fast.tsv)" '>' \
        "$(measure modularity large.txt full.tsv | awk '{ print $1 - 0.01 }')"
    [[ $(measure disconnected large.txt fast.tsv) == 0 ]]
    refuses 2 "--fast" cluster large.txt -m paris --fast
}

@test "--init is the start, and may cover a part of the graph" {
    seq 0 11 | awk '{ print $1, ($1 + 1) % 12 }' >ring.txt
    for shift in 0 1; do
        seq 0 11 | awk -v s=$shift '{ print $1, int(($1 + s) % 12 / 3) }' >start.txt
        holds "$(gclust cluster -q ring.txt --init start.txt | measure ari ring.txt - --truth start.txt)" == 1
    done
    head -6 start.txt >part.txt
    [[ $(gclust cluster -q ring.txt --init part.txt | wc -l) == 13 ]]
}

@test "--min-size leaves no small cluster but those without a neighbour" {
    { cat "$BLOCKS" && echo 5000 5001; } >g.txt
    for command in cluster pasco; do
        run --separate-stderr gclust $command g.txt --resolution 30 --min-size 25
        [[ $stderr == *"1 cluster left below --min-size"* ]]
        [[ $(tail -n +2 <<<"$output" | cut -f2 | sort | uniq -c | awk '$1 < 25 { print $1 }') == 2 ]]
        holds "$(count_clusters <<<"$output")" '>' 10
    done
}

@test "an option that the method cannot honour is a usage error" {
    refuses 2 "label-propagation takes no -k" cluster "$BLOCKS" -m label-propagation -k 4
    refuses 2 "walktrap takes no --resolution" pasco "$BLOCKS" -m walktrap --resolution 2
    refuses 2 "leiden takes no -s" cluster "$BLOCKS" -s 0.3
    refuses 2 "walktrap takes no --init" cluster "$BLOCKS" -m walktrap --init "$TRUTH"
    refuses 2 "spectral needs -k" cluster "$BLOCKS" -m spectral
    refuses 2 "excludes --resolution" cluster "$BLOCKS" -m paris -k 4 --resolution 2
    refuses 2 "excludes --min-size" pasco "$BLOCKS" -k 4 --min-size 3
    refuses 2 "give only one" cluster "$BLOCKS" -m leiden --exec cat
    refuses 2 "takes no --align" pasco "$BLOCKS" --fuse median --align ot
    refuses 2 "has 850 nodes" pasco "$BLOCKS" -k 4,851
    for runs in 0 3-2 0-2 -3 1- 2x 1-2-3 99999999999999999999; do
        refuses 2 "--runs takes" cluster "$BLOCKS" --runs="$runs"
    done
    printf 'a b\nc d\ne f\n' >three.txt
    refuses 2 "never joins components" cluster three.txt -m fast-greedy -k 2
}

@test "a method that would not fit in memory says so and points to pasco" {
    need_optimised_build
    ulimit -v 4000000
    export OMP_NUM_THREADS=2
    seq 50000 | sed 's/^/0 /' >star.txt
    refuses 1 "gclust pasco" cluster star.txt -m walktrap
    refuses 1 "more memory than is free" cluster star.txt --runs 1000000000
}
