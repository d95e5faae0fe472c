# For tests that write a small file and look at the graph that it gives.
# shellcheck disable=SC2154  # bats sets status, output and stderr

# gives FILE EDGES WARNING [OPTION]...: EDGES are written as "a b|b c 2". WARNING may be empty.
gives() {
    run --separate-stderr "$GCLUST" convert -q "$1" --to edgelist "${@:4}"
    local edges
    edges=$(grep -v '^# ' <<<"$output" | tr '\t' ' ' | paste -sd '|')
    if [[ $status -ne 0 || $edges != "$2" || $stderr != *"$3"* || (-z $3 && -n $stderr) ]]; then
        printf 'from %s\nexpected %s %s\ngot      %s %s\n' "$(head "$1")" "$2" "$3" "$edges" "$stderr"
        return 1
    fi
}

# doubts TEXT EDGES WARNING [OPTION]...
doubts() {
    printf '%b' "$1" >graph
    gives graph "${@:2}"
}

# reads TEXT EDGES [OPTION]...
reads() {
    doubts "$1" "$2" "" "${@:3}"
}

# rejects TEXT MESSAGE [OPTION]...
rejects() {
    printf '%b' "$1" >graph
    refuses 3 "$2" info graph "${@:3}"
}

# counts FILE 'NODES EDGES LOOPS [TOTAL]' [OPTION]...: leaves the messages in $stderr.
counts() {
    run -0 --separate-stderr "$GCLUST" info "$1" "${@:3}"
    local got
    got=$(awk '$1 ~ /^(nodes|edges|loops|total_weight)$/ { printf "%.6g ", $2 }' <<<"$output")
    [[ $got == "$2 "* ]] || ! echo "$1: expected $2, got $got: $stderr"
}
