#!/usr/bin/env bats
# The methods spectral, csc and sbm, under both cluster and pasco.
load helpers

# planted NODES BLOCKS: writes graph.txt, of degree 20 with 3 edges in 4 inside blocks, and truth.txt.
planted() {
    awk -v n="$1" -v k="$2" 'function draw(limit) { x = x * 16807 % 2147483647; return x % limit }
        BEGIN {
            x = 1
            for (v = 0; v < n; v++) {
                print v, v % k >"truth.txt"
                for (e = 0; e < 10; e++) print v, (draw(4) ? draw(n / k) * k + v % k : draw(n))
            }
        }' >graph.txt
}

@test "each method recovers planted blocks, with the same bytes for any thread count" {
    planted 3000 12
    for command in cluster "pasco -R 3"; do
        for method in "spectral -k 12" "csc -k 12" sbm; do
            read -ra words <<<"$command -m $method"
            on_threads 1 "${words[@]}" graph.txt >one.tsv
            on_threads 3 "${words[@]}" graph.txt | same - one.tsv
            holds "$(measure clusters graph.txt one.tsv)" == 12
            holds "$(measure ami graph.txt one.tsv --truth truth.txt)" '>=' 0.99
        done
    done
}

@test "a graph too large for the cache is renumbered without harm" {
    [[ -z ${GCLUST_SANITIZED:-} ]] || skip "slow under the sanitisers"
    planted 20000 40
    gclust cluster graph.txt -k 40 -q >found.tsv
    holds "$(measure ami graph.txt found.tsv --truth truth.txt)" '>=' 0.99
}

@test "-k alone means spectral" {
    gclust pasco "$SAMPLES/blocks.txt" -k 7 -q >unnamed.tsv
    gclust pasco "$SAMPLES/blocks.txt" -k 7 -m spectral -q | cmp - unnamed.tsv
    holds "$(measure clusters "$SAMPLES/blocks.txt" unnamed.tsv)" == 7
}

@test "the bytes do not depend on OpenBLAS's kernels, even with repeated eigenvalues" {
    [[ $(uname -m) == x86_64 ]] || skip "the kernels' names are those of x86-64"
    awk 'BEGIN { for (v = 0; v < 2500; v++) print v, (v + 50) % 2500 "\n" v, v - v % 50 + (v + 1) % 50 }' >torus.txt
    for method in spectral csc; do
        gclust cluster torus.txt -m $method -k 10 -q -t 3 >native.tsv
        OPENBLAS_CORETYPE=Prescott gclust cluster torus.txt -m $method -k 10 -q -t 1 | cmp - native.tsv
    done
}

@test "scaling all weights does not change the spectral methods' clusters" {
    planted 600 6
    awk '{ print $1, $2, 1 + NR % 3 }' graph.txt >plain.txt
    awk '{ printf "%s %s %.30g\n", $1, $2, $3 / 2 ^ 30 }' plain.txt >tiny.txt
    for method in spectral csc; do
        gclust pasco plain.txt -m $method -k 9 -q >plain.tsv
        gclust pasco tiny.txt -m $method -k 9 -q | cmp - plain.tsv
    done
}

@test "more clusters than nodes are refused" {
    printf 'a b\nb c\n' >path.txt
    for method in spectral csc sbm; do
        refuses 2 "3 nodes" cluster path.txt -m $method -k 4
    done
}

@test "a k that cannot fit in memory is refused first, with advice that helps" {
    seq 0 599999 | paste - - >pairs.txt
    refuses 1 "'gclust pasco' runs it on smaller graphs" cluster pairs.txt -k 500000
    refuses 1 "raise --rho, or lower -k" pasco pairs.txt -k 500000
}

@test "a tight address space gives the same result or an error, and never hangs OpenBLAS" {
    [[ -z ${GCLUST_SANITIZED:-} ]] || skip "the sanitisers need terabytes of address space"
    planted 3000 12
    gclust pasco graph.txt -k 12 -q >free.tsv
    for megabytes in 300 450 600 1500; do
        run --separate-stderr bash -c "ulimit -v $((megabytes * 1024)) && exec timeout 120 \"\$@\"" - \
            "$GCLUST" pasco graph.txt -k 12 -q -t 4
        if ((status == 0 || megabytes == 1500)); then
            [[ $output == "$(<free.tsv)" ]]
        else
            # shellcheck disable=SC2154  # set by run
            [[ $status -eq 1 && $stderr == *memory* ]]
        fi
    done
}

@test "spectral clustering finds the departments of the email graph better than scikit-learn" {
    need_data
    graph=$GCLUST_DATA/graphs/email.txt
    gclust cluster "$graph" -k 42 -q >found.tsv
    # scikit-learn reaches an AMI of 0.61 with cluster_qr, and a gncut of 0.63 with k-means.
    holds "$(measure ami "$graph" found.tsv --truth "$GCLUST_DATA/graphs/email.departments.txt")" '>=' 0.61
    holds "$(measure gncut "$graph" found.tsv)" '<=' 0.63
}

@test "each allocation may fail, also in the iterative solver and among specks" {
    faults=$GCLUST-faults
    [[ -x $faults ]] || faults=$ROOT/build/release/plain/gclust-faults
    planted 60 2
    echo 99 >>graph.txt
    gclust convert -q graph.txt -o graph.gcsr
    FAIL_EACH=1 "$faults" cluster graph.gcsr -k 2 -q -t 1
}
