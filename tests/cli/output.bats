#!/usr/bin/env bats
# Where results go: whole or not at all.
load helpers

copy() {
    gclust convert -q "$SAMPLES/blocks.txt" --to edgelist "$@"
}

@test "a full disk gets status 1 and its cause" {
    refuses 1 '/dev/full: cannot write: No space left' convert "$SAMPLES/teams.txt" --to gml -o /dev/full
    ln -s /dev/full full.gz
    refuses 1 'No space left' convert "$SAMPLES/blocks.txt" --to gml -o full.gz
    run bash -c '"$0" convert -q "$1" --to gml >/dev/full' "$GCLUST" "$SAMPLES/blocks.txt"
    [[ $status -eq 1 && $output == *'standard output: cannot write: No space left'* ]]
}

@test "a reader that leaves early is no error" {
    gclust convert -q "$SAMPLES/blocks.txt" --to gml 2>messages | head -n 1 >first
    [[ ! -s messages && $(<first) == 'graph [' ]]
}

@test "an existing file survives a failed write, and nothing is left beside it" {
    mkdir folder
    echo old >folder/out.gml
    ulimit -f 16
    refuses 1 'File too large' convert "$SAMPLES/blocks.txt" -o folder/out.gml
    [[ $(<folder/out.gml) == old && $(ls -A folder) == out.gml ]]
}

@test "a file keeps its mode, and a link its target" {
    mkdir folder
    echo old >folder/real
    chmod 640 folder/real
    ln -s real folder/link
    ln -s folder/new dangling
    copy -o folder/link
    (umask 027 && copy -o dangling)
    [[ -L folder/link && -L dangling && $(stat -c %a folder/real folder/new) == $'640\n640' ]]
    copy | cmp - folder/real
    cmp folder/real folder/new
}

@test "/dev/stdout appends where the shell does, and FIFOs and <(...) work" {
    copy >expected
    echo first >log
    copy -o /dev/stdout >>log
    { echo first && cat expected; } | cmp - log
    mkfifo fifo
    copy -o fifo &
    timeout 120 cmp fifo expected
    wait "$!"
    copy -o /dev/fd/5 5>&1 | cmp - expected
}

@test "a bad path is found before the graph is read" {
    refuses 1 'no/out.tsv: cannot write: No such file' cluster absent.txt -o no/out.tsv
    refuses 1 'Is a directory' cluster absent.txt -o .
    ln -s loop loop
    refuses 1 'symbolic links' cluster absent.txt -o loop
}

@test "an output that is an input is refused, under any name" {
    cp "$SAMPLES/teams.txt" g.txt
    ln g.txt hard.txt
    ln -s g.txt soft.txt
    for name in ./g.txt hard.txt soft.txt; do
        refuses 2 'also an input' cluster g.txt -o "$name"
    done
    refuses 2 'also an input' cluster - -o g.txt <hard.txt
    cmp g.txt "$SAMPLES/teams.txt"
}

@test "an ending such as .gz compresses, and the extension before it chooses the format" {
    gclust convert -q "$SAMPLES/blocks.txt" --to mtx >expected
    for tool in gzip:gz bzip2:bz2 xz:xz zstd:zst; do
        gclust convert -q "$SAMPLES/blocks.txt" -o "g.mtx.${tool#*:}"
        "${tool%:*}" -dc "g.mtx.${tool#*:}" | cmp - expected
    done
    [[ $(od -An -j4 -N4 -tu4 g.mtx.gz) -eq 0 ]] # no time stamp
}

@test "standard output that appends to an input is refused" {
    cp "$SAMPLES/teams.txt" g.txt
    # shellcheck disable=SC2016
    run -2 bash -c '"$0" cluster g.txt >>g.txt' "$GCLUST"
    [[ $output == *'standard output is also an input'* ]]
    cmp g.txt "$SAMPLES/teams.txt"
}

@test "two outputs cannot be one file, under any name" {
    local graph=$SAMPLES/teams.txt
    mkdir folder
    ln -s out link
    for name in ./out folder/../out link; do
        refuses 2 'two outputs' paris "$graph" -o out --tree "$name"
    done
    gclust paris -q "$graph" -o out --tree folder/out
    refuses 2 'two outputs' paris "$graph" -o out --stats link
    # shellcheck disable=SC2016
    run -2 bash -c '"$0" paris "$1" --tree out >out' "$GCLUST" "$graph"
    [[ $output == *'two outputs'* ]]
    refuses 2 'cannot share standard output' paris "$graph" --tree /dev/stdout
    gclust paris -q "$graph" -o /dev/null --tree /dev/null
    [[ $(gclust paris -q "$graph" --stats -) == node*'"version"'* ]]
}

@test "of two results, a failed write leaves neither" {
    refuses 1 'No space left' paris "$SAMPLES/teams.txt" -o clusters.tsv --tree /dev/full
    refuses 1 'No space left' paris "$SAMPLES/teams.txt" -o /dev/full --tree tree.tsv
    [[ ! -e clusters.tsv && ! -e tree.tsv ]]
}

@test "figures follow the extension as partitions do" {
    local graph=$SAMPLES/teams.txt
    gclust cluster -q "$graph" | sed '1s/cluster/=a,b/' >p.tsv
    gclust score -q "$graph" p.tsv -o scores.csv
    [[ $(head -n 2 scores.csv) == $'measure,"\'=a,b"\nnodes,18' ]]
    gclust score -q "$graph" p.tsv --to csv | cmp - scores.csv
    gclust score -q "$graph" p.tsv -o scores.json.gz
    gclust score -q "$graph" p.tsv --json | cmp - <(gzip -dc scores.json.gz)
    gclust info -q "$graph" -o facts.csv
    gclust info -q "$graph" | tr '\t' , | cmp - facts.csv
    gclust consensus -q "$graph" p.tsv -o /dev/null --confidence sure.csv
    gclust consensus -q "$graph" p.tsv -o /dev/null --confidence - | tr '\t' , | cmp - sure.csv
}

@test "an extension that promises another kind of file gets a warning" {
    run -0 gclust cluster -q "$SAMPLES/teams.txt" -o out.xlsx
    [[ $output == *'warning: out.xlsx: gclust writes no xlsx'* ]]
}
