#!/usr/bin/env bats
# --shard against the same command on the whole graph.
# shellcheck disable=SC2154  # bats sets stderr
load helpers
load methods
load ranks

# Wide enough to stay split, also once contracted; with weights that do not add up exactly, repeated
# edges, loops, lone nodes and text for names.
setup_file() {
    export WIDE=$BATS_FILE_TMPDIR/wide.txt
    awk -v edges="$(wide_arcs)" 'function draw(limit) { x = x * 16807 % 2147483647; return x % limit }
        BEGIN { x = 1; n = 8000
            for (e = 0; e < 0.7 * edges; e++) {
                a = draw(n); b = draw(5) ? a - a % 200 + draw(200) : draw(n)
                printf "n%d n%d %.17g\n", a, b, 0.1 + draw(1000003) / 1000003
                if (!draw(999)) print "lone" e
            } }' >"$WIDE"
}

wide_arcs() {
    echo $(($(sed -n 's/.*GC_WIDE_ARCS = \([^}]*\)}.*/\1/p' "$ROOT/include/gclust/graph/graph.h")))
}

# alike RANKS ARGUMENT...: the status, the output and the words on reading are those without --shard.
# No rank at all is one process without a launcher, which the sanitisers can watch.
alike() {
    local whole=0 split=0 start=(on_ranks "$1")
    (($1 > 0)) || start=("$GCLUST")
    "$GCLUST" "${@:2}" -t 1 >whole.out 2>whole.err || whole=$?
    "${start[@]}" "${@:2}" -t 1 --shard >split.out 2>split.err || split=$?
    sed -i -e 's/ in [0-9.]* s//' -e 's/rank [0-9]*: //' whole.err split.err
    same whole.err split.err && cmp whole.out split.out && ((whole == split))
}

@test "one process takes the same path as many, and gives the same bytes" {
    alike 0 cluster "$WIDE" --unweighted -m louvain
    [[ $(wc -l <split.out) -gt 8000 ]]
    cp whole.out clusters.tsv
    alike 0 score "$WIDE" clusters.tsv
    gclust convert -q "$WIDE" -o wide.gcsr
    alike 0 info wide.gcsr --unweighted
    grep -q '^loops.[1-9]' split.out
}

@test "cluster, pasco and score give the same bytes on 2, 3 and 4 ranks" {
    need_mpi
    gclust convert -q "$WIDE" -o wide.gcsr
    seq 0 7999 | awk '{ print "n" $1, $1 % 3000 }' >start.tsv
    alike 3 cluster "$WIDE" -m cpm --resolution 0.01 --init start.tsv
    cp whole.out clusters.tsv
    alike 2 pasco wide.gcsr -R 1 --rho 1.2 --rounds 1
    [[ $(wc -l <split.out) -gt 8000 ]]
    awk 'NR > 1 { print $1, NR % 5000 }' clusters.tsv >scattered.tsv
    alike 4 score wide.gcsr clusters.tsv scattered.tsv --truth clusters.tsv
    grep -q '^disconnected.[0-9]*.[1-9]' split.out
}

@test "arrays longer than one message arrive whole" {
    need_mpi
    { echo 1 1200000 && seq 1200000 | paste - - && echo 1199999 1199999; } >pairs.txt
    alike 2 info pairs.txt
    grep -q '^components.599999$' split.out
}

@test "what only the whole file shows is seen by every rank" {
    need_mpi
    # A quoted line break lies over the end of a share, and two ranks get no row.
    printf 'from,to,note\r\n10,9,"x\r\n1,2,\r\n3,4,\r\n5,6,\r\n7,8,"\r\n# 1,2\r\n9,-3,\r\n' >few.csv
    alike 4 cluster few.csv
    [[ $(cut -f 1 split.out | xargs) == 'node -3 9 10' ]]
    { paste <(seq 999) <(seq 2 1000) && echo $'source\t1\t2.5'; } | sed '1i source\ttarget' >late.txt
    alike 2 info late.txt
    { seq 999 | awk '{ print $1, $1 + 1, 0.5 }' && seq 999 | awk '{ print $1 + 1, $1, 0.5 }'; } >both.txt
    alike 2 info both.txt
    grep -q 'both directions' split.err
    sed '900s/0.5/x/; 1900s/0.5/y/' both.txt >bad.txt
    alike 3 info bad.txt
    [[ $(<split.err) == "gclust: error: bad.txt: line 900: "* ]]
}

@test "a damaged gcsr file is refused, whichever rank holds the damage" {
    need_mpi
    gclust convert -q "$BLOCKS" -o blocks.gcsr
    printf '\377' | dd of=blocks.gcsr bs=1 seek=$(($(wc -c <blocks.gcsr) - 9)) conv=notrunc status=none
    alike 2 info blocks.gcsr
    grep -q 'checksum is wrong' split.err
}

@test "what needs the whole graph is refused by name" {
    refuses 2 'infomap needs the whole graph' cluster --shard "$BLOCKS" -m infomap
    refuses 2 'excludes -k' cluster --shard "$BLOCKS" -k 3
    refuses 2 'excludes --min-size' pasco --shard "$BLOCKS" --min-size 3
    refuses 2 'excludes --directed' info --shard "$BLOCKS" --directed
    refuses 2 '--resolution auto needs' cluster --shard "$BLOCKS" --resolution auto
    refuses 2 '--fuse median needs' pasco --shard "$BLOCKS" --fuse median
    refuses 2 'graphml holds the edges too' cluster --shard "$BLOCKS" -o out.graphml
    refuses 2 '--shard' paris --shard "$BLOCKS"
    refuses 2 'is a stream' info --shard /dev/null
    gzip -c "$BLOCKS" >blocks.gz
    refuses 2 'is packed with gzip' info --shard blocks.gz
    printf 'caf\xe9 b\n' >western.txt
    refuses 2 'is not UTF-8' info --shard western.txt
    printf '%% bip unweighted\n1 1\n' >out.konect
    refuses 2 'holds a two-mode graph' info --shard out.konect
    gclust convert -q "$BLOCKS" -o blocks.gml
    refuses 2 'is read as gml' info --shard blocks.gml
    gclust convert -q "$BLOCKS" --directed -o arcs.gcsr
    refuses 2 'holds a directed graph' info --shard arcs.gcsr
    printf 'a b\nb c\n' >path.txt
    printf 'node\tcluster\na\t0\nb\t0\nb\t1\nc\t1\n' >cover.tsv
    refuses 2 'its clusters overlap' score --shard path.txt cover.tsv
}

@test "a graph that cannot fit is refused before the work, with its size and the way out" {
    [[ -z ${GCLUST_SANITIZED:-} ]] || skip 'the sanitisers need terabytes of addresses'
    yes '1 2' | head -n 24000000 >long.txt
    ulimit -v 280000
    refuses 1 ' GB; under MPI, --shard splits' cluster long.txt -t 1
    [[ $stderr == *'long.txt: cluster needs over 0.'[4-9]?' GB of memory, but can have 0.'[01]* ]]
    refuses 1 'give --shard more machines' info long.txt -t 1 --shard
    gclust cluster -q "$WIDE" -t 1 -o out.tsv
}

@test "ranks on hosts of their own give the same bytes" {
    need_mpi
    run timeout 120 "$ROOT/tests/cli/hosts" 2 "$GCLUST_MPI" cluster --shard "$WIDE" -t 1 -o out.tsv
    [[ $status != 77 ]] || skip "NO NETWORK NAMESPACES: ranks were not tried on several hosts"
    [[ $status == 0 ]]
    gclust cluster -q "$WIDE" | same - out.tsv
}

@test "a rank that is killed ends the job, and leaves no file" {
    need_mpi
    mkdir out
    # shellcheck disable=SC2016  # for each rank's shell
    timeout 120 mpirun --bind-to none -n 2 sh -c 'echo $$ >rank$OMPI_COMM_WORLD_RANK; exec "$@"' - \
        "$GCLUST_MPI" pasco --shard "$WIDE" -t 1 --time 600 -o out/clusters.tsv </dev/null 2>log &
    while_running $! grep -qs '^gclust: read' log
    kill -9 "$(<rank1)"
    wait $! || status=$?
    [[ $status == 137 && $(grep -c 'rank 1 .* signal 9' log) == 1 && -z $(ls -A out) ]]
    eventually ended "$(<rank0)"
}

@test "the Slurm job runs" {
    need_mpi
    provide "$GCLUST_MPI"
    SLURM_NTASKS=2 "$ROOT/scripts/slurm/shard.sbatch" "$BLOCKS" out.tsv --stats stats.json </dev/null
    gclust cluster -q "$BLOCKS" | same - out.tsv
    grep -q '"shard": true' stats.json
}
