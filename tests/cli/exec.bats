#!/usr/bin/env bats
# shellcheck disable=SC2016  # the commands are expanded by the shell that gclust starts
load helpers
load methods

@test "--exec gets numbered edges with weights, and its seed and k in the environment" {
    printf 'x y 0.5\ny y 2\nz y 3\nlone\n' >g.txt
    run -0 gclust cluster -q g.txt -k 3 --exec \
        'cat >seen; echo "$GCLUST_K $GCLUST_NODES" >settings; printf "1 a\n2 b\n3 b\n"'
    [[ $output == $'node\tcluster\nlone\t1\nx\t2\ny\t0\nz\t0' ]]
    [[ $(<seen) == $'1\t2\t0.5\n2\t2\t2\n2\t3\t3' && $(<settings) == "3 4" ]]
    GCLUST_K=7 gclust pasco -q "$BLOCKS" -R 3 --exec "echo \$GCLUST_SEED\$GCLUST_K >>seeds; $MODULO" >out.tsv
    [[ $(sort -u seeds | awk '$1 < 2 ^ 31' | wc -l) == 3 && $(count_clusters <out.tsv) == 3 ]]
}

@test "gclust itself serves as the command" {
    make_cliques
    export GCLUST
    for command in cluster "pasco -R 3 --rho 3 -t 3"; do
        read -ra words <<<"$command"
        gclust "${words[@]}" -q cliques.txt --exec '"$GCLUST" cluster - --seed $GCLUST_SEED' |
            cmp - cliques.tsv
    done
}

@test "a command may answer while it reads, read nothing, or flood standard error" {
    paste <(seq 0 59999) <(seq 60000) >path.txt
    [[ $(gclust cluster -q path.txt --exec 'awk "NR == 1 { print 0, 0 } { print \$2, \$2 % 2 }"' |
        count_clusters) == 2 ]]
    run -0 gclust cluster -q path.txt -o out.tsv --exec "seq 100000 >&2; $MODULO"
    [[ -z $output && $(count_clusters <out.tsv) == 3 ]]
}

@test "a command that fails, is killed or prints nonsense gives one error and no file" {
    fails() {
        refuses 1 "$1" pasco "$BLOCKS" -t 3 -o out.tsv --exec "$2" "${@:3}"
    }
    fails "failed with status 7: the cause" 'printf "a trace\nthe cause\n" >&2; exit 7'
    fails "not found" no-such-program
    fails "killed by signal 9" 'kill -KILL $$'
    fails "printed nothing" true
    fails "far more than a partition" yes
    fails "--exec command" 'echo hello there'
    fails "--exec command" 'head -c 300 /dev/zero'
    fails "--exec command" "$MODULO; echo 100000 1"
    fails "which start at 0; it must print 'node cluster' lines for nodes 0 to 849" \
        'seq 850 | sed "s/$/ 1/"' --rho 1
    fails "gave no cluster to node 84" "$MODULO | head -n -1"
    fails "several clusters" "$MODULO; echo 0 2"
    fails "left 3 clusters, but -k asks for 5" "GCLUST_K=3 $MODULO" -k 5
    [[ -z $(find . -type f ! -name 'separate-stderr*') ]]
}

@test "a monitor that a command leaves logging does not hold the job up" {
    timeout 120 "$GCLUST" cluster -q "$BLOCKS" -o out.tsv \
        --exec "while sleep 0.02; do echo working >&2; done & $MODULO"
    [[ $(count_clusters <out.tsv) == 3 ]]
}

@test "one failure ends the other commands, and what a command left running" {
    refuses 1 "status 4" pasco "$BLOCKS" -t 2 --exec 'if mkdir first; then
        sleep 600 & echo $! >>pids; touch ready; wait; fi
        until [ -e ready ]; do sleep 0.01; done; sleep 600 & echo $! >>pids; exit 4'
    [[ $(wc -l <pids) == 2 ]]
    while read -r pid; do eventually ended "$pid"; done <pids
}

@test "Ctrl-C, SIGTERM and SIGKILL leave no process and no file" {
    for signal in INT TERM KILL; do
        env --default-signal=INT "$GCLUST" cluster -q "$BLOCKS" -o out.tsv \
            --exec 'sleep 600 & echo $! >pid; wait' 3>&- &
        while_running $! test -s pid
        kill -s $signal $!
        wait $! || [[ $? == $((128 + $(kill -l $signal))) ]]
        eventually ended "$(<pid)"
        rm pid
        [[ -z $(ls -A) ]]
    done
}

# has_worked PID TICKS: whether the process has used that many hundredths of a CPU-second.
has_worked() {
    [[ $(cut -d ' ' -f 14 "/proc/$1/stat" 2>/dev/null) -ge $2 ]]
}

# fast-greedy is quadratic on a star, and the test counts its progress in CPU time.
@test "an igraph worker that is killed gives one error, and one whose parent is killed ends" {
    seq 300000 | sed 's/^/0 /' >g.txt
    "$GCLUST" cluster -q g.txt -m fast-greedy 2>errors 3>&- &
    while_running $! pgrep -P $! >worker
    kill -KILL "$(<worker)"
    wait $! || [[ $? == 1 ]]
    [[ $(grep -v '^gclust: warning: ' errors) == \
        "gclust: error: igraph's fast-greedy was killed by signal 9, perhaps for lack of memory" ]]
    "$GCLUST" cluster -q g.txt -m fast-greedy 3>&- &
    while_running $! pgrep -P $! >worker
    while_running "$(<worker)" has_worked "$(<worker)" 20
    kill -KILL $!
    eventually succeeds_or_ended "$(<worker)" has_worked "$(<worker)" 500
    ended "$(<worker)"
}
