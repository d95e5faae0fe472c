# Other programs' tables and matrices. fixtures/hits has their own output for two families of three.
# shellcheck disable=SC2154,SC2016  # bats sets stderr; backticks are text
load helpers
load graphs

HITS=$ROOT/tests/fixtures/hits

# best FILE COLUMN: the sum over pairs of their largest value.
best() {
    awk -F '\t' -v at="$2" '!/^#/ && $1 != $2 && $at + 0 > 0 {
        pair = $1 < $2 ? $1 FS $2 : $2 FS $1; if ($at + 0 > top[pair]) top[pair] = $at + 0 }
        END { for (pair in top) sum += top[pair]; printf "%.6g", sum }' "$1"
}

@test "BLAST, DIAMOND and MMseqs2: a pair weighs its best bit score, and a self hit is no loop" {
    local bits
    bits=$(best "$HITS/blast-6.tsv" 12)
    counts "$HITS/blast-6.tsv" "7 6 0 $bits"
    counts "$HITS/blast-10.csv" "7 6 0 $bits"
    counts "$HITS/blast-7-custom.tsv" "7 6 0 $bits"
    [[ $stderr == *"weights in 'bit score'"* && $stderr != *warning* ]]
    counts "$HITS/diamond-simple.tsv" "6 6 0 $(best "$HITS/diamond-simple.tsv" 12)"
    counts "$HITS/diamond-verbose.tsv" "6 6 0 $(best "$HITS/diamond-simple.tsv" 12)"
    counts "$HITS/mmseqs-4.tsv" "7 6 0 $(best "$HITS/mmseqs-4.tsv" 12)"
    cut -f 1-4,11,12 "$HITS/blast-6.tsv" >custom
    counts custom "7 6 0 $bits"
    [[ $stderr == *'--columns 1,2,6'* ]]
    cut -f 1-4 "$HITS/blast-6.tsv" >custom
    counts custom "7 6 0 $(best custom 3)"
    reads 'a\ta\t0.0\na\tb\t1e-50\nb\ta\t1e-40\nb\tb\t1e-90\n' 'a b 50' --transform neg-log10
    head -c -30 "$HITS/blast-6.tsv" | head -n -1 | head -c -20 >short
    refuses 3 'line 18' info short
}

@test "what is said explicitly wins, with a warning if it takes distances for ties" {
    counts "$HITS/blast-6.tsv" "7 6 0 $(best "$HITS/blast-6.tsv" 3)" --weight pident
    counts "$HITS/blast-6.tsv" "7 6 0 $(awk '$1 != $2 { s += $12 } END { print s }' "$HITS/blast-6.tsv")" \
        --duplicates sum
    counts "$HITS/blast-6.tsv" "7 6 7" --from edgelist
    counts "$HITS/blast-6.tsv" "7 6 0" --columns 1,2,11
    [[ $stderr == *'--transform neg-log10'* ]]
    local option
    for option in '--columns 1,2,3' '--weight 3' '--from edgelist'; do
        # shellcheck disable=SC2086
        counts "$HITS/mash-dist.tsv" "6 15 0 $(best "$HITS/mash-dist.tsv" 3)" $option
        [[ $stderr == *'use --distance'* ]]
    done
}

@test "mash's list and table hold distances, and genomes that share nothing have no tie" {
    gclust convert -q "$HITS/mash-triangle.txt" --distance --max-weight 0.99 --to tsv >expected
    same expected <(gclust convert -q "$HITS/mash-dist.tsv" --to tsv)
    same expected <(gclust convert -q "$HITS/mash-table.tsv" --to tsv)
    counts "$HITS/mash-dist.tsv" '6 6 0'
    [[ $stderr == *'--distance is implied'* && $stderr != *warning* ]]
    reads 'a\tb\t0.25\t0\t9/1000\n' 'a b 0.75' --transform one-minus
}

@test "fastANI and skani hold similarities" {
    counts "$HITS/fastani.tsv" "6 6 0 $(best "$HITS/fastani.tsv" 3)"
    counts "$HITS/fastani.tsv.matrix" '6 6 0 570.5'
    [[ $stderr != *warning* ]]
    local head='Ref_file\tQuery_file\tANI\tAlign_fraction_ref\tAlign_fraction_query\tRef_name\tQuery_name\n'
    reads "${head}a\ta\t100.00\t99\t99\tx 1\tx 1\na\tb\t97.50\t9\t8\tx 1\ty\nb\ta\t97.25\t8\t9\ty\tx 1\n" 'a b 97.5'
    reads "${head}f\tf\t97.50\t9\t8\tx\ty\nf\tf\t91.00\t8\t9\tx\tz\n" 'x y 97.5|x z 91'
    reads '3\na\t100.00\t0.00\t98.50\nb\t0.00\t100.00\t0.00\nc\t98.50\t0.00\t100.00\n' 'a c 98.5|b'
}

@test "PHYLIP: each shape, wrapped rows, and names of ten bytes" {
    local text edges='a b 0.1|a c 0.2|b c 0.3'
    for text in ' 3\na 0 0.1 0.2\nb 0.1 0\n 0.3\nc 0.2\n0.3 0\n' '3\r\na\r\nb\t0.1\r\nc\t0.2\t0.3\r\n' \
        '3\na 0.0\nb 0.1 0.0\nc 0.2 0.3 0.0\n' '3\na 0.1 0.2\nb 0.3\nc\n' '3\na 0 0.1 0.2\nb 0 0.3\nc 0\n'; do
        doubts "$text" "$edges" 'use --distance'
    done
    doubts '3\nSeq 1     \nSeq 2     0.1\nChimpanzee0.2 0.3\n' \
        'Chimpanzee "Seq 1" 0.2|Chimpanzee "Seq 2" 0.3|"Seq 1" "Seq 2" 0.1' '--distance'
    doubts '3\nA\nB 5\nC 9 10\n' 'A B 5|A C 9|B C 10' '--distance'
    reads '3\n1\n2 0.5\n3 0.0 1\n' '1 2 0.5|1 3 1' --transform one-minus
    rejects '4\na 0 0.1 0.2 0.3\nb 0.1 0 0.4 0.5\n' 'ends after 2 of 4 rows'
    rejects '3\na\nb 0.1\nc 0.2 0.3\n3\n' 'line 5: the matrix has more than its 3 rows'
    rejects '3\na\nb 0.1\na 0.2 0.3\n' "line 4: two rows have the name 'a'"
    rejects '99999999999\na\nb 0.1\nc 0.2 0.3\n' 'cut off'
    reads '5\n1 2 1.5\n2 3 1\n3 4 1\n4 5 1\n' '1 2 1.5|2 3 1|3 4 1|4 5 1' # a count above edges
}

@test "square matrices: distances, correlations, triangles and R's labels" {
    doubts ',a,b,c\na,NA,1,2\nb,1,,3\nc,2,3,0\n' 'a b 1|a c 2|b c 3' 'use --distance'
    doubts ',a,b,c\na\nb,1\nc,2,3\n' 'a b 1|a c 2|b c 3' 'use --distance'
    reads ',a,b,c\na,0,0,0\nb,0.5,0,0\nc,0.25,0.75,0\n' 'a b 0.5|a c 0.75|b c 0.25' --transform one-minus
    reads 'x,a,b,c\na,1,0.5,-0.25\nb,0.4999,1,0.75\nc,-0.25,0.75,1\n' 'a b 0.5|b c 0.75' --min-weight 0
    reads ',a,b,c\na,1,2,0\nb,2,1,0\nc,0,0,1\n' 'a a 1|a b 2|b b 1|c c 1'
    doubts ',a,b,c\na,0,NA,1\nb,NA,0,0\nc,1,0,0\n' 'a c|b' 'NA was taken for no edge in 2 cells'
    reads ',X1,a.b,C,d\n1,0,1,0,0\na-b,1,0,0,0\nc,0,0,0,1\nd,0,0,1,0\n' '1 a-b|c d'
    reads ',a,b,Remarks\na,0,2,checked\nb,2,0,\n' 'a b 2'
    doubts 'a a 0\na b 1\na c 2\nb b 0\nb c 3\n' 'a b 1|a c 2|b c 3' 'use --distance'
}

@test "rectangular matrices and KONECT's bip keep their two sets of nodes apart" {
    local text
    for text in ',x,y,z\na,1,0,2\nb,0,3,0\n' 'site;x;y;z\na;1;0;2\nb;0;3;0\n' '#OTU ID\tx\ty\tz\na\t1\t0\t2\nb\t0\t3\t0\n' \
        '"x" "y" "a"\n"a" 1 0 2\n"b" 0 3 0\n' '% bip posweighted\n% 3 2 3\n1 1 1\n1 3 2 999999999\n2 2 3\n'; do
        printf '%b' "$text" >graph
        counts graph '5 3 0 6'
        [[ $stderr == *'two modes of 2 and 3 nodes'* ]]
    done
    doubts ',x,y,z\na,1,0,0\nTotal,1,0,0\n' 'Total x|a x|y|z' "'Total' was read as a node"
    reads 'Woman,E1,E2,E3\nAnn,1,1,0\nEve,1,0,0\n' 'Ann E1|Ann E2|Eve E1|E3'
    reads ',x,y\n1,1,0\n2,0,1\n3,0,1\n' '1 x|2 y|3 y'
    printf '1 1 0 1\n0 1 0 0\n1 0 1 0\n' >graph
    counts graph '7 6 0 6'
    printf '%% asym positive\n1 2\n2 1\n' >graph
    counts graph '2 1 0 1'
    [[ $stderr == *--directed* ]]
    reads '% sym dynamic\n1 2 +1 5\n2 3 +1 6\n1 2 -1 7\n' '2 3|1'
    doubts '% sym unweighted\n% 3 3 3\n1 2\n' '1 2' 'declares 3 edges but has 1'
    reads ',u,v,w,z\n0,5,6,1,1\n1,6,7,1,0\n2,7,8,1,1\n' '5 6|6 7|7 8'
}

@test "times are neither nodes nor weights" {
    doubts '1 2 1247658439\n2 3 1247658440\n' '1 2|2 3' 'column 3 looks like times'
    doubts '1247658439123,a,b,2\n1247658440123,b,c,3\n' 'a b 2|b c 3' '--columns 2,3,4'
    doubts '2020-01-31 a b\n2020-02-01 b c\n' 'a b|b c' '--columns 2,3'
    doubts "$(seq 10 | awk '{ print 20 * $1, 1 + $1 % 2, 2 + $1 % 2 }')" '1 2|2 3' '--columns 2,3'
    reads 'when,who,whom\n1247658439,a,b\n1247658440,b,c\n1247658441,b,c\n' 'a b|b c' --header
    reads 'from,to,sent\na,b,1247658439\n' 'a b'
    reads '1247658439 1247658440 3\n1247658440 1247658441 4\n' '1247658439 1247658440 3|1247658440 1247658441 4'
    reads 'a b 1000000000\n' 'a b 1000000000'
    reads 'a b 1247658439\n' 'a b 1247658439' --columns 1,2,3
    gclust convert -q graph --columns 1,2,3 --to edgelist >written
    gives written 'a b 1247658439' ''
}

@test "a column of layers is neither a node nor the weight" {
    local text
    for text in 'a b 7\nb c 8\n 3' '7 a b\n8 b c\n 1' 'from,to,year\na,b,7\nb,c,8\n year'; do
        printf '%b' "${text% *}" >graph
        counts graph '3 2 0 2' --layers "${text##* }"
        [[ $output == *$'layers\t2'* ]]
    done
    refuses 2 'different columns' info graph --layers 1 --columns 1,2
}

@test "what spreadsheets and chats leave in a table" {
    gives "$ROOT/tests/fixtures/fenced.txt" 'a b|a c|b c' ''
    rejects '```csv\na,b,1\nb,c,x\n```\n' 'line 3: the weight'
    reads '| from | to |\n|---|:-:|\n| a | b |\n' 'a b'
    reads ',from,to,weight\n,a,b,2\n,b,c,3\n' 'a b 2|b c 3'
    doubts '\ta\tb\n\tb\tc\n' 'a b|b c' '--columns 2,3'
    reads ',a,b,5\n,b,c,6\n' 'a b 5|b c 6' --columns 2,3,4
    reads 'from,to,weight\na,b,2,checked\n' 'a b 2'
    rejects 'a b 1\nb c #DIV/0!\n' 'line 2: the weight is #DIV/0!'
    doubts 'a,b\n#REF!,b\n' '"#REF!" b|a b' "error, #REF!, was read as a node"
    counts "$ROOT/tests/fixtures/two-spellings.txt" '8 5 0'
    [[ $stderr == *"'1.0' and '1'"* && $stderr == *"'1e+05' and '100000'"* ]]
    printf 'a b\n' >graph
    printf 'node\tcluster\tRemarks\na\t0\tfine\nb\t1\tfine\n' >clusters
    [[ $(gclust convert -q graph clusters) == $'node\tcluster\na\t0\nb\t1' ]]
    printf 'node\tcluster\na\t0\nb\t#DIV/0!\n' >clusters
    refuses 3 "node 'b' is missing" convert graph clusters
    printf ',node,cluster\n,a,0\n,b,1\n' >clusters
    [[ $(gclust convert -q graph clusters) == $'node\tcluster\na\t0\nb\t1' ]]
}

@test "a name that a spreadsheet would run is guarded in CSV, and gets a warning in TSV" {
    printf '=1+1 @ann\nb c\n' >graph
    run -0 --separate-stderr gclust cluster -q graph
    [[ ${lines[1]} == $'=1+1\t0' && $stderr == *'use --to csv'* ]]
    run -0 --separate-stderr gclust cluster -q graph --to csv
    [[ ${lines[1]} == "'=1+1,0" && -z $stderr ]]
}

@test "the public exports give their figures, and mash its three groups" {
    need_data
    local file flags figures count=0 folder=$GCLUST_DATA/exports
    while IFS=, read -r file flags figures; do
        if [[ $file == *,,* || $figures == *,,* ]]; then # the edges are left open
            figures=${figures%%,*}
        fi
        figures=${figures%,}
        # shellcheck disable=SC2086
        counts "$folder/$file" "${figures//,/ }" $flags
        count=$((count + 1))
    done < <(grep -E '^(mash|blast|out\.|temporal|corr|dist|phylip|incidence|fastani)' "$folder/expected.tsv" | tr '\t' ,)
    ((count == 9))
    [[ $(gclust cluster -q "$folder/mash-within-individual.tab" | sed '1d; s/_.*\t/ /' | uniq | paste -s) == \
        $'RB5 0\tRB7 1\tRB98 2' ]]
}
