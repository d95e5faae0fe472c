#!/usr/bin/env bats
load helpers
load methods

@test "walktrap and fast greedy warn before they spend minutes on a hub, and not on a long path" {
    seq 1 8000 | sed 's/^/0 /' >star.txt
    seq 1 8000 | awk '{ print $1 - 1, $1 }' >path.txt
    for method in walktrap fast-greedy; do
        "$GCLUST" cluster -q star.txt -m $method >/dev/null 2>$method.log 3>&- &
        while_running $! grep -qs "warning: $method may take about .* minute.*'gclust pasco'" $method.log
        kill $!
        wait $! || true
        gclust cluster -q path.txt -m $method >clusters.tsv 2>quiet.log
        [[ -s clusters.tsv && ! -s quiet.log ]]
    done
}
