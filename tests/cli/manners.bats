#!/usr/bin/env bats
# Threads, limits, signals and the progress display.
load helpers

# threads_under COMMAND...: how many threads gclust settles on when started through the command.
threads_under() {
    env -u OMP_NUM_THREADS -u SLURM_CPUS_PER_TASK "$@" "$GCLUST" info -q "$SAMPLES/teams.txt" \
        -o /dev/null --stats - | sed -n 's/.*"threads": \([0-9]*\).*/\1/p'
}

# A graph whose partition fills a pipe.
write_pairs() {
    seq 0 39999 | paste - - >pairs.txt
}

# start_reading COMMAND...: starts a command that reads the FIFO `graph`, and waits until it has
# opened that. The graph goes to descriptor 5, and $! is the command.
start_reading() {
    mkfifo graph
    "$@" 3>&- &
    exec 5<>graph
    while_running $! has_open $! graph
}

has_open() {
    find "/proc/$1/fd" -lname "*/$2" 2>/dev/null | grep -q .
}

@test "threads follow OMP_NUM_THREADS, then SLURM_CPUS_PER_TASK, then the affinity" {
    cpu=$(taskset -pc $$ | sed 's/.*: //; s/[-,].*//')
    [[ $(threads_under OMP_NUM_THREADS=5 SLURM_CPUS_PER_TASK=3) == 5 ]]
    [[ $(threads_under OMP_NUM_THREADS=6,2) == 6 ]]
    [[ $(threads_under SLURM_CPUS_PER_TASK=3 taskset -c "$cpu") == 1 ]]
    [[ $(threads_under SLURM_CPUS_PER_TASK=1) == 1 ]]
    [[ $(threads_under taskset -c "$cpu") == 1 ]]
    [[ $(threads_under SLURM_CPUS_PER_TASK=7x taskset -c "$cpu") == 1 ]]
    [[ $(threads_under OMP_PROC_BIND=true) == "$(threads_under)" ]]
}

@test "threads spin only briefly, unless the user says otherwise" {
    ! ldd "$GCLUST" | grep -q libomp || skip "not built with GCC's OpenMP"
    spins() {
        env -u GOMP_SPINCOUNT -u OMP_WAIT_POLICY OMP_DISPLAY_ENV=verbose "$@" "$GCLUST" --version \
            2>&1 | sed -n "s/.*GOMP_SPINCOUNT = '\(.*\)'/\1/p"
    }
    [[ $(spins) == 1000 ]]
    [[ $(spins GOMP_SPINCOUNT=77) == 77 ]]
    [[ $(spins OMP_WAIT_POLICY=passive) == 0 ]]
}

@test "OpenBLAS starts no threads of its own" {
    start_reading env OPENBLAS_NUM_THREADS=2 "$GCLUST" info -q -t 1 graph -o /dev/null
    threads=$(awk '$1 == "Threads:" { print $2 }' "/proc/$!/status")
    echo 'a b' >&5 && exec 5>&-
    wait $!
    [[ $threads == 1 ]]
}

@test "under ulimit -v, a run takes only the threads whose stacks fit" {
    [[ -z ${GCLUST_SANITIZED:-} ]] || skip 'the sanitisers need terabytes of addresses'
    write_pairs
    gclust cluster -q pairs.txt >expected.tsv
    ulimit -S -s 8192 -v 400000
    OMP_NUM_THREADS=128 gclust cluster -q pairs.txt 2>&1 | cmp - expected.tsv
    gclust cluster -q -t 128 pairs.txt 2>errors.txt | cmp - expected.tsv
    grep -q 'using 13 threads and not 128' errors.txt
}

@test "a run does without the threads that cannot start" {
    [[ -z ${GCLUST_SANITIZED:-} ]] || skip 'the sanitisers end the run themselves'
    write_pairs
    gclust cluster -q pairs.txt >expected.tsv
    OMP_STACKSIZE=900000G gclust cluster -q -t 4 pairs.txt 2>errors.txt | cmp - expected.tsv
    [[ $(<errors.txt) == 'gclust: warning: using 1 thread and not 4, '* ]]
}

@test "a reader that leaves early is no error, even if SIGPIPE was ignored" {
    write_pairs
    for action in - ''; do
        (
            # shellcheck disable=SC2064
            trap "$action" PIPE
            gclust cluster -q pairs.txt 2>errors.txt | head -n 1 >first.txt
        )
        [[ ! -s errors.txt && $(<first.txt) == $'node\tcluster' ]]
    done
}

@test "a limit on file size is a failed write that leaves no file" {
    write_pairs
    mkdir out
    ulimit -f 16
    refuses 1 'File too large' cluster pairs.txt -o out/clusters.tsv
    [[ -z $(ls -A out) ]]
}

@test "a signal in the middle of a write leaves the old file and no other" {
    write_pairs
    mkdir out
    echo old >out/clusters.tsv
    for signal in TERM INT HUP; do
        "$PYTHON" "$ROOT/tests/oracles/interrupt_write.py" "SIG$signal" out \
            "$GCLUST" cluster -q -t 1 pairs.txt -o out/clusters.tsv
        [[ $(ls -A out) == clusters.tsv && $(<out/clusters.tsv) == old ]]
    done
}

@test "under nohup a hangup does not end the run" {
    start_reading nohup "$GCLUST" cluster -q graph -o clusters.tsv
    kill -HUP $!
    echo 'a b' >&5 && exec 5>&-
    wait $!
    [[ $(wc -l <clusters.tsv) == 3 ]]
}

@test "long work shows its progress: redrawn on a terminal, as plain lines in a log" {
    "$PYTHON" "$ROOT/tests/oracles/watch_progress.py" "$GCLUST" "$SAMPLES/teams.txt"
}
