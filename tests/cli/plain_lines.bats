#!/usr/bin/env bats
# The short cuts for long runs of plain lines, and for sorted files, against awk.
load helpers

# Prints each pair of a list once, with the sum of its weights. Names are compared as text.
pairs() {
    tr -d '\r' | tr ',' ' ' | awk 'NF > 1 && $1 != "#" {
        key = ($1 "" < $2 "") ? $1 " " $2 : $2 " " $1
        sum[key] += $3
    } END { for (key in sum) printf "%s %.17g\n", key, sum[key] }' | sort
}

agrees() {
    same <(pairs <"$1") <(gclust convert -q "$1" --to edgelist "${@:2}" | pairs)
}

@test "an odd line is read as it is written, wherever it stands among plain ones" {
    local separator
    for separator in ' ' $'\t' ','; do
        awk -v s="$separator" 'BEGIN {
            srand(1)
            count = split("007 00 0 9999999 12345678 123456789012 1x x1 -1 1.5 65535", odd)
            for (i = 0; i < 20000; i++) {
                for (end = 0; end < 2; end++) {
                    name[end] = rand() < 0.01 ? odd[1 + int(rand() * count)] : int(10 ^ (5 * rand()))
                }
                if (rand() < 0.002) print rand() < 0.5 ? "" : name[0]
                printf "%s%s%s%s\n", name[0], s, name[1], rand() < 0.002 ? "\r" : ""
            }
        }' >graph
        agrees graph --no-header
    done
}

@test "names of seven and eight digits are read in a file that is large enough for them" {
    { head -c 41000000 /dev/zero | tr '\0' '#' && echo; } >graph
    awk 'BEGIN { for (i = 0; i < 400; i++) print 9999700 + i, 1234567 + 20011 * i }' | tee edges >>graph
    same <(pairs <edges) <(gclust convert -q graph --from edgelist --to edgelist | pairs)
}

@test "decimal weights are rounded as strtod rounds them" {
    awk 'BEGIN {
        srand(2)
        for (i = 0; i < 5000; i++) {
            format = "%d %d %." int(26 * rand()) (i % 9 ? "f" : "e") "\n"
            printf format, i, i + 1, 0.6 + 10 ^ (13 * rand() - 4)
            printf "%d %d %." 5 + int(20 * rand()) "f\n", i, i + 2, 0.001 + rand() / 100
        }
    }' >graph
    agrees graph --columns 1,2,3
}

@test "a file sorted by its first column may have loops, repeats and both directions" {
    awk 'BEGIN { srand(3); for (i = 0; i < 30000; i++) print int(300 * rand() ^ 2), int(300 * rand()), i % 5 + 1 }' |
        sort -k1,1n -k2,2n >weighted
    agrees weighted --duplicates sum
    cut -d ' ' -f 1,2 weighted >graph
    agrees graph
}
