# Edge lists and tables of edges: what is read, what gets a warning, and what is refused.
# shellcheck disable=SC2154  # bats sets stderr
load helpers
load graphs

@test "info counts nodes, edges, loops and components" {
    printf 'a b 2\nb c 0.5\nc c 4\nd e 1\nf\n' >graph
    run -0 gclust info -q graph --json
    [[ $output == '{"nodes": 6, "edges": 3, "loops": 1, "total_weight": 7.5, "components": 3, '* ]]
    [[ $output == *'"largest_component": 3, "isolated": 1, "mean_degree": 1, "max_degree": 2}' ]]
    gclust info -q graph -o facts.json
    [[ $(<facts.json) == "$output" ]]
    gclust info -q graph | grep -qx $'total_weight\t7.5'
    refuses 2 "contradict" info graph --json --to tsv
}

@test "names are text, in numeric order if all are integers" {
    reads '10 9\n007 7\n+5 -1\n4000000000000000000 123456789012345678901234567890\n' \
        '-1 +5|007 7|9 10|4000000000000000000 123456789012345678901234567890'
    reads '10 9\nb NA\n' '10 9|NA b'
    reads 'sp|P1|A sp|P2|B\n' '"sp|P1|A" "sp|P2|B"'
    reads '5" disk\tb\n"Weird Al" Y\tb\n' '"""Weird Al"" Y" b|"5"" disk" b'
}

@test "repeats, directions, loops and zero weights" {
    reads 'a b\nb a\na b\nb b\nb b\n' 'a b|b b'
    reads 'a b 1\na b 2\nb a 3\na a 2\n' 'a a 2|a b 3'
    reads 'a b 3\nb a 3\nb c 2\n' 'a b 6|b c 2'
    reads 'a b 3\nb a 3\n' 'a b 6' --duplicates sum
    reads 'a b\nb a\na b\n' 'a b 3' --duplicates sum
    reads 'a b 3\na b 5\nb a 4\n' 'a b 5' --duplicates max
    reads 'a b 2\nb c 0\n' 'a b 2|c'
    reads 'a b -2\nb c NA\n' 'a b|b c' --unweighted
}

@test "separators and line ends" {
    local text
    for text in 'a\tb\t2\r\nb\tc\t0.5' '  a   b 2\rb\tc 0.5\r' 'a, b, 2\n,,\n\nb ,c,0.5,\n' \
        'a;b;2\nb;c;0,5\n' 'a|b|2\nb|c|.5\n' 'sep=;\na;b;2\nb;c;5e-1\n' 'a b 2\nb c 0,5\n' \
        '"a","b","2"\n"b","c","0,5"\n' 'a\t\tb\t2\nb\t\tc\t0.5\n' 'a b 2 1999\nb c 0.5 2001\n'; do
        reads "$text" 'a b 2|b c 0.5'
    done
    reads 'Al Bo,Jo Doe\nJo Doe,Max Y\nNo One\n' '"Al Bo" "Jo Doe"|"Jo Doe" "Max Y"|"No One"'
    reads 'Doe, Jo;Roe, Al\n' '"Doe, Jo" "Roe, Al"'
    reads '1\t2\n3 4\n' '1 2|3 4'
    doubts 'a\tb\nc d\n' 'a b|c d' "line 2: 'c d' was split"
}

@test "a mark that the header lacks is part of the cells" {
    reads 'from,to,papers\na,b,x;y\nb,c,y;z\nc,d,x;z\nd,e,x;y\ne,f,y;z\nf,g,x;y\ng,h,x;y\nh,i,x;y\ni,j,x;y\nj,k,x;y\nk,l,x;y\n' \
        'a b|b c|c d|d e|e f|f g|g h|h i|i j|j k|k l'
    { echo 'from|to|weight' && seq 30 | awk '{ print "Doe, " $1 "|Doe, " $1 + 1 "|0,5" }'; } >graph
    [[ $(gclust info -q graph --json) == '{"nodes": 31, "edges": 30, "loops": 0, "total_weight": 15,'* ]]
    { printf 'Results, spring\n\n' && seq 30 | awk '{ print $1 ";" $1 + 1 ";0,5" }'; } >graph
    [[ $(gclust info -q graph --json) == '{"nodes": 31, "edges": 30, "loops": 0, "total_weight": 15,'* ]]
}

@test "comments" {
    reads '# x y\n% z\na b # remark\n  #\nb c\n' 'a b|b c'
    reads '1,2 # remark\n' '1 2'
    reads 'Flat # 5,b\n' '"Flat # 5" b'
    doubts 'a b\n#c d\n' 'a b' '--no-comments'
    reads '#a #b\n' '"#a" "#b"' --no-comments
    rejects '#a #b\n' '--no-comments'
}

@test "headers of Excel, R, pandas, Gephi and STRING" {
    local text
    for text in 'SOURCE,Target,Weight\na,b,2\n' 'Friends;;\n;;\nfrom;to;weight\na;b;2\n' \
        ',source,target,weight\n0,a,b,2\n' '"","from","to","n"\n"1","a","b",2\n' \
        '"from" "to" "w"\n"1" "a" "b" 2\n' 'weight,Type,target,source\n2,Undirected,a,b\n' \
        '#node1\tnode2\thomology\tcombined_score\na\tb\t0.1\t2\n' \
        'from,to,weight\na,b,1\nfrom,to,weight\na,b,1\n' "a b {'x': 'p, q', 'weight': 2}\n" \
        "a,b,{'weight': np.float64(2.0)}\n"; do
        reads "$text" 'a b 2'
    done
    reads 'source,target,timestamp\na,b,1247658439\n' 'a b'
    reads 'kto,komu,ile\na,b,2\nb,c,3\nc,d,4\n' 'a b 2|b c 3|c d 4'
}

@test "a first row that only looks like a header is an edge" {
    reads 'node1 node2\nnode3 node4\n' 'node1 node2|node3 node4'
    reads 'source sink 2\na b 3\n' 'a b 3|sink source 2'
    doubts 'from to\nto you\n' 'from to|to you' '--header'
    reads 'from to\na b\n' 'a b|from to' --no-header
}

@test "a row like the header is never dropped in silence" {
    doubts 'source target\na b\nsource target\n' 'a b' 'line 3: '\''source target'\'' repeats the header'
    doubts '0,1,2\n0,1,2\n3,4,5\n' '3 4 5' 'repeats the header' --header
    doubts 'source target\na b\n"source" "target"\n' 'a b|source target' 'taken for an edge'
    doubts 'from,to\na,b\n"from","to"\n' 'a b|from to' 'line 3' --header
    doubts '"from","to"\na,b\n"from","to"\n' 'a b' 'repeats the header'
    reads 'from,to,n\na,b,2\nfrom,to,3\n"from","to","n"\n' 'a b 2|from to 3'
    counts graph '4 2 0'
    [[ $stderr == *'repeated header skipped'* ]]
}

@test "a doubtful first row gets a warning that names the option" {
    doubts 'kto komu\na b\nb c\nc a\n' 'a b|a c|b c|komu kto' '--header'
    reads 'kto komu\na b\n' 'a b' --header
    doubts 'x y\n1 2\n2 3\n3 4\n' '1 2|2 3|3 4' '--no-header'
    doubts 'x gene1a gene2a\ny gene2a gene1a\n' 'gene1a gene2a' '--no-header'
    doubts 'Club report,,\n,,\n1,2,3\n' '1 2 3' 'taken for a title'
    doubts 'from,to,x,y\na,b,2,3\n' 'a b' '--weight'
    doubts 'a b 2\nb c\n' 'a b 2|b c 1' 'line 2'
}

@test "pandas' numbered columns are a header above words, and an edge above numbers" {
    reads '0,1,2\na,b,2\nb,c,3\nc,d,4\n' 'a b 2|b c 3|c d 4'
    doubts '0,1\na,b\nb,c\nc,d\n' 'a b|b c|c d' '--no-header'
    reads '0,1,2\n2,3,1\n3,4,1\n4,5,1\n' '0 1 2|2 3 1|3 4 1|4 5 1'
}

@test "tables that are easily taken for something else get a word" {
    local text
    doubts 'node\tcluster\na\t0\nb\t0\nc\t1\n' '0 a|0 b|1 c' 'the GRAPH comes first'
    text='# a\nb 1\nc 2\n# b\nc 3\n# c\nd 1\n'
    doubts "$text" '1 b|1 d|2 c|3 c' 'looks like LGL'
    reads "$text" '1 b|1 d|2 c|3 c' --from edgelist
    rejects '"SUID","name","shared interaction"\n"71","a (pp) b","pp"\n' "Cytoscape's edge table"
    reads 'shared interaction,source,target\npp,a,b\n' 'a b'
}

@test "columns can be chosen" {
    reads 'a x b 2\n' 'a b 2' --columns 1,3,4
    reads 'p,q,r\na,b,3\n' 'a b' --columns q,p
    reads 'from,to,x,y\na,b,2,3\n' 'a b 3' --weight y
    reads "a b {'cost': 4, 'weight': 2}\n" 'a b 4' --weight cost
    rejects 'a b\n' 'no column 5' --columns 1,5
    rejects 'from,to\na,b\n' "no column 'w'" --weight w
    refuses 2 '--columns takes' info graph --columns 1
    refuses 2 'different columns' info graph --columns 1,1
}

@test "weights that begin after the first rows are found" {
    { seq 3000 | awk '{ print $1, $1 + 1 }' && echo '1 3 10'; } >graph
    gclust info -q graph | grep -qx $'total_weight\t3010'
}

@test "a bad weight is refused with its line" {
    local weight
    for weight in -1 nan inf 1e999 NA heavy ''; do
        rejects "a,b,1\nb,c,$weight\n" 'graph: line 2: the weight'
    done
    rejects 'a b heavy\nb c 1\n' 'line 1: the weight'
    rejects 'a\tb\t1,500\nb\tc\t2\n' 'decimals or thousands'
    rejects 'a;b;1,5\nb;c;1.250\n' 'line 2 has a point'
    rejects 'a b 1e308\nb c 1e308\n' 'too large'
    rejects 'a b 1e-320\nb c 1e-320\n' 'too small'
}

@test "rows that do not fit the table are refused" {
    rejects 'Paris London\nRome Milan\nNew York Boston\n' 'line 3: has 3 cells'
    rejects 'from,to,weight\na,b,0,5\n' 'line 2: has 4 cells'
    rejects 'a,b,0,5\nb,c,1,5\nc,d,2\n' 'line 3: has 3 cells'
    rejects 'a,b,1\nTotal,,1\n' 'line 2: has no node in column 2'
    rejects 'a b\n"c d\ne f\n' 'line 2: a quote opens'
}

@test "the first of several faults is the one reported, whatever the threads" {
    seq 200000 | awk '{ print "n" $1, "m" $1, (NR % 60000 ? 1 : -1) }' >graph
    refuses 3 'line 60000:' info graph -t 1
    refuses 3 'line 60000:' info graph -t 3
}

@test "a missing, empty or binary file is refused" {
    refuses 3 'absent: No such file' info absent
    refuses 3 'is a directory' info .
    rejects '' 'is empty'
    rejects '# nothing\n\n' 'no nodes'
    rejects 'a b\n\0\1\2' 'binary'
    refuses 3 'binary' info /dev/zero
}

@test "encodings become UTF-8" {
    local encoding
    for encoding in UTF-16 UTF-16LE UTF-16BE UTF-32 WINDOWS-1252; do
        printf 'from,to\r\nZoë,João €\r\n' | iconv -f UTF-8 -t "$encoding" >graph
        gclust convert -q graph --to edgelist | grep -qx $'"João €"\tZoë'
    done
    for encoding in UTF-16LE UTF-16BE UTF-32LE UTF-32BE WINDOWS-1252; do
        # shellcheck disable=SC2046  # each byte from 0x80 on, as a name; iconv leaves out five
        printf '%b\n' $(printf 'a\\tb\\x%x ' {128..255}) | iconv -c -f WINDOWS-1252 -t UTF-8 >plain || :
        [[ $encoding == WINDOWS* ]] || printf 'a\t𝔸\xf4\x8f\xbf\xbd\xed\x9f\xbb\n' >>plain
        printf '\xef\xbb\xbf' | cat - plain | { iconv -c -f UTF-8 -t "$encoding" || :; } >graph
        same <(gclust convert -q plain --to edgelist) <(gclust convert -q graph --to edgelist)
    done
    for encoding in '\0\xd8b\0' '\0\xdcb\0' '\0\xd8' b; do
        rejects "\xff\xfea\0 \0$encoding" 'nor valid UTF-16LE'
    done
    rejects '\xff\xfe\0\0a\0\0\0\0\0\x11\0' 'nor valid UTF-32LE'
    rejects 'a b\x81\n' 'nor valid Windows-1252'
    reads '\xef\xbb\xbfa b\n\xef\xbb\xbfb c\n' 'a b|b c'
    reads 'é b\n\xe9 c\n' 'b é|c é'
    rejects 'a b\n\xcc\xee\xf1\xea\xe2\xe0 b\n' 'line 2: the text is neither UTF-8'
}

@test "limits on names and columns" {
    { head -c 65536 /dev/zero | tr '\0' x && echo ' b'; } >graph
    refuses 3 'longer than 65535 bytes' info graph
    { printf 'a' && head -c 1100000 /dev/zero | tr '\0' , && echo b; } >graph
    refuses 3 'more than 1048576 cells' info graph
    { seq -s , -f 'c%g' 100000 && seq -s , 100000 && seq -s , 2 100001; } >graph
    gclust info -q graph --header | grep -qx $'edges\t2'
}

@test "the public tables give their published figures" {
    need_data
    local file expected
    while read -r file expected; do
        if [[ $file == *holy-land* ]]; then
            # The published count includes three pairs whose weights are all 0.
            expected=${expected/187/$(awk '$3 > 0 && $1 != $2 { print ($1 < $2 ? $1 " " $2 : $2 " " $1) }' \
                "$GCLUST_DATA/$file" | sort -u | wc -l)}
        fi
        run --separate-stderr "$GCLUST" info -q "$GCLUST_DATA/$file"
        [[ -z $stderr ]]
        [[ $(awk 'NR >= 2 && NR <= 5 { printf "%.10g\n", $2 }' <<<"$output" | paste -s) == "$expected" ]]
    done < <(grep -vE '^file|\.(mtx|sif|net|gml|graphml|gexf|graph)\b' "$GCLUST_DATA/expected.tsv")
    file=$GCLUST_DATA/wild/metro-santiago-aristas.csv
    [[ $(gclust info -q "$file" --json) == '{"nodes": 99, "edges": 101,'* ]]
    file=$GCLUST_DATA/wild/r-write-csv-signed.csv
    refuses 3 'line 3: the weight -1 is negative' info "$file"
    [[ $(gclust info -q "$file" --json --unweighted) == '{"nodes": 91, "edges": 521,'* ]]
}
