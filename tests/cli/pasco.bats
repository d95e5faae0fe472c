#!/usr/bin/env bats
# shellcheck disable=SC2154  # bats sets stderr
load helpers
load methods

@test "threads, the order of lines and the unit of weight change no byte" {
    large_graph >g.txt
    shuf --random-source=g.txt g.txt | awk 'NR % 2 { print $2, $1, $3; next } 1' >shuffled.txt
    awk '{ printf "%s %s %.17g\n", $1, $2, $3 * 2 ^ 30 }' shuffled.txt >large.txt
    awk '{ printf "%s %s %.17g\n", $1, $2, $3 * 2 ^ -30 }' g.txt >small.txt
    for command in "pasco -R 3 --rounds $((${GCLUST_SANITIZED:-0} ? 1 : 2))" "pasco -R 3 --fuse median --no-refine" "cluster --runs 2"; do
        read -ra words <<<"$command"
        on_threads 8 "${words[@]}" small.txt >expected.tsv
        # The sanitisers have seen the code at work, and the optimised build compares the bytes.
        [[ -z ${GCLUST_SANITIZED:-} ]] || continue
        on_threads 1 "${words[@]}" g.txt | same - expected.tsv
        on_threads 2 "${words[@]}" large.txt | same - expected.tsv
    done
    gclust cluster --runs 2 -q g.txt --seed 2 >other.tsv
    run -1 cmp -s expected.tsv other.tsv
}

@test "pasco finds the optimum of the karate club" {
    "$PYTHON" -c 'import igraph; igraph.Graph.Famous("Zachary").write_edgelist("karate.txt")'
    for seed in 1 2 3; do
        near "$(gclust pasco -q karate.txt --seed $seed | measure modularity karate.txt -)" 0.419790
    done
}

@test "each alignment and fusion recovers cliques without refinement, as do R = 1 and rho = 1" {
    make_cliques
    for options in "--align ot" "--align quad-ot" "--align lin-reg" "--align many-to-one" \
        "--fuse median" "-R 1 --rho 1"; do
        read -ra words <<<"$options"
        gclust pasco -q cliques.txt --no-refine --rho 3 "${words[@]}" | cmp - cliques.tsv
    done
}

@test "-k holds for each value of a list, under either fusion" {
    for fusion in ot median; do
        gclust pasco -q "$BLOCKS" -m paris -k 5,40 --fuse $fusion >out.tsv
        [[ $(head -1 out.tsv) == $'node\tk=5\tk=40' ]]
        [[ $(count_clusters 2 <out.tsv) == 5 && $(count_clusters 3 <out.tsv) == 40 ]]
    done
}

@test "refinement improves the method's own objective" {
    holds "$(gclust pasco -q "$BLOCKS" | measure modularity "$BLOCKS" -)" '>' \
        "$(gclust pasco -q "$BLOCKS" --no-refine | measure modularity "$BLOCKS" -)"
    holds "$(gclust pasco -q "$BLOCKS" -m infomap -R 2 | measure codelength "$BLOCKS" -)" '<=' \
        "$(measure codelength "$BLOCKS" "$TRUTH")"
}

@test "Infomap sees the weight inside coarse nodes" {
    awk 'BEGIN { for (a = 0; a < 8; a++) { print a, a, 50; for (b = 0; b < a; b++) print a, b, 1 } }' >g.txt
    [[ $(gclust pasco -q g.txt -m infomap -R 1 --no-refine | count_clusters) == 8 ]]
}

@test "one node, no edges and only loops leave each node alone" {
    echo a >one.txt
    printf 'a\nb\nc\n' >bare.txt
    printf 'a a\nb b\nc c\n' >loops.txt
    for command in cluster pasco; do
        for method in leiden infomap; do
            [[ $(gclust $command -q one.txt -m $method) == $'node\tcluster\na\t0' ]]
            [[ $(gclust $command -q bare.txt -m $method | count_clusters) == 3 ]]
            [[ $(gclust $command -q loops.txt -m $method | count_clusters) == 3 ]]
        done
    done
}

@test "a star and a path of a million nodes, and 100,000 triangles" {
    need_optimised_build
    seq 999999 | sed 's/^/0 /' >star.txt
    paste <(seq 999999) <(seq 2 1000000) >path.txt
    awk 'BEGIN { for (a = 0; a < 300000; a++) print a, a - a % 3 + (a + 1) % 3 }' >triangles.txt
    [[ $(gclust pasco -q -R 1 star.txt | count_clusters) == 1 ]]
    holds "$(gclust pasco -q -R 2 path.txt | measure modularity path.txt -)" '>' 0.997
    gclust pasco -q -R 2 triangles.txt |
        awk 'NR > 1 && $2 != int($1 / 3) { exit 1 } END { if (NR != 300001) exit 1 }'
}

@test "many small components do not use up the coarse nodes of a large one" {
    make_cliques
    { cat cliques.txt && seq 1000 3000; } >g.txt
    gclust pasco -q g.txt --no-refine --rho 3 | head -321 | cmp - cliques.tsv
}

@test "on dblp pasco passes igraph's modularity, and without refinement nears the authors'" {
    need_data
    need_optimised_build
    gzip -dc "$GCLUST_DATA/graphs/dblp.txt.gz" >g.txt
    holds "$(gclust pasco -q g.txt --keep kept | measure modularity g.txt -)" '>=' 0.835
    holds "$(gclust pasco -q g.txt --keep kept --no-refine | measure modularity g.txt -)" '>=' 0.77
    holds "$(gclust cluster -q g.txt | measure modularity g.txt -)" '>=' 0.829
}

@test "--keep saves tables that reach n / rho, and coarse graphs of the same weight" {
    gclust pasco -q "$BLOCKS" -R 1 --rho 4 --no-refine --keep deep/kept >out.tsv
    cmp out.tsv deep/kept/repetition1.partition.tsv
    [[ $(count_clusters <deep/kept/repetition1.table.tsv) == 212 ]]
    paste deep/kept/repetition1.{table,partition}.tsv | tail -n +2 | cut -f2,4 | sort -u >coarse.tsv
    near "$(measure modularity deep/kept/repetition1.graph.tsv coarse.tsv)" \
        "$(measure modularity "$BLOCKS" out.tsv)"
}

@test "--keep reuses finished repetitions and gives the same bytes" {
    printf '#tag\tb "x\n' | cat - <(tr ' ' '\t' <"$BLOCKS" | grep -v '^#') >g.txt
    options=(g.txt --no-comments --no-refine --resolution "1,4" -R 4)
    gclust pasco -q "${options[@]}" >expected.tsv
    gclust pasco -q "${options[@]}" --keep kept | cmp - expected.tsv
    rm kept/repetition2.resolution=4.partition.tsv
    run --separate-stderr gclust pasco "${options[@]}" --keep kept -t 3
    [[ $output == "$(<expected.tsv)" && $stderr == *"reused 4"*"reused 3"* ]]
    gclust pasco -q "${options[@]}" --keep kept --fuse median |
        same - <(gclust pasco -q "${options[@]}" --fuse median)
}

@test "--keep resumes after a kill" {
    stall="echo >>calls; if [ -e stall ] && [ \$(wc -l <calls) = 3 ]; then exec sleep 600; fi; $MODULO"
    gclust pasco -q "$BLOCKS" -R 4 --exec "$stall" >expected.tsv
    : >calls && touch stall
    "$GCLUST" pasco -q "$BLOCKS" -R 4 -t 1 --exec "$stall" --keep kept 3>&- &
    while_running $! awk 'END { exit NR != 3 }' calls
    kill -KILL $!
    wait $! || [[ $? == 137 ]]
    rm stall
    gclust pasco -q "$BLOCKS" -R 4 --exec "$stall" --keep kept | cmp - expected.tsv
    [[ $(wc -l <calls) == 5 ]]
}

@test "--keep refuses a folder from another graph or other options, and a damaged one" {
    gclust pasco -q "$BLOCKS" -R 2 --keep kept >/dev/null
    head -n -1 "$BLOCKS" >other.txt
    refuses 2 "another graph" pasco other.txt -R 2 --keep kept
    refuses 2 "another --seed" pasco "$BLOCKS" -R 2 --keep kept --seed 5
    refuses 2 "another --rho" pasco "$BLOCKS" -R 2 --keep kept --rho 5
    refuses 2 "another --method" pasco "$BLOCKS" -R 2 --keep kept -m louvain
    refuses 2 "another --repetitions" pasco "$BLOCKS" -R 3 --keep kept
    refuses 2 "another --resolution" pasco "$BLOCKS" -R 2 --keep kept --resolution 2
    sed -i '$d' kept/repetition2.partition.tsv
    refuses 3 "remove that file" pasco "$BLOCKS" -R 2 --keep kept
    rm kept/settings.tsv
    refuses 2 "no settings.tsv" pasco "$BLOCKS" -R 2 --keep kept
    refuses 1 "cannot open the folder" pasco "$BLOCKS" --keep other.txt
}
