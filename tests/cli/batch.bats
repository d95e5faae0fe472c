#!/usr/bin/env bats
# shellcheck disable=SC2154  # bats sets stderr
load helpers
load methods
load ranks

@test "1, 2 and 3 ranks give the bytes of a plain run, also with more ranks than repetitions" {
    need_mpi
    options=("$BLOCKS" -q --no-refine -R 4 --resolution "1,3")
    gclust pasco "${options[@]}" >expected.tsv
    on_ranks 1 pasco "${options[@]}" | cmp - expected.tsv
    on_ranks 2 pasco "${options[@]}" | cmp - expected.tsv
    on_ranks 3 pasco "${options[@]}" --keep kept | cmp - expected.tsv
    gclust pasco "${options[@]}" --keep kept | cmp - expected.tsv
    run --separate-stderr on_ranks 3 cluster "$BLOCKS" --runs 2 -m label-propagation
    [[ $output == "$(gclust cluster -q "$BLOCKS" --runs 2 -m label-propagation)" ]]
    [[ $(grep -c '^gclust:' <<<"$stderr") == 2 ]]
}

@test "rounds give the same bytes on 3 ranks, which agree on when the time is up" {
    need_mpi
    on_ranks 3 pasco -q "$BLOCKS" -R 2 --rounds 3 --keep kept >ranks.tsv
    gclust pasco -q "$BLOCKS" -R 2 --rounds 3 | same - ranks.tsv
    on_ranks 3 pasco -q "$BLOCKS" -R 2 --time 1 --keep kept --stats stats.json >ranks.tsv
    rounds=$(awk '/^  "rounds": / { print $2 + 0 }' stats.json)
    holds "$rounds" '>=' 3
    gclust pasco -q "$BLOCKS" -R 2 --rounds "$rounds" | same - ranks.tsv
}

@test "a failure on any rank ends the job with one message" {
    need_mpi
    run -1 on_ranks 3 pasco -q "$BLOCKS" -o out.tsv \
        --exec "[ \$OMPI_COMM_WORLD_RANK != 2 ] && $MODULO"
    [[ $output == "gclust: error: rank 2: the --exec command failed with status 1" && ! -e out.tsv ]]
    run -1 on_ranks 3 pasco -q "$BLOCKS" --exec "[ \$OMPI_COMM_WORLD_RANK = 0 ] && sleep 600"
    [[ $output == "gclust: error: rank "[12]": the --exec command failed with status 1" ]]
    run -3 on_ranks 2 cluster -q missing.txt
    [[ $output == "gclust: error: missing.txt"* && ${#lines[@]} == 1 ]]
    head -n -1 "$BLOCKS" >other.txt
    run -3 on_ranks 1 cluster -q "$BLOCKS" : -n 1 "$GCLUST_MPI" cluster -q other.txt
    [[ $output == *"the ranks have read different graphs" && ${#lines[@]} == 1 ]]
    run -2 on_ranks 1 info -q "$BLOCKS" : -n 1 "$GCLUST_MPI" info -q other.txt
    [[ $output == *"different command lines; set GCLUST_NO_MPI=1"* ]]
}

@test "a build without MPI says so under mpirun, and writes once" {
    need_mpi
    GCLUST_MPI=$GCLUST run --separate-stderr on_ranks 3 pasco -q "$BLOCKS"
    [[ $output == "$(gclust pasco -q "$BLOCKS")" && $(grep -c MPI=1 <<<"$stderr") == 1 ]]
    OMPI_COMM_WORLD_SIZE=3 OMPI_COMM_WORLD_RANK=2 GCLUST_NO_MPI=1 gclust pasco -q "$BLOCKS" |
        cmp - <(echo "$output")
}

@test "a build without MPI gives a result in each of a launcher's separate jobs" {
    gclust info -q "$BLOCKS" >expected.tsv
    grep -q '^nodes' expected.tsv
    PMI_SIZE=2 PMI_RANK=1 gclust info -q "$BLOCKS" | cmp - expected.tsv
    OMPI_COMM_WORLD_SIZE=2 OMPI_COMM_WORLD_RANK=1 OMPI_COMMAND=job.sh OMPI_NUM_APP_CTX=1 \
        gclust info -q "$BLOCKS" | cmp - expected.tsv
}

@test "repetitions whose threads are bound to cores get different cores" {
    taskset -c 0 true && taskset -c 1 true || skip 'needs CPUs 0 and 1'
    # A command inherits its thread's cores. Each waits for the other, so no thread runs both.
    OMP_PLACES='{0},{0},{1},{1}' OMP_PROC_BIND=close \
        timeout 120 "$GCLUST" cluster -q "$SAMPLES/teams.txt" --runs 2 -t 4 -o out.tsv --exec \
        "taskset -pc \$\$ >>cores; until [ \$(wc -l <cores) = 2 ]; do sleep 0.01; done; $MODULO"
    [[ $(sed 's/.*: //' cores | sort | xargs) == '0 1' ]]
}

@test "the single-node job runs, and resumes" {
    provide "$GCLUST"
    export SLURM_CPUS_PER_TASK=3
    "$ROOT/scripts/slurm/single-node.sbatch" "$BLOCKS" "my clusters.tsv" -R 3
    run -0 "$ROOT/scripts/slurm/single-node.sbatch" "$BLOCKS" "my clusters.tsv" -R 3
    [[ $output == *"reused 3"* ]]
    gclust pasco -q "$BLOCKS" -R 3 | cmp - "my clusters.tsv"
}

@test "the MPI job runs" {
    need_mpi
    provide "$GCLUST_MPI"
    SLURM_NTASKS=2 SLURM_CPUS_PER_TASK=2 "$ROOT/scripts/slurm/mpi.sbatch" "$BLOCKS" out.tsv </dev/null
    gclust pasco -q "$BLOCKS" | cmp - out.tsv
}

@test "the array and its consensus equal the consensus of one --runs N" {
    provide "$GCLUST"
    for task in 2 1; do
        SLURM_ARRAY_TASK_ID=$task "$ROOT/scripts/slurm/array.sbatch" "$BLOCKS" pieces --resolution 9
    done
    "$ROOT/scripts/slurm/consensus.sbatch" "$BLOCKS" pieces out.tsv
    gclust cluster -q "$BLOCKS" --runs 8 --resolution 9 | gclust consensus -q "$BLOCKS" - | cmp - out.tsv
}
