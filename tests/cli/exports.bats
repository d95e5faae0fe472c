#!/usr/bin/env bats
# What other programs write: JSON, DOT, GDF, MCL, DIMACS, adjacency lists, multinet, workbooks and
# projects, and the direction, sides and layers that files declare.
# shellcheck disable=SC2154,SC2016,SC2034  # bats sets stderr; MCL has dollar signs; ${!key} reads
load helpers
load formats

# has KEY=VALUE... -- ARGUMENT...: what info reports.
has() {
    local wanted=()
    while [[ $1 != -- ]]; do
        wanted+=("$1")
        shift
    done
    gclust info -q --json "${@:2}" >figures
    awk -F '[{}":, ]+' -v wanted="${wanted[*]}" '
        { for (i = 2; i < NF; i += 2) got[$i] = $(i + 1) }
        END {
            for (i = split(wanted, words, "[ =]"); i > 0; i -= 2)
                if (!(words[i - 1] in got) || (got[words[i - 1]] - words[i]) ^ 2 > 0.0025) exit 1
        }' figures || { echo "expected ${wanted[*]} of ${*:2}: $(cat figures)" && return 1; }
}

@test "every public export loads with its published figures" {
    need_data
    local file flags count=0 key figures wanted
    while IFS='|' read -r file flags nodes edges loops total_weight; do
        wanted=()
        for key in nodes edges loops total_weight; do
            [[ -z ${!key} ]] || wanted+=("$key=${!key}")
        done
        read -ra figures <<<"$flags"
        has "${wanted[@]}" -- "$GCLUST_DATA/exports/$file" "${figures[@]}"
        count=$((count + 1))
    done < <(tail -n +2 "$GCLUST_DATA/exports/expected.tsv" | tr '\t' '|')
    ((count >= 21))
    has nodes=61 layers=5 total_weight=620 -- "$GCLUST_DATA/kinds/aucs.mpx" --layers layer
}

@test "random graphs come through each writer's format whole, and conversions that errors advise work" {
    "$PYTHON" "$ROOT/tests/oracles/exports_peers.py" "$GCLUST"
}

@test "JSON: how links name their nodes" {
    reads '{"nodes":[{"name":"a"},{"name":"b"}],"links":[{"source":1,"target":0,"value":3}]}' 'a b 3'
    reads '{"nodes":[{"name":"a"},{"name":"b"}],"links":[{"source":"a","target":"b"}]}' 'a b'
    reads '{"links":[{"source":{"id":7},"target":{"id":9.0}}],"nodes":[{"id":7},{"id":9},{"id":0}]}' '7 9;0'
    reads '{"nodes":[{"id":"x"},{"id":"y"}],"links":[{"source":0,"target":1}]}' 'x y'
    reads '{"nodes":[{"id":5},{"id":6}],"links":[{"source":0,"target":1}]}' '5 6'
    said 'read as positions'
    reads '{"multigraph":false,"graph":[],"nodes":[{"id":2},{"id":0},{"id":1}],"links":[{"source":0,"target":1}]}' '0 2;1'
    reads '{"graph":{"nodes":{"a":{},"b":{}},"edges":[{"source":"a","target":"b"}]}}' 'a b'
    reads '// a note\n[{"from":"\\u00e9\\ud83d\\ude00","to":"b","weight":2,"x":NaN}]' 'b é😀 2'
    reads '[{"data":{"id":"e","source":"a","target":"b"}},{"data":{"id":"a"}},{"data":{"id":"b"}}]' 'a b'
}

@test "JSON: sigma's attributes, direction and layers" {
    echo '{"options":{"type":"mixed"},"nodes":[{"key":"1","attributes":{"label":"a"}},
      {"key":"2","attributes":{"label":"b"}},{"key":"3","attributes":{"label":"c"}}],"edges":[
      {"source":"1","target":"2","undirected":true,"attributes":{"weight":2,"source":"3","k":"x"}},
      {"source":"2","target":"3","attributes":{"weight":5,"k":"y"}}]}' >g
    reads "$(cat g)" 'a b 2;b c 5'
    has arcs=3 total_weight=9 layers=2 -- g --directed --layers k
    refuses 3 "lacks the attribute 'kind'" info g --layers kind
}

@test "JSON: damage is refused" {
    rejects a '{"nodes":[{"id":"a"}],"links":[{"source":"a","target":"b"}]}' "ends at 'b'"
    rejects a '{"nodes":[{"id":"a"}],"links":[{"source":"a"' 'cut off'
    rejects a '{"nodes":[],\n"links":[1 2]}' 'line 2: bad JSON'
    rejects a '{"a":["b"],"b":[]}' 'has no list'
    rejects a '[{"source":"a"}]' 'no target'
    rejects a "$(printf '[%.0s' {1..300})1" 'limit of 256'
    rejects a '{"source":1,"target":2}\n{"source":2,"target":3}\n' 'jq -s'
    reads "[$(paste -sd, a)]" '1 2;2 3'
}

@test "DOT: chains, subgraphs, defaults, ports, strings and comments" {
    reads '/* c */ graph "g" {\n# 1\nrankdir=LR; node [shape=box]; a -- b:p:n -- c // d -- e\n f }' 'a b;b c;f'
    reads 'digraph{{a b a}->{c->d}}' 'a c;a d;b c;b d;c d'
    reads 'graph{edge[weight=2] a--b subgraph s{edge[weight=3];c--d} e--f[w=1][weight="1e-1"]g--h}' 'a b 2;c d 3;e f 0.1;g h 2'
    reads 'graph{"a" + "b" -- "c\\\nd" -- <e> -- -1.5; "graph"}' '-1.5 e;ab cd;cd e;graph'
    reads 'strict graph{a--b[weight=2];b--a[weight=3];a--b;b--c}' 'a b 3;b c 1'
    reads 'graph{0[label=x];1[label="y"];0--1}' 'x y'
    reads "graph theory {'weight': 2}\n" 'graph theory 2'
    echo 'graph{a--b}' >g
    has arcs=2 -- g --directed
}

@test "DOT: damage is refused" {
    rejects a 'graph {\na -- b\n' 'cut off'
    rejects a 'graph {\na -> b }' 'line 2: bad DOT: expected --'
    rejects a 'graph {a}\ngraph {b}' 'more follows'
    rejects a 'graph {subgraph s {a} b -- subgraph s {c}}' 'begun earlier'
    reads 'graph {subgraph s {a} b -- {a c}}' 'a b;b c'
    rejects a "graph $(printf '{%.0s' {1..300})" 'limit of 256'
    rejects a "graph {{$(seq 5000 | xargs)} -- {$(seq 5000 | xargs)}}" 'more edges than the limit'
}

@test "GDF: quotes, defaults and direction" {
    local head='nodedef>name VARCHAR,label VARCHAR\n'
    head+="1,'O'Neil, J'\n2,\"b\"\n3,'90s\nedgedef>node1 VARCHAR,node2,directed BOOLEAN,weight DOUBLE default 4\n"
    reads "${head}1,2,false,2.5\n2,3,true\n" "'90s b 4;\"O'Neil, J\" b 2.5"
    printf '%b' "${head}1,2,false,2.5\n2,3,true\n" >g
    has arcs=3 total_weight=9 -- g --directed
    rejects a "${head}1,2,true,2,5\n" 'line 6: the edge has more values'
    reads 'edgedef>node1,node2,weight\xc2\xa0DOUBLE\na,b,2\n' 'a b 2'
    rejects a "${head}1\n" 'missing'
    rejects a 'nodedef>name\na\n' 'cut off'
}

@test "MCL: domains, rectangles and clusterings" {
    local head='(mclheader\nmcltype matrix\ndimensions'
    reads "$head 3x3\n)\n(mclmatrix\nbegin\n0 1:2 # one\n 2:0.5 \$\n1 0:2 \$\n2 0:0.5\$)" '0 1 2;0 2 0.5'
    reads "$head 3x3\n)\n(mcldoms 5 70 900 \$ )(mclmatrix begin 5 900 \$ )" '5 900;70'
    printf '%b' "$head 3x2\n)\n(mclmatrix\nbegin\n0 0 2 \$\n1 1 \$\n)\n" >clusters
    has nodes=5 edges=3 side_1=2 -- clusters
    printf '0 1\n1 2\n' >g.txt
    [[ $(gclust convert -q g.txt clusters --to clusters | xargs) == '0 2 1' ]]
    refuses 3 'cut off' score g.txt <(sed 's/begin//' clusters)
    rejects a "$head 3x3\n)\n(mclmatrix begin 0 3 \$ )" "index of a row, or \$ at '3'"
    rejects a "$head 3x3\n)\n(mclmatrix begin 0 1 \$" 'cut off'
    rejects a "$head 2000000000x2000000000\n)\n(mclmatrix begin )" 'limit'
}

@test "DIMACS: edges, and the arcs of shortest paths as distances" {
    reads 'c x\np edge 4 2\nn 1 5\ne 1 2\nc y\ne 3 2\n' '1 2;2 3;4'
    reads 'p tw 2 1\n1 2\n' '1 2'
    reads 'p max 2 1\nn 1 s\na 1 2 7\n' '1 2 7'
    printf 'p sp 3 3\na 1 2 1\na 2 3 100\na 1 3 100\n' >g
    gclust convert g --to tsv >weights 2>report
    grep -q 'distance' report
    holds "$(sed -n 2p weights | cut -f3)" '>' "$(sed -n 4p weights | cut -f3)"
    rejects a 'p edge 3 3\ne 1 2\n' 'cut off'
    rejects a 'p edge 3 1\ne 1 4\n' "line 2: '4'"
    rejects a 'p cnf 3 1\n1 -2 0\n' "only 'p edge'"
    rejects a 'p edge 2000000000 1\ne 1 2\n' 'limit'
}

@test "adjacency lists are told from edge lists" {
    reads 'a b c d\nb c\nc\nd\n' 'a b;a c;a d;b c'
    reads '1: 2, 3\n2: 3\n3:\n' '1 2;1 3;2 3'
    reads '1 2 3\n2 3\n3\n' '1 2 3;2 3 1'
    said '--from adjlist fits too'
    reads '1 2 3\n2 3\n3\n' '1 2;1 3;2 3' --from adjlist
    rejects a.adjlist '1\t2,7\t3,4\n' "'2,7' is no node"
}

@test "multinet: layers, their direction and their attributes" {
    cat >g <<'END'
-- a comment
#TYPE
multiplex
#LAYERS
work,UNDIRECTED
mail,DIRECTED
#EDGE ATTRIBUTES
mail,kind,STRING
weight,NUMERIC
#VERTICES
d,work
#EDGES
a,b,work,2
b,a,work,2
b,c,work,1
a,b,mail,x,4
END
    reads "$(cat g)" 'a b 6;b c 1;d'
    has layers=2 total_weight=10 -- g --directed --layers layer
    has nodes=6 -- g --layers layer --coupling 1
    printf '#TYPE multilayer\n#EDGES\na,x,b,x\na,x,a,y\nb,x,c,y\n' >g
    refuses 3 'leave out --layers' info g --layers layer
    reads "$(cat g)" 'a b;b c'
    rejects a.mpx 'a,b,x,3\n' '--unweighted'
    has edges=1 -- a.mpx --unweighted
    reads '#EDGES\na,b,3\n' 'a b 3'
}

@test "Pajek: projects, two modes, relations and signs in lists" {
    printf '%s\n' '*Partition p' '*Vertices 3' 1 2 1 '*Network one' '*Vertices 3 1' '*Edges' '1 2' '1 3' \
        '*Network two' '*Vertices 2' '*Edges :1 "x"' '1 2' '*Arcs :2' '1 2' '3: 2 1' >g.paj
    reads "$(cat g.paj)" '1 2;1 3'
    said 'first of 2 networks (one, two); --entry chooses one'
    has side_1=1 side_2=2 -- g.paj
    has layers=3 total_weight=4 -- g.paj --entry two --directed --layers relation
    has nodes=2 -- g.paj --entry 2
    refuses 3 'its networks are one, two' info g.paj --entry three
    refuses 2 '--entry does not apply' info "$SAMPLES/teams.txt" --entry 1
    [[ $(gclust convert -q g.paj g.paj --to clusters | xargs) == '1 3 2' ]]
    reads '*Vertices 3\n*Edgeslist\n1 -2 3\n' '1 2;1 3'
    said 'without their signs'
    rejects a '*Vertices 3\n*Edgeslist\n1 -2 3\n' 'negative number' --signed
}

@test "under --directed, an undirected edge leads both ways" {
    local nodes='<node id="a"/><node id="b"/><node id="c"/>' ab='<edge source="a" target="b"' text
    local gml='node [ id 1 ] node [ id 2 ] edge [ source 1 target 2 ]' mtx='%%MatrixMarket matrix coordinate pattern'
    while read -r arcs text; do
        printf '%b' "$text" >g
        has "arcs=$arcs" -- g --directed
    done <<END
2 graph [ $gml ]
1 graph [ $gml directed 1 ]
2 $mtx symmetric\n2 2 1\n2 1\n
1 $mtx general\n2 2 1\n2 1\n
2 % gclust METIS\n2 1\n2\n1\n
2 p edge 2 1\ne 1 2\n
4 *Vertices 3\n*Edges\n1 2\n1 1\n*Arcs\n2 3\n
3 *Vertices 3\n*Arcs\n2 3\n*Edges\n1 2\n
3 *Vertices 3\n*Edges\n1 2\n*Matrix\n0 0 1 0 0 0 0 0 0\n
3 <graphml><graph edgedefault="undirected">$nodes$ab/><edge source="b" target="c" directed="true"/></graph></graphml>
2 <graphml><graph edgedefault="directed">$nodes$ab directed="false"/></graph></graphml>
2 <gexf><graph>$nodes$ab/></graph></gexf>
3 <gexf><graph defaultedgetype="directed">$nodes$ab type="mutual"/><edge source="b" target="c"/></graph></gexf>
END
}

@test "Matrix Market: rectangles, and sizes in a comment" {
    printf '%%%%MatrixMarket matrix coordinate real general\n2 3 2\n1 1 4\n2 1 1\n' >g
    has nodes=5 edges=2 loops=0 side_1=2 -- g
    reads '%MatrixMarket matrix coordinate pattern symmetric\n% 4 4 2\n2 1\n3 1\n' '1 2;1 3;4'
    reads '%MatrixMarket matrix coordinate real symmetric\n% 2 3 3\n2 1 1\n3 1 5\n' '1 2 1;1 3 5'
    rejects a '%MatrixMarket matrix coordinate pattern symmetric\n% 4 4 3\n2 1\n3 1\n' 'cut off'
}

@test "GML's ids are numbers, a CDATA section may be long, and METIS has 32 bits" {
    reads 'graph [ node [ ID "x" id 01 ] node [ id -2 ] edge [ Source "y" source +1 target -2.0 ] ]' '-2 1'
    {
        printf '<graphml><graph><node id="a"><data key="note"><![CDATA['
        yes 'é]]<x>]' | head -n 1500000
        printf ']]></data><data key="name"><![CDATA[%s]]></data></node></graph></graphml>' "$(seq -s '' 9000)"
    } >g
    [[ $(gclust convert -q g --to edgelist | tail -n 1) == "$(seq -s '' 9000)" ]]
    echo 'a b 2147483648' >g
    refuses 3 'below 2^31' convert g --to metis
    gclust convert -q g --to mtx | grep -x '2 1 2147483648'
    gclust convert -q - --to metis <<<'a b 2147483647' | grep -x '2 2147483647'
}

@test "Infomap's trees give their top modules, by name or else by id" {
    printf '*Vertices 3\n1 "c"\n2 "a b"\n3 "d"\n*Edges\n1 2\n2 3\n' >g.net
    printf '# path flow name node_id\n1:1:1 0.5 "c" 1\n1:2:1 0.2 "d" 3\n2:1 1e-05 "a b" 2\n*Links undirected\n1 2 0.1\n' >named
    sed -E 's/"[^"]*" (.)/"\1" \1/' named >numbered
    for tree in named numbered; do
        [[ $(gclust convert -q g.net $tree --to clu | xargs) == '*Vertices 3 1 2 1' ]]
        [[ $(gclust convert -q g.net $tree --to clu --node-names id | xargs) == '*Vertices 3 1 2 1' ]]
    done
    refuses 3 "node 'e' is not in the graph" score g.net <(sed 's/"d"/"e"/' named)
}

@test "files that are not read are named" {
    rejects a 'version https://git-lfs.github.com/spec/v1\noid sha256:ab12\nsize 48\n' 'git lfs pull'
    rejects a 'PAR1\x15\x04\0' 'is Parquet'
    rejects a 'ARROW1\0\0\xff' 'is Feather'
    printf 'X\n\0\0\0\3' | gzip >a.rds
    refuses 3 'readRDS' score "$SAMPLES/teams.txt" a.rds
}
