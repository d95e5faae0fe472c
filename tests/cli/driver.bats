#!/usr/bin/env bats
# Help, the options that every command takes, and exit statuses.
# shellcheck disable=SC2154  # bats sets stderr and stderr_lines
load helpers

commands() {
    gclust --help | awk '/^Commands:/ { on = 1; next } on && !NF { exit } on { print $1 }'
}

@test "the overview lists every command, and each has help with an example" {
    [[ $(commands | xargs) == 'pasco cluster paris bec2 consensus score knn info convert report' ]]
    for command in $(commands); do
        gclust "$command" --help >help.txt 2>errors.txt
        [[ ! -s errors.txt ]]
        grep -Eq "^Usage: gclust $command (GRAPH|POINTS)" help.txt
        grep -A 4 '^Examples:' help.txt | grep -q "gclust $command "
        grep -q -- '-t, --threads N' help.txt
        gclust help "$command" | cmp - help.txt
    done
}

@test "--version prints the name and three numbers" {
    [[ $(gclust --version) =~ ^gclust\ [0-9]+\.[0-9]+\.[0-9]+$ ]]
}

@test "no command is a usage error" {
    run -2 --separate-stderr gclust
    [[ -z $output && $stderr == *'gclust --help'* ]]
}

@test "a mistyped command, option or choice gets the nearest right one" {
    refuses 2 "did you mean 'pasco'?" pacso "$SAMPLES/teams.txt"
    refuses 2 "run 'gclust cluster GRAPH -m leiden'" leiden "$SAMPLES/teams.txt"
    refuses 2 "did you mean --threads?" cluster "$SAMPLES/teams.txt" --thraeds 2
    refuses 2 "did you mean --resolution?" cluster "$SAMPLES/teams.txt" --res 2
    refuses 2 "did you mean --output?" cluster "$SAMPLES/teams.txt" -output x
    refuses 2 "did you mean louvain?" cluster "$SAMPLES/teams.txt" -m luovain
}

@test "wrong values and operands are usage errors that name the cause" {
    for value in 0 -1 1.5 two 1e9 nan ''; do
        refuses 2 '-t/--threads' cluster "$SAMPLES/teams.txt" -t "$value"
    done
    refuses 2 '--seed' cluster "$SAMPLES/teams.txt" --seed 18446744073709551616
    refuses 2 'needs a value' cluster "$SAMPLES/teams.txt" --seed --verbose
    refuses 2 'takes no value' cluster "$SAMPLES/teams.txt" --verbose=1
    refuses 2 'missing GRAPH' cluster
    refuses 2 "unexpected 'more.txt'" cluster "$SAMPLES/teams.txt" more.txt
    refuses 2 'contradict' cluster "$SAMPLES/teams.txt" --header --no-header
    refuses 2 'only one file can be -' score - -
    refuses 2 'two outputs' cluster "$SAMPLES/teams.txt" -o same --stats same
}

@test "options may stand anywhere, in any of the usual spellings" {
    gclust cluster -q --seed 7 --resolution 3 "$SAMPLES/blocks.txt" >expected.tsv
    gclust cluster "$SAMPLES/blocks.txt" --seed=7 -qt1 --resolution=3 | cmp - expected.tsv
    gclust cluster --resolution 1 -q - --seed 7 --resolution 3 <"$SAMPLES/blocks.txt" |
        cmp - expected.tsv
    cp "$SAMPLES/blocks.txt" ./-graph
    gclust cluster -q --seed 7 --resolution 3 -- -graph | cmp - expected.tsv
}

@test "standard error gets two lines, none with -q, and each phase with -v" {
    run -0 --separate-stderr gclust cluster "$SAMPLES/teams.txt"
    [[ ${#stderr_lines[@]} == 2 && ${stderr_lines[0]} == *'18 nodes, 45 edges'* ]]
    run -0 --separate-stderr gclust cluster "$SAMPLES/teams.txt" -q
    [[ -z $stderr && ${#lines[@]} == 19 ]]
    run -0 --separate-stderr gclust cluster "$SAMPLES/teams.txt" -v
    [[ $stderr == *'reading took '*'writing took '* && ${#lines[@]} == 19 ]]
}

@test "unreadable input is status 3, and a failed write status 1" {
    refuses 3 'absent.txt' cluster absent.txt
    refuses 1 'No space left' cluster "$SAMPLES/teams.txt" -o /dev/full
    refuses 1 'No space left' cluster "$SAMPLES/teams.txt" -o clusters.tsv --stats /dev/full
    for words in --help --version 'cluster --help'; do
        # shellcheck disable=SC2016
        run -1 bash -c '"$0" $1 >/dev/full' "$GCLUST" "$words"
        [[ $output == *'No space left'* ]]
    done
}

@test "--stats gives the command line, the effective parameters, the phases and the memory" {
    name=$'a "graph"\\\n\xff.txt'
    cp "$SAMPLES/blocks.txt" "$name"
    gclust cluster -q "$name" -t 3 --resolution 0.1,2 --stats stats.json >clusters.tsv
    "$PYTHON" - "$(gclust --version)" <<'END'
import json, sys
stats = json.load(open("stats.json", encoding="utf-8"))
assert sys.argv[1] == "gclust " + stats["version"]
assert stats["command_line"][1:3] == ["cluster", "-q"]
assert stats["command_line"][3].startswith('a "graph"\\\n')
given = stats["parameters"]
assert (given["threads"], given["seed"], given["resolution"]) == (3, 1, [0.1, 2])
assert (given["method"], given["quiet"], given["output"]) == ("leiden", True, None)
assert {"reading", "writing"} < set(stats["phase_seconds"])
assert 0 < sum(stats["phase_seconds"].values()) <= stats["seconds"] + 1e-5  # each is rounded
assert 1e6 < stats["peak_memory_bytes"] < 1e9
END
}

@test "a failed run writes no --stats" {
    refuses 3 'absent.txt' cluster absent.txt --stats stats.json
    [[ ! -e stats.json ]]
}
