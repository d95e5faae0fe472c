#!/usr/bin/env bats
# pasco's rounds, and the coarsening of its first.
# shellcheck disable=SC2154  # bats sets stderr
load helpers
load methods

FIXTURES=$ROOT/tests/fixtures

# A graph without planted clusters, on which searches end in many different places.
make_rugged() {
    awk -v n="${1:-150}" 'function draw() { x = x * 16807 % 2147483647; return x % n }
        BEGIN { x = 1; for (e = 0; e < 2.5 * n; e++) print draw(), draw() }' >g.txt
}

rounds_in() {
    awk '/^  "rounds": / { print $2 + 0 }' "$1"
}

@test "pasco is never worse than cluster, and rounds improve each objective" {
    need_optimised_build
    make_rugged
    while read -r key better options; do
        read -ra words <<<"$options"
        cluster=$(gclust cluster -q g.txt "${words[@]}" | measure "$key" g.txt -)
        first=$(gclust pasco -q g.txt "${words[@]}" -R 2 --rounds 1 | measure "$key" g.txt -)
        later=$(gclust pasco -q g.txt "${words[@]}" -R 2 --rounds 4 | measure "$key" g.txt -)
        holds "$first" "$better=" "$cluster"
        holds "$later" "$better=" "$first"
        # The block model rightly finds one block here, and BEC.2 makes many starts of its own.
        [[ $key == description_length || $key == fscore ]] || holds "$later" "$better" "$cluster"
    done <<'END'
modularity > -m leiden
modularity > -m louvain --seed 7
modularity > -m leiden -k 5
codelength < -m infomap
description_length < -m sbm
fscore > -m bec2
END
}

@test "pasco is never worse than cluster by the constant Potts model" {
    make_rugged
    potts() {
        gclust "$@" -q g.txt -m cpm --resolution 0.0625 | gclust score -q g.txt - --clusters |
            awk 'NR > 1 { sum += $3 - $2 * ($2 - 1) / 32 } END { print sum }'
    }
    for seed in 1 2 3; do
        cluster=$(potts cluster --seed $seed)
        holds "$cluster" '>' 100
        holds "$(potts pasco --seed $seed -R 2 --rounds 1)" '>=' "$cluster"
    done
}

@test "rounds run on every objective" {
    for method in louvain cpm infomap dcsbm bec2; do
        [[ $(gclust pasco -q "$SAMPLES/teams.txt" -m $method -R 1 --rounds 2 | wc -l) -gt 10 ]]
    done
}

@test "rounds improve the block model at a fixed number of blocks, and BEC.2" {
    need_optimised_build
    make_rugged 600
    holds "$(gclust pasco -q g.txt -m sbm -k 6 --rounds 3 | measure description_length g.txt -)" '<' \
        "$(gclust pasco -q g.txt -m sbm -k 6 --rounds 1 | measure description_length g.txt -)"
    holds "$(gclust pasco -q "$BLOCKS" -m bec2 --rounds 2 | measure fscore "$BLOCKS" -)" '>' \
        "$(gclust pasco -q "$BLOCKS" -m bec2 --rounds 1 | measure fscore "$BLOCKS" -)"
}

@test "--time reports the --rounds that give the same bytes with other threads" {
    make_rugged
    options=(g.txt -R 2 --resolution "1,2")
    run -0 --separate-stderr gclust pasco "${options[@]}" --time 0.2 -t 2 --stats stats.json -o timed.tsv
    [[ $stderr == *"--rounds $(rounds_in stats.json) repeats it"* ]]
    gclust pasco -q "${options[@]}" --rounds "$(rounds_in stats.json)" -t 3 | same - timed.tsv
    gclust pasco -q g.txt -R 2 --stats stats.json >usual.tsv
    gclust pasco -q g.txt -R 2 --rounds "$(rounds_in stats.json)" -t 1 | same - usual.tsv
}

@test "--keep resumes rounds, also amid a nursery, and serves no run of fewer" {
    need_optimised_build
    make_rugged
    options=(g.txt -q -R 2)
    gclust pasco "${options[@]}" --rounds 24 --keep whole >expected.tsv
    for rounds in 3 15 22 24; do
        gclust pasco "${options[@]}" --rounds $rounds --keep parts -t 3 >out.tsv
    done
    same out.tsv expected.tsv
    same whole/population.*.tsv parts/population.*.tsv
    same <(gclust pasco "${options[@]}" --rounds 2 --keep parts) <(gclust pasco "${options[@]}" --rounds 2)
    gclust pasco "${options[@]}" --time 0 --keep parts --stats stats.json | same - expected.tsv
    [[ $(rounds_in stats.json) == 24 ]]
    # A population whose round does not fit its size is not one that a run has left.
    sed -i '1s/round24/round12/g' parts/population.*.tsv
    refuses 3 "remove that file" pasco g.txt -R 2 --rounds 30 --keep parts
}

@test "rounds need an objective, and --no-refine stops after the paper's" {
    refuses 2 "no objective" pasco "$BLOCKS" -m paris --rounds 2
    refuses 2 "no objective" pasco "$BLOCKS" -k 4 --time 1
    refuses 2 "--rounds" pasco "$BLOCKS" --time 1 --rounds 2
    run -0 --separate-stderr gclust pasco -q "$BLOCKS" --no-refine --rounds 5 --stats stats.json
    [[ $stderr == *"--rounds has no effect"* && $(rounds_in stats.json) == 1 ]]
    [[ $output == "$(gclust pasco -q "$BLOCKS" --no-refine)" ]]
}

@test "progress shows the best value so far" {
    make_rugged
    "$GCLUST" pasco g.txt -v -t 1 --time 600 2>log 3>&- &
    while_running $! grep -q 'rounds: .* best 0\.4' log
    kill $!
    wait $! || true
}

@test "cluster and pasco find the optimum of the Petersen graph" {
    for command in cluster pasco; do
        near "$(gclust $command -q "$FIXTURES/petersen.txt" | measure modularity "$FIXTURES/petersen.txt" -)" 0.166667
    done
}

# recovers NAME FILE LEAST_AMI OPTION...
recovers() {
    holds "$(gclust pasco -q "$FIXTURES/$2" "${@:4}" |
        measure ami "$FIXTURES/$2" - --truth "$FIXTURES/$1.truth")" '>=' "$3"
}

@test "coarsening follows the weights" {
    recovers dense-weighted dense-weighted.txt.gz 0.999 --no-refine
    recovers dense-weighted dense-weighted.txt.gz 0.999 -m walktrap
}

@test "coarsening does not cap the number of clusters" {
    recovers ring-of-cliques ring-of-cliques.txt 0.98 -m label-propagation -R 4
    recovers ring-of-cliques ring-of-cliques.txt 0.999999 -m paris --resolution 100
}

@test "rounds reach the best known modularity of small public graphs" {
    need_data
    need_optimised_build
    for task in adjnoun:60 celegans_metabolic:16 jazz:4; do
        name=${task%:*}
        graph=$GCLUST_DATA/records/$name.graph
        holds "$(gclust pasco -q "$graph" --rounds "${task#*:}" | measure modularity "$graph" -)" '>=' \
            "$(awk -v name="$name" '$1 == name { print $2 - 1e-5 }' "$GCLUST_DATA/records/records.tsv")"
    done
}

@test "pasco is no worse than cluster after --min-size too" {
    make_rugged
    for least in 18 22; do
        options=(-q g.txt --min-size "$least" --seed 2)
        holds "$(gclust pasco "${options[@]}" --rounds 2 | measure modularity g.txt -)" '>=' \
            "$(gclust cluster "${options[@]}" | measure modularity g.txt -)"
    done
}
