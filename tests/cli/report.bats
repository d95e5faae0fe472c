#!/usr/bin/env bats
load helpers

MARKUP='</script><img src=x onerror=alert(1)>'

# Long names that JSON spells six times as long, in nine partitions of thousands of clusters.
crowded_page() {
    awk 'BEGIN {
        for (i = 0; i < 200; i++) pad = pad "<"
        for (v = 0; v < 6000; v++) {
            print "n" v pad "\tn" (v * 7 + 1) % 6000 pad >"crowded.txt"
            row = v ? "" : "node\ta\tb\tc\td\te\tf\tg\th\ti\n"
            row = row "n" v pad
            for (p = 0; p < 9; p++) row = row "\tc" v % (600 + p) substr(pad, 1, 50)
            print row >"crowded.tsv"
        } }'
    gclust report -q crowded.txt crowded.tsv --no-header -o crowded.html
}

@test "report: the page works in a browser, and names stay text" {
    cp "$SAMPLES/blocks.txt" graph.txt
    gclust paris -q graph.txt -k 4,16 --tree tree.tsv >levels.tsv
    gclust score -q graph.txt levels.tsv --truth "$SAMPLES/blocks.truth.tsv" >scores.tsv
    cut -f 1,3 levels.tsv | gclust score -q graph.txt - --clusters >clusters.tsv
    gclust report -q graph.txt levels.tsv --tree tree.tsv --truth "$SAMPLES/blocks.truth.tsv" -o full.html

    printf '%s\t%s\n' a b b "$MARKUP" a "$MARKUP" '<!--' d d e >markup.txt
    printf 'node\tname\nd\t<b>shown as</b> &amp;\n' >labels.tsv
    gclust paris -q markup.txt --tree markup.tree -o /dev/null
    gclust report -q markup.txt --tree markup.tree --labels labels.tsv --title "$MARKUP" >markup.html

    seq 19 | awk '{ print $1, $1 + 1 }' >path.txt
    seq 20 | awk '{ print $1, $1 % 4 ? 0 : $1 }' | gclust report -q path.txt - -o poor.html

    printf '%s\n' 'a b' 'b c' 'a c' 'c d' 'd e' 'c e' >bowtie.txt
    printf '%s\t%s\n' node cluster a left b left c left c right d right e right >overlap.tsv
    printf '%s\t%s\n' node cluster a 1 b 1 e 2 >partial.tsv
    gclust report -q bowtie.txt overlap.tsv --truth partial.tsv -o overlap.html

    # Two triangles, with more arcs from the first to the second than back.
    printf '%s\n' 'a b 1' 'b c 1' 'c a 1' 'd e 1' 'e f 1' 'f d 1' 'a d 4' 'b e 3' 'f c 2' >arcs.txt
    printf '%s\t%s\n' a 0 b 0 c 0 d 1 e 1 f 1 >halves.tsv
    gclust report -q arcs.txt halves.tsv --directed -o directed.html
    sed 's/[234]$/-&/; s/c a 1/c a -1/' arcs.txt | gclust report -q - halves.tsv --signed -o signed.html
    printf '%s\n' 'a c' 'b c' 'b f' 'd e' 'd f' | gclust report -q - halves.tsv --bipartite -o modes.html
    sed "s/1$/x/; s/[234]$/<b>/; s/e f x/e f <b>/" arcs.txt >layers.txt
    gclust report -q layers.txt halves.tsv --layers 3 -o layers.html
    gclust report -q layers.txt halves.tsv --layers 3 --coupling 1 -o copies.html

    echo a >lone.txt
    seq 500 >edgeless.txt
    for name in lone edgeless; do
        gclust paris -q $name.txt --tree $name.tree >$name.tsv
        gclust report -q $name.txt $name.tsv --truth $name.tsv --tree $name.tree -o $name.html
    done
    crowded_page
    holds "$(wc -c <crowded.html)" '<' 3000000
    [[ -n ${GCLUST_SANITIZED:-} ]] || "$PYTHON" "$ROOT/tests/oracles/browse_report.py" .
}

@test "report: threads and the order of lines do not change the page" {
    awk 'BEGIN { for (e = 0; e < 40000; e++) {
        state = (state * 69069 + 1) % 4294967296
        print e % 9000, int(state / 65536) % 300 * 30 + (e % 7 ? e : int(e / 7)) % 30, 0.1 + e % 13 / 3
    } }' >graph.txt
    gclust paris -q graph.txt --resolution 1,20 --tree tree.tsv >levels.tsv
    on_threads 1 report - levels.tsv --tree tree.tsv <graph.txt >one.html
    sort -r graph.txt | on_threads 3 report - levels.tsv --tree tree.tsv | same - one.html
}

@test "report: without a partition it shows what pasco finds" {
    gclust pasco -q "$SAMPLES/blocks.txt" --seed 5 | sed '1s/cluster/pasco/' >pasco.tsv
    gclust report -q "$SAMPLES/blocks.txt" pasco.tsv >given.html
    gclust report -q "$SAMPLES/blocks.txt" --seed 5 | cmp - given.html
}

@test "report: 100,000 clusters of dblp fit in 3 MB, with every node" {
    need_data
    [[ -z ${GCLUST_SANITIZED:-} ]] || skip 'a large graph'
    gclust convert -q "$GCLUST_DATA/graphs/dblp.txt.gz" -o dblp.gcsr
    gclust paris -q dblp.gcsr -k 100000 | gclust report -q dblp.gcsr - -o page.html
    holds "$(wc -c <page.html)" '<' 3000000
    grep -q '"directory":{"count":317080,' page.html
}

@test "report: bad input leaves no page" {
    local graph=$SAMPLES/blocks.txt
    gclust paris -q "$graph" -k 4,16 >levels.tsv
    refuses 3 'does not fit' report "$graph" --tree "$ROOT/tests/fixtures/teams-tree-v1.tsv" -o page.html
    refuses 3 '--truth takes one' report "$graph" --truth levels.tsv -o page.html
    refuses 3 missing.tsv report "$graph" --labels missing.tsv -o page.html
    refuses 2 html report "$graph" --to tsv -o page.html
    [[ ! -e page.html ]]
}
