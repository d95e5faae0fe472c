# What the tests of `cluster` and `pasco` share.
# shellcheck disable=SC2034  # the tests read these

BLOCKS=$SAMPLES/blocks.txt
TRUTH=$SAMPLES/blocks.truth.tsv

# A command for --exec that puts each node in the cluster of its number modulo k, or modulo 3.
# shellcheck disable=SC2016
MODULO='awk '\''BEGIN { k = ENVIRON["GCLUST_K"]; if (!k) k = 3
    for (v = 0; v < ENVIRON["GCLUST_NODES"]; v++) print v, v % k }'\'

# The number of clusters in column $1 (default 2) of the table on standard input.
count_clusters() {
    awk -F '\t' -v column="${1:-2}" 'NR > 1 && !seen[$column]++ { count++ } END { print count }'
}

# A ring of 8 cliques of 40 nodes in cliques.txt, and the cliques in cliques.tsv.
make_cliques() {
    awk 'BEGIN { for (a = 0; a < 320; a++) { if (a % 40 == 0) print a, (a + 41) % 320
        for (b = a + 1; b % 40; b++) print a, b } }' >cliques.txt
    awk 'BEGIN { print "node\tcluster"; for (a = 0; a < 320; a++) print a "\t" int(a / 40) }' \
        >cliques.tsv
}
