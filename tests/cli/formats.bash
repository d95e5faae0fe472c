# What the tests of graph formats share.
# shellcheck disable=SC2154  # bats sets status, output and stderr

# reads TEXT EXPECTED [OPTION...]: the text, from a pipe, is the graph whose sorted edge list is
# EXPECTED, with spaces between cells and ; between lines. Sets $stderr.
reads() {
    run --separate-stderr "$GCLUST" convert - --to tsv "${@:3}" < <(printf '%b' "$1")
    local got
    got=$(tail -n +2 <<<"$output" | sed 's/\t*$//' | tr '\t\n' ' ;')
    if [[ $status -ne 0 || $got != "$2;" ]]; then
        printf 'expected %s\ngot      %s\n%s\n' "$2" "$got" "$stderr"
        return 1
    fi
}

said() {
    [[ $stderr == *"$1"* ]] || { echo "expected '$1' in: $stderr" && return 1; }
}

# rejects FILE TEXT MESSAGE [OPTION...]
rejects() {
    printf '%b' "$2" >"$1"
    refuses 3 "$3" convert "$1" --to tsv "${@:4}"
}
