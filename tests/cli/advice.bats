# Each option that a reader's message suggests, followed on the file that caused it.
# shellcheck disable=SC2154,SC2086  # bats sets stderr; options are split on purpose
load helpers
load graphs

# advises TEXT ADVICE EDGES [VALUE]: a message names ADVICE, with which the file gives EDGES and no
# warning. VALUE is what the user has to fill in. $BEFORE holds options that were given already.
advises() {
    printf '%b' "$1" >graph
    run --separate-stderr "$GCLUST" convert -q graph --to edgelist $BEFORE
    [[ $stderr == *"$2"* ]] || ! echo "no '$2' in: $stderr" || return
    [[ $2 == --unweighted || $stderr != *--unweighted* ]] || ! echo "--unweighted in: $stderr" || return
    gives graph "$3" '' $BEFORE $2 $4
}

@test "advice on weights" {
    advises 'a b 2\nb c -1\n' '--min-weight 0' 'a b 2|c'
    advises 'a b 2\nb c -1\n' --signed 'a b 2|b c -1'
    advises ',a,b,c\na,1,0.5,-0.5\nb,0.5,1,0\nc,-0.5,0,1\n' '--min-weight 0' 'a b 0.5|c'
    advises '*Vertices 2\n*Edges\n1 2 -3\n' --signed '1 2 -3'
    BEFORE='--transform one-minus' advises 'a b 0.5\nb c 2\n' '--min-weight 0' 'a b 0.5|c'
    advises 'a b 2\nb c NA\n' --unweighted 'a b|b c'
    advises 'a b 1e308\nb c 1e308\n' --unweighted 'a b|b c'
    advises 'from,to,x,y\na,b,2,3\n' --weight 'a b 3' y
    advises 'gene1,gene2,p-value\na,b,0.01\n' '--transform neg-log10' 'a b 2'
    advises 'a b 1e-50\nb c 1e-20\n' '--transform neg-log10' 'a b 50|b c 20'
}

@test "advice on distances" {
    advises 'from,to,distance\na,b,0\n' --distance 'a b'
    advises '2\na\nb 0.5\n' --distance 'a b 0.0016'
    BEFORE=--distance advises 'a b 0\nb c -1\n' '--min-weight 0' 'a b|c'
    BEFORE='--distance --unweighted' advises ',a,b,c\na,0,2,0\nb,2,0,0\nc,0,0,0\n' '--min-weight 1e-300' 'a b|c'
    BEFORE=--unweighted advises 'a\tb\t0.01\t0\t900/1000\na\tc\t0.3\t0\t1/1000\n' --max-weight 'a b|c' 0.05
    doubts ',a,b,c,d\na\nb,0\nc,1,2\nd,4,1,1\n' 'a c 1|a d 0.25|b c 0.5|b d 1|c d 1' 'use --distance instead' \
        --transform inverse
    counts graph '4 6 0' --distance
    rejects 'a b 0\n' 'use --distance instead' --transform inverse
    gives graph 'a b' '' --distance
}

@test "advice on headers, comments and columns" {
    advises 'kto komu\na b\nb c\nc a\n' --header 'a b|a c|b c'
    advises 'from to\nto you\n' --header 'to you'
    advises 'node\tcluster\na\t0\nb\t0\nc\t1\n' --header '0 a|0 b|1 c'
    advises 'x y\n1 2\n2 3\n3 4\n' --no-header '1 2|2 3|3 4|x y'
    advises 'a b\n#c d\n' --no-comments '"#c" d|a b'
    advises '#a #b\n' --no-comments '"#a" "#b"'
    advises 'a,b,x\nb,c,y\n' --columns 'a x|b y' 1,3
    advises '1247658439 1 2\n1247658440 2 3\n' '--columns 2,3' '1 2|2 3'
    advises '"SUID","shared interaction","p","q"\n"71","pp","a","b"\n' --columns 'a b' p,q
}

@test "advice on formats" {
    advises '0 1 0\n1 0 2\n0 2 0\n' '--from matrix' '0 1 1|1 2 2'
    advises '0 2 3 4\n2 5 0 7\n3 0 6 0\n4 7 0 8\n' '--from matrix' '0 1 2|0 2 3|0 3 4|1 1 5|1 3 7|2 2 6|3 3 8'
    advises '0 2 3 4\n2 5 0 7\n3 0 6 0\n4 7 0 8\n' '--columns 1,2,3' '0 2 3|0 3 6|4|5|7'
    advises '0 1 1 0\n1 1 1 0\n0 1 1 1\n' '--from edgelist' '0 1 2|1 1 1'
    advises '# a\nb 1\nc 2\n# b\nc 3\n# c\nd 1\n' '--from edgelist' '1 b|1 d|2 c|3 c'
    local text
    for text in ',a,b,c,d\na,0,1,0,0\nb,1,0,0,1\n 6 3' ',w,x,y,z\na,0,1,0,0\nb,1,0,0,0\nc,0,0,0,1\nd,0,0,1,0\n 8 4'; do
        rejects "${text%% *}" 'use --bipartite'
        counts graph "${text#* } 0" --bipartite
    done
}
