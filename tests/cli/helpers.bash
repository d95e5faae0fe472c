# What the command-line tests share. Each test runs in an empty folder of its own.
# shellcheck disable=SC2034,SC2154  # bats sets status, output and stderr; the tests read the rest
bats_require_minimum_version 1.8.0

ROOT=$(cd "$BATS_TEST_DIRNAME/../.." && pwd)
SAMPLES=$ROOT/data
GCLUST=${GCLUST:-$ROOT/gclust}
PYTHON=${PYTHON:-/usr/bin/python3}
# With epoll, mpirun now and then adds a warning of its own to the messages of an aborted job.
export EVENT_NOEPOLL=1

setup() {
    cd "$BATS_TEST_TMPDIR" || return
}

# The shell loses a status in a pipe, in $(...) and in <(...), so there a failure is noted for
# teardown. SIGPIPE is none. A test that expects a failure uses `refuses` or `run`.
gclust() {
    "$GCLUST" "$@" && return
    local code=$?
    if ((BASHPID != $$ && code != 141)) && [[ " ${FUNCNAME[*]} " != *' run '* ]]; then
        echo "status $code from gclust $*" >>"${BATS_TEST_TMPDIR:-$BATS_FILE_TMPDIR}.failures"
    fi
    return $code
}

teardown() {
    [[ ! -e $BATS_TEST_TMPDIR.failures ]] || ! cat "$BATS_TEST_TMPDIR.failures"
}

# same A B: two files or streams hold the same bytes, and at least one.
same() {
    local copy=$BATS_TEST_TMPDIR.same$BASHPID
    cat "$1" >"$copy" && cmp "$copy" "$2" || return
    [[ -s $copy ]] || ! echo "$1 and $2 are empty"
}

# For tests that read the public data sets.
need_data() {
    [[ -f ${GCLUST_DATA:-}/expected.tsv ]] || skip "NO PUBLIC DATA: set GCLUST_DATA to run this test"
}

# refuses STATUS TEXT ARGUMENT...: gclust -q exits with STATUS, no output and one line holding TEXT.
refuses() {
    local expected=$1 text=$2
    shift 2
    run --separate-stderr "$GCLUST" "$@" -q
    if [[ $status -ne $expected || -n $output || $stderr != *"$text"* || $stderr == *$'\n'* ]]; then
        printf 'expected status %s and one line with "%s"\ngot status %s: %s\n%s\n' \
            "$expected" "$text" "$status" "$stderr" "$output"
        return 1
    fi
}

# measure KEY SCORE_ARGUMENT...: prints one measure of the first partition.
measure() {
    local key=$1
    shift
    gclust score -q "$@" | awk -F '\t' -v key="$key" '$1 == key { print $2 }'
}

# holds A OPERATOR B: compares two numbers, and fails if either is none.
holds() {
    local number='^-?[0-9.]+(e[-+]?[0-9]+)?$'
    if ! [[ $1 =~ $number && $3 =~ $number ]] || ! awk "BEGIN { exit !($1 $2 $3) }"; then
        echo "expected '$1' $2 '$3'"
        return 1
    fi
}

# near A B [TOLERANCE]
near() {
    holds "$1" '>=' "$(awk "BEGIN { printf \"%.17g\", $2 - ${3:-1e-6} }")" &&
        holds "$1" '<=' "$(awk "BEGIN { printf \"%.17g\", $2 + ${3:-1e-6} }")"
}

# The least work for which gc_threads_for starts threads.
threaded_work() {
    grep -A 1 'int gc_threads_for' "$ROOT/include/gclust/base/parallel.h" | grep -Eo '[0-9]{3,}'
}

# Prints a graph whose nodes, and a quarter of whose arcs, are work enough for threads. It has blocks
# of 32 nodes, no repeated edge, and weights that do not add up exactly.
large_graph() {
    awk -v least="$(threaded_work)" 'function draw(limit) { x = x * 16807 % 2147483647; return x % limit }
        function edge(a, b) { printf "%d %d %.17g\n", a, b, 0.1 + draw(1000003) / 1000003 }
        BEGIN { x = 1; n = least + 32
            for (v = 0; v < n; v++) {
                edge(v, v - v % 32 + (v + 1) % 32)
                edge(v, v - v % 32 + (v + 2 + draw(14)) % 32)
                if (!draw(3)) edge(v, (v + 32 + draw(n / 4)) % n)
            } }'
}

# on_threads N ARGUMENT...: prints the result of gclust -t N, but only if the graph had arcs enough
# for threads, and OpenMP says that it started a team of N.
on_threads() {
    local log=$BATS_TEST_TMPDIR.threads$BASHPID edges
    OMP_DISPLAY_AFFINITY=true OMP_AFFINITY_FORMAT='team of %N' \
        gclust "${@:2}" -t "$1" -o "$log.out" >"$log" 2>&1 || ! cat "$log" >&2 || return
    edges=$(grep -Eo '[0-9,]+ (edges|arcs)' "$log" | tr -d , | awk 'NR == 1 { print $1 }')
    holds $((2 * ${edges:-0})) '>=' "$(threaded_work)" >&2 || return
    (($1 == 1)) || grep -q "team of $1\$" "$log" || ! echo "no team of $1 started" >&2 || return
    cat "$log.out"
}

# eventually COMMAND...: waits for the command to succeed. The limit only ends a test that hangs.
eventually() {
    local limit=$((SECONDS + 120))
    until "$@"; do
        ((SECONDS < limit)) || ! echo "never happened: $*" >&2 || return
        sleep 0.01
    done
}

# ended PID: whether the process is gone, or a zombie.
ended() {
    ! grep -qs '^State:.[^Z]' "/proc/$1/status"
}

# while_running PID COMMAND...: waits for the command to succeed, and fails if PID ends first.
while_running() {
    eventually succeeds_or_ended "$@" || return
    ! ended "$1" || ! echo "the process ended before: ${*:2}" >&2
}

succeeds_or_ended() {
    "${@:2}" || ended "$1"
}

need_optimised_build() {
    [[ -z ${GCLUST_SANITIZED:-} ]] || skip "too large for the sanitised build"
}
