#!/usr/bin/env bats
load helpers

@test "degree correction finds groups whose members differ in degree, and the plain model does not" {
    awk 'BEGIN { x = 1; for (a = 0; a < 400; a++) { print a, a % 2 >"truth.txt"
        for (b = 0; b < a; b++) { x = x * 16807 % 2147483647
            chance = (a < 80 ? 5 : 1) * (b < 80 ? 5 : 1) * (a % 2 == b % 2 ? 0.04 : 0.004)
            if (x / 2147483647 < chance) print a, b } } }' >g.txt
    gclust cluster -q g.txt -m dcsbm -t 1 >corrected.tsv
    gclust cluster -q g.txt -m dcsbm -t 3 | same - corrected.tsv
    holds "$(measure ami g.txt corrected.tsv --truth truth.txt)" '>=' 0.95
    holds "$(gclust cluster -q g.txt -m sbm | measure ami g.txt - --truth truth.txt)" '<=' 0.85
}

@test "dcsbm finds the departments of the email graph" {
    need_data
    email=$GCLUST_DATA/graphs/email
    gclust cluster -q "$email.txt" -m dcsbm >blocks.tsv
    holds "$(measure ami "$email.txt" blocks.tsv --truth "$email.departments.txt")" '>=' 0.60
}

@test "five blocks of five sparse components are the components" {
    rings=$ROOT/tests/fixtures/five-rings
    for method in sbm dcsbm; do
        gclust cluster -q "$rings.txt" -m $method -k 5 >blocks.tsv
        near "$(measure ami "$rings.txt" blocks.tsv --truth "$rings.truth")" 1
    done
}

@test "weights that are no counts get one warning" {
    printf 'a b 2\nb c 3\nc d 1\n' >counts.txt
    printf 'a b 2\nb c 0.3\nc d 1\n' >scores.txt
    for method in sbm dcsbm; do
        gclust cluster -q counts.txt -m $method -k 2 >blocks.tsv 2>quiet.txt
        gclust cluster -q scores.txt -m $method -k 2 --runs 3 >blocks.tsv 2>loud.txt
        [[ $(<quiet.txt) != *whole* && $(grep -c 'not whole numbers' loud.txt) == 1 ]]
    done
}
