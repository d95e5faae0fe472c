# Compressed files and archives.
load helpers

setup() {
    cd "$BATS_TEST_TMPDIR" || return
    cp "$SAMPLES/blocks.txt" graph.txt
    gclust info -q graph.txt >expected
}

reads_whole() {
    gclust info -q "$1" | cmp - expected
    gclust info -q - < <(cat "$1") | cmp - expected
}

# Inverts a byte, counted from the end.
damage() {
    "$PYTHON" -c 'import sys
data = bytearray(sys.stdin.buffer.read())
data[-int(sys.argv[1])] ^= 255
sys.stdout.buffer.write(data)' "$1"
}

@test "each compression is read, in one piece or several, from a file or a pipe" {
    local tool
    for tool in gzip bzip2 xz zstd; do
        "$tool" <graph.txt >packed
        reads_whole packed
        { head -c 5001 graph.txt | "$tool" && tail -c +5002 graph.txt | "$tool"; } >packed
        reads_whole packed
    done
}

@test "cut-off or damaged data is refused" {
    local tool bytes
    for tool in gzip bzip2 xz zstd; do
        "$tool" <graph.txt >whole
        for bytes in 20 3000 -1; do
            head -c "$bytes" whole >packed
            refuses 3 "$tool data is cut off or damaged" info packed
        done
        damage 2000 <whole >packed
        refuses 3 'cut off or damaged' info packed
    done
    gzip <graph.txt | damage 6 >packed # only the checksum
    refuses 3 'cut off or damaged' info packed
}

@test "an archive gives its one graph" {
    echo 'About this data' >README.txt
    touch ._graph.txt
    tar czf data.tgz README.txt ._graph.txt graph.txt
    reads_whole data.tgz
    gzip -k graph.txt
    "$PYTHON" -m zipfile -c data.zip README.txt graph.txt.gz
    reads_whole data.zip
    "$PYTHON" -m zipfile -c data.zip graph.txt
    damage 2000 <data.zip >packed
    refuses 3 'cut off or damaged' info packed
    head -c 3000 data.zip >packed
    refuses 3 'cut off or damaged' info packed
    tar c graph.txt | sed '1s/graph/grape/' >packed # the header's checksum fails
    refuses 3 'cut off or damaged' info packed
    tar c graph.txt | head -c 10240 >packed
    refuses 3 'cut off or damaged' info packed
}

@test "an archive with no graph or several, or a workbook, is refused" {
    tar cf data.tar graph.txt expected
    refuses 3 'holds 2 files (graph.txt, expected)' info data.tar
    mkdir xl
    tar cf data.tar xl
    refuses 3 'holds no data file' info data.tar
    touch xl/workbook.bin
    "$PYTHON" -m zipfile -c book.xlsb xl
    refuses 3 'save the sheet as CSV' info book.xlsb
    printf '\xd0\xcf\x11\xe0\xa1\xb1\x1a\xe1' >book.xls
    refuses 3 'save the sheet as CSV' info book.xls
}

@test "limits on nesting and on the ratio" {
    gzip <graph.txt | gzip | gzip | gzip >packed
    reads_whole packed
    gzip <packed >deeper
    refuses 3 'more than 4 times over' info deeper
    [[ -z ${GCLUST_SANITIZED:-} ]] || return 0 # too slow there
    head -c 300M /dev/zero | zstd -1 >packed
    refuses 3 'more than 250 times its size' info packed
}

@test "a cut in a later member, or between bgzip's blocks, is refused" {
    refuses 3 'bzip2 data is cut off' info "$ROOT/tests/fixtures/packed/cut-in-second-member.txt.bz2"
    refuses 3 'gzip data is cut off' info "$ROOT/tests/fixtures/packed/cut-between-blocks.txt.bgz"
}

@test "a window that does not fit the memory is no damage" {
    [[ -z ${GCLUST_SANITIZED:-} ]] || skip 'the sanitisers need terabytes of addresses'
    zstd --long=31 <graph.txt >long.zst
    reads_whole long.zst
    xz --lzma2=preset=0,dict=512MiB <graph.txt >long.xz
    ulimit -v 400000
    refuses 1 'out of memory' info long.zst
    refuses 1 'out of memory' info long.xz
}

@test "a mapped graph that is cut or overwritten during the run gives no result" {
    gclust cluster -q graph.txt >clusters.tsv
    mkfifo pipe
    local change
    for change in 'truncate -s 0 g.gcsr' 'dd if=/dev/zero of=g.gcsr seek=20 count=1 conv=notrunc'; do
        gclust convert -q graph.txt -o g.gcsr
        touch -d yesterday g.gcsr
        { $change && cat clusters.tsv; } >pipe 2>/dev/null 3>&- & # waits until the graph is read
        refuses 3 'g.gcsr: was changed while it was in use' score g.gcsr pipe
    done
}
