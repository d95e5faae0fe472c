#!/usr/bin/env bats
# shellcheck disable=SC2154  # bats sets stderr
load helpers

# Two triangles, and a node x that touches both.
make_bridge() {
    printf '%s %s\n' a b b c a c d e e f d f c x x d >graph.txt
    printf 'a b c x\nd e f\n' >left
    printf 'a b c\nd e f x\n' >right
}

# The objective and the best input's, from the closing line.
objectives() {
    sed -n 's/.* \([0-9]*\) disagreeing pairs (best input: \([0-9]*\)).*/\1 \2/p' <<<"$1"
}

# mirkin_sum GRAPH RESULT INPUT...
mirkin_sum() {
    gclust score -q "$1" "${@:3}" --truth "$2" |
        awk -F '\t' '$1 == "mirkin" { for (i = 2; i <= NF; i++) sum += $i; printf "%.0f", sum }'
}

# make_families [TRUTH]: columns a1..a5 follow the truth's blocks and b1..b3 four groups of them,
# with slips; r1 and r2 are random.
make_families() {
    awk -v OFS='\t' '
        function draw(bound) { state = (state * 75 + 74) % 65537; return state % bound }
        NR == 1 { state = 1; print "node\ta1\ta2\ta3\ta4\ta5\tb1\tb2\tb3\tr1\tr2"; next }
        {
            row = $1
            for (i = 0; i < 5; i++) row = row OFS (draw(50) ? $2 : draw(16))
            for (i = 0; i < 3; i++) row = row OFS (draw(50) ? $2 % 4 : draw(4))
            print row, draw(20), draw(20)
        }' "${1:-$SAMPLES/blocks.truth.tsv}" >families.tsv
}

@test "the majority wins, and the objective is reported beside the best input's" {
    make_bridge
    for method in median ot; do
        run -0 --separate-stderr gclust consensus graph.txt right left left -m "$method"
        [[ $output == $'node\tcluster\na\t0\nb\t0\nc\t0\nd\t1\ne\t1\nf\t1\nx\t0' ]]
    done
    run -0 --separate-stderr gclust consensus graph.txt right left left
    [[ $(objectives "$stderr") == "6 6" ]]
}

@test "confidence is the mean Jaccard index, and 1 where the inputs agree" {
    make_bridge
    gclust consensus -q graph.txt left left right --confidence sure.tsv >/dev/null
    [[ $(head -1 sure.tsv) == $'node\tcluster\tconfidence\trunner_up\trunner_up_confidence' ]]
    # x: (1 + 1 + 1/7) / 3 for its own cluster, and (3/4) / 3 for the other.
    grep -qx $'x\t0\t0.7142\t1\t0.2500' sure.tsv
    grep -qx $'a\t0\t0.9166\tNA\t0.0000' sure.tsv
    gclust consensus -q graph.txt left left --confidence sure.tsv >/dev/null
    [[ $(tail -n +2 sure.tsv | cut -f 3,4 | sort -u) == $'1.0000\tNA' ]]
}

@test "runs arrive through a pipe, and the objective is the sum of the Mirkin distances" {
    gclust cluster -q "$SAMPLES/blocks.txt" --runs 8 --resolution 30 >runs.tsv
    run -0 --separate-stderr gclust consensus "$SAMPLES/blocks.txt" - -o median.tsv < <(cat runs.tsv)
    read -r ours best < <(objectives "$stderr")
    holds "$ours" '<' "$best"
    holds "$ours" == "$(mirkin_sum "$SAMPLES/blocks.txt" median.tsv runs.tsv)"
}

@test "labels, order and threads change no byte" {
    awk 'BEGIN { for (v = 0; v < 6000; v++) for (e = 1; e < 4; e++) print v, (v + e * e * 4) % 6000 }' >g.txt
    make_families <(echo node && seq 0 5999 | awk '{ print $1, $1 % 16 }')
    awk -v OFS='\t' '{ row = $1; for (i = NF; i > 1; i--) row = row OFS (NR > 1 ? 99 - $i : $i)
        print row }' families.tsv >mirrored.tsv
    for options in "-m median" "-m ot" "-m ot --align quad-ot -k 7" "--group auto --all-groups"; do
        read -ra words <<<"$options"
        on_threads 1 consensus g.txt families.tsv "${words[@]}" --confidence one.sure >one.tsv
        on_threads 3 consensus g.txt mirrored.tsv "${words[@]}" --confidence two.sure | same - one.tsv
        same one.sure two.sure
    done
}

@test "--group combines the largest family and names the rest" {
    make_families
    for threshold in auto 0.2; do
        run -0 --separate-stderr gclust consensus "$SAMPLES/blocks.txt" families.tsv \
            --group "$threshold" -o largest.tsv
        [[ $stderr == *"4 groups at lambda"*"left out: b1, b2, b3, r1, r2"$'\n'* ]]
        near "$(measure ari "$SAMPLES/blocks.txt" largest.tsv --truth "$SAMPLES/blocks.truth.tsv")" 1
    done
}

@test "the threads of --group start no teams of their own" {
    seq 0 39999 | paste - - >pairs.txt
    seq 0 39999 | awk 'NR == 1 { print "node\ta\tb\tc" } { print $1, $1 % 2, $1 % 3, $1 % 5 }' OFS='\t' >runs.tsv
    OMP_DISPLAY_AFFINITY=true OMP_AFFINITY_FORMAT='level %L of %N' \
        gclust consensus -q pairs.txt runs.tsv --group 0.1 -t 3 -o out.tsv >teams.txt 2>&1
    grep -q 'level 1 of 3' teams.txt
    run ! grep -q 'level 2 of 3' teams.txt
}

@test "--all-groups and a list of -k give several columns" {
    make_families
    run -0 --separate-stderr gclust consensus "$SAMPLES/blocks.txt" families.tsv --group 0.2 \
        --all-groups
    [[ ${lines[0]} == $'node\tgroup1\tgroup2\tgroup3\tgroup4' && $stderr == *"group2: b1, b2, b3"* ]]
    gclust consensus -q "$SAMPLES/blocks.txt" families.tsv -m ot -k 3,30 --confidence sure.tsv >k.tsv
    [[ $(head -1 k.tsv) == $'node\tk=3\tk=30' ]]
    [[ $(head -1 sure.tsv | cut -f 3,8) == $'k=3:confidence\tk=30:runner_up' ]]
    [[ $(tail -n +2 k.tsv | cut -f 2 | sort -u | wc -l) -eq 3 ]]
    [[ $(tail -n +2 k.tsv | cut -f 3 | sort -u | wc -l) -eq 30 ]]
}

@test "--align lin-reg warns if one cluster swallows others, and only then" {
    seq 0 1999 >g.txt
    for slips in 1 10; do
        awk -v OFS='\t' -v slips=$slips 'function draw(n) { x = x * 16807 % 2147483647; return x % n }
            NR == 1 { x = 1; print "node\ta\tb\tc\td\te\tf\tg\th" }
            { for (i = 2; i < 10; i++) { v = draw(10) < slips ? draw(2000) : $1; $i = v < 500 ? 0 : v % 32 } }
            1' g.txt >runs.tsv
        gclust consensus -q g.txt runs.tsv -m ot --align lin-reg >out.tsv 2>"warnings$slips"
    done
    [[ ! -s warnings1 && $(<warnings10) == *"put $(measure largest g.txt out.tsv) of 2000 nodes in one"* ]]
}

@test "--min-size folds a disputed node into its best neighbour, before confidence is taken" {
    printf '%s %s %s\n' a b 1 b c 1 a c 1 d e 1 e f 1 d f 1 c x 1 x d 2 y z 1 >graph.txt
    printf 'a b c\nd e f\nx\ny z\n' >alone
    for method in median ot; do
        run -0 --separate-stderr gclust consensus graph.txt alone alone -m $method --min-size 3 \
            --to clusters --confidence sure.tsv
        [[ $output == $'d\te\tf\tx\na\tb\tc\ny\tz' ]]
        [[ $stderr == *'1 cluster left below --min-size'*': 3 clusters'* ]]
        grep -q $'^x\t0\t0.2500\t' sure.tsv
    done
    refuses 2 'excludes --min-size' consensus graph.txt alone -m ot -k 2 --min-size 2
}

@test "a single node and a graph without edges work" {
    echo a >one.txt
    printf 'a\nb\nc\n' >three.txt
    printf 'node\tcluster\na\t0\n' >one.tsv
    printf 'node\tcluster\na\t0\nb\t0\nc\t1\n' >three.tsv
    for method in median ot; do
        for name in one three; do
            gclust consensus -q "$name.txt" "$name.tsv" "$name.tsv" -m "$method" --group auto \
                --confidence sure.tsv | cmp - "$name.tsv"
        done
    done
}

@test "what cannot be honoured is refused" {
    make_bridge
    printf 'a b c x\nd e f x\n' >both
    refuses 3 "both: its clusters overlap (node 'x' is in 2)" consensus graph.txt left both
    refuses 2 "missing PARTITION" consensus graph.txt
    refuses 2 "takes no -k; add -m ot" consensus graph.txt left -k 2
    refuses 2 "takes no --align; add -m ot" consensus graph.txt left --align lin-reg
    refuses 2 "--all-groups needs --group" consensus graph.txt left --all-groups
    refuses 2 "--group" consensus graph.txt left --group 1.5
    refuses 2 "cannot make 8 clusters of 7 nodes" consensus graph.txt left -m ot -k 8
    refuses 2 "cannot share standard output" consensus graph.txt left --confidence -
}

@test "a failed write leaves neither file" {
    make_bridge
    refuses 1 'No space left' consensus graph.txt left right --confidence sure.tsv -o /dev/full
    refuses 1 'No space left' consensus graph.txt left right --confidence /dev/full -o median.tsv
    [[ ! -e sure.tsv && ! -e median.tsv ]]
}

@test "the median of the enron ensemble beats the authors' program by a sixth" {
    need_data
    run -0 --separate-stderr gclust consensus "$GCLUST_DATA/graphs/enron.txt.gz" \
        "$GCLUST_DATA"/ensembles/enron/run.* -o median.tsv
    read -r ours best < <(objectives "$stderr")
    holds "$best" == 468961907
    holds "$ours" '<=' 369000000
    holds "$ours" == "$(mirkin_sum "$GCLUST_DATA/graphs/enron.txt.gz" median.tsv \
        "$GCLUST_DATA"/ensembles/enron/run.*)"
}

@test "the LFR ensemble needs --offset, and its median beats the authors'" {
    need_data
    local folder=$GCLUST_DATA/ensembles/lfr
    refuses 3 "--offset 1" consensus "$folder/graph.mtx" "$folder"/run.*
    run -0 --separate-stderr gclust consensus "$folder/graph.mtx" "$folder"/run.* --offset 1
    read -r ours best < <(objectives "$stderr")
    holds "$best" == 22770208
    holds "$ours" '<=' 22731071
}
