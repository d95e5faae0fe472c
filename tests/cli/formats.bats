#!/usr/bin/env bats
# Graph formats on the way in: each is told by its content, read right, and refused when damaged.
# shellcheck disable=SC2154  # bats sets stderr
load helpers
load formats

@test "public files give their published figures, by name and from a pipe" {
    need_data
    local file nodes edges loops weight count=0
    while IFS=$'\t' read -r file nodes edges loops weight; do
        [[ $file =~ \.(mtx|sif|net|gml|graphml|graphml.gz|gexf|graph)$ ]] || continue
        gclust info -q --json "$GCLUST_DATA/$file" >named.json
        gclust info -q --json - <"$GCLUST_DATA/$file" >piped.json
        for json in named.json piped.json; do
            tr -d ' {}"' <"$json" | tr ',' '\n' >figures
            [[ $(grep -cxE "nodes:$nodes|edges:$edges|loops:$loops" figures) == 3 ]]
            near "$(sed -n 's/^total_weight://p' figures)" "$weight"
        done
        count=$((count + 1))
    done <"$GCLUST_DATA/expected.tsv"
    [[ $count -ge 11 ]]
}

@test "Matrix Market: patterns, values, arrays and no banner" {
    local banner='%%MatrixMarket matrix'
    reads "$banner coordinate pattern symmetric\n% note\n4 4 2\n2 1\n3 3\n" '1 2;3 3;4'
    reads "$banner coordinate real general\r\n3 3 3\r\n1 2 .5\r\n2 1 2\r\n3 1 0\r\n" '1 2 2.5;3'
    said 'directed, made undirected'
    reads "$banner array real general\n2 2\n0\n3\n3\n1\n" '1 2 3;2 2 1'
    reads "$banner array integer symmetric\n3 3\n0\n0\n2\n0\n5\n0\n" '1 3;2 3' --unweighted
    reads "$banner coordinate complex hermitian\n2 2 1\n2 1 -1 2\n" '1 2' --unweighted
    reads '3 3 2\n2 1\n3 1\n' '1 2;1 3'
    said 'no banner'
}

@test "Matrix Market: damage is refused" {
    local banner='%%MatrixMarket matrix coordinate'
    rejects a "$banner pattern general\n3 3 2\n1 2\n" 'declares 2 entries, but 1 follow'
    rejects a "$banner pattern general\n3 3 1\n1 4\n" "line 3: '4' is not a node's number"
    rejects a "$banner pattern symmetric\n3 4 1\n1 4\n" 'is square'
    rejects a "$banner real general\n3 3 1\n1 2 -1\n" 'line 3: the weight -1 is negative'
    rejects a "$banner pattern general\n3 3 1\n1 2 5\n" '--unweighted'
    rejects a '3 3 3\n2 1\n3 1\n' 'cut off'
}

@test "METIS: every format code" {
    reads '4 2\n2\n1 3\n2\n\n' '1 2;2 3;4'
    reads '% note\n3 2 001\n2 5\n% note\n1 5 3 7\n2 7' '1 2 5;2 3 7'
    reads '3 2 10\n9 2\n9 1 3\n9 2\n' '1 2;2 3'
    reads '3 2 011 2\n9 8 2 5\n9 8 1 5 3 7\n9 8 2 7\n' '1 2 5;2 3 7'
    reads '3 2 100\n9 2\n9 1 3\n9 2\n' '1 2;2 3'
    reads '3 1 111\n4 9 2 5\n4 9 1 5\n4 9\n' '1 2 5;3'
}

@test "METIS: damage is refused" {
    rejects a '6 5\n2 3 4 5 6\n1\n1\n' 'cut off'
    rejects a.graph '3 2\n2\n1 3\n1\n' 'at both ends'
    rejects a.graph '3 3\n2\n1 3\n2\n' 'declares 3 edges, but 2 follow'
    rejects a.graph '3 2\n2\n1 4\n2\n' "line 3: '4' is not a node's number"
}

@test "an edge list is not mistaken for another format" {
    reads '3 3\n2 3\n1 3\n1 2\n' '1 2;1 3;2 3;3 3'
    said '--from metis fits too'
    reads '3 3\n2 3\n1 3\n1 2\n' '1 2;1 3;2 3' --from metis
    reads '3 3 2\n1 2 4\n2 3 5\n' '1 2 4;2 3 5;3 3 2'
    said '--from mtx fits too'
    reads '2 1\n3 4\n5\n' '1 2;3 4;5'
    reads '1 2 3\n2 5 1\n3 4 1\n' '1 2 3;2 5 1;3 4 1'
    reads 'a b friend\nb c friend\nc d foe\n' 'a b;b c;c d'
    reads '1 x 2\n2 x 1\n3 x 2\n' '1 x 2;2 x 1;3 x 2'
    reads 'graph 1\nnode 2\n' '1 graph;2 node' --no-header
    reads 'x,y\nthe graph [1],z\n' '"the graph [1]" z;x y'
    reads 'source,target\na pp b,c\n' '"a pp b" c'
    reads '<urn:a> <urn:b>\n' '"<urn:a>" "<urn:b>"'
    for extension in graph net mtx gml; do
        printf '1 2\n2 3\n3 4\n' >"path.$extension"
        [[ $(gclust convert -q "path.$extension" --to edgelist) == $'1\t2\n2\t3\n3\t4' ]]
    done
}

@test "Pajek: labels, arcs, edges, lists and matrices" {
    reads '*Network n\n*vertices 3\n1 "b b" 0.1 0.2\n2 a\n3 "c"\n*Arcs\n*Edges\n1 2 2.5 c Red\n2 3 c Red\n' \
        'a "b b" 2.5;a c 1'
    said 'nodes named by label'
    reads '*Vertices 4\n*Arcslist\n1 2 3\n*Edgeslist\n2 3\n' '1 2;1 3;2 3;4'
    said 'directed, made undirected'
    reads '*Vertices 2\n1 "x"\n2 "x"\n*Matrix\n0 3\n3 0\n' '1 2 3'
    said "the label 'x' repeats, nodes named by id"
    reads '*Vertices 3 1\n*Matrix\n0 2\n*Partition p\n*Vertices 3\n1\n1\n2\n' '1 3 2;2'
    reads '*Vertices 2\n1 b\n2 a\n*Arcs :1 "likes"\n1: 1 2\n' '1 2' --node-names id
    rejects a '*Vertices 2\n*Edges\n1 3\n' "line 3: '3' is not a node's number"
    rejects a '*Vertices 2\n*Edges\n1 2 NA\n' '--unweighted'
    rejects a '*Vertices 2\n1 "a"\n' 'cut off'
    rejects a '*Vertices 2\n*Matrix\n0 1\n1\n' '3 of 4 cells'
}

@test "a .clu follows the order of its Pajek file, in and out" {
    printf '*Vertices 3\n1 "c"\n2 "a"\n3 "b"\n*Edges\n1 2\n2 3\n' >g.net
    printf '*Vertices 3\n2\n1\n1\n' >g.clu
    [[ $(gclust convert -q g.net g.clu) == $'node\tcluster\na\t0\nb\t0\nc\t1' ]]
    for format in pajek metis mtx gcsr; do
        gclust convert -q g.net --to "$format" | gclust convert -q - g.clu --to clu | cmp - g.clu
    done
}

@test "GML: labels, entities, nested lists and weights" {
    local nodes='node [ id 1 label "Z&#246;e &amp; J&ouml;rg" graphics [ x 1 ] ] node [ label "b" id 2 ]'
    reads "Creator \"x\"\n# note\ngraph [ edge [ value 3 source 1 target 2 ] $nodes ]" '"Zöe & Jörg" b 3'
    said "weights from 'value'"
    reads "graph[$nodes edge[source 1 target 1 value 9] edge[source 1 target 2 weight 2.0E1]]" \
        '1 1 1;1 2 20' --node-names id
    said "1 of 2 edges have no 'weight'"
    reads 'graph [ directed 1 node [ id 5 ] node [ id 7 ] edge [ source 7 target 5 w 4 weight 2 ] ]' \
        '5 7 4' --weight w
    said 'directed, made undirected'
    rejects a 'graph [\nnode [ id 1 ]\nedge [ source 1' 'line 3: a GML list is not closed'
    rejects a 'graph [ node [ id 1 ] edge [ source 1 target 2 ] ]' "'2', but no node has that id"
    rejects a 'graph [ node [ id 1 ] node [ id 1 ] ]' "two nodes have the id '1'"
    rejects a 'graph [ node [ id 1 ] ]' "no edge has the attribute 'w'" --weight w
    rejects a 'graph [ node [ id 1 ] ]' 'some nodes have no title' --node-names title
}

@test "GraphML as yEd, Cytoscape and Gephi lay it out" {
    reads '<?xml version="1.0" encoding="ISO-8859-1"?><!-- c --><graphml xmlns:y="y">
        <key for="node" id="d6" yfiles.type="nodegraphics"/><graph edgedefault="directed">
        <node id="n0"><data key="d6"><y:ShapeNode><y:NodeLabel>Zo\xeb<y:LabelModel/> </y:NodeLabel>
        </y:ShapeNode></data><graph><node id="n0::n0"><data key="d6"><y:NodeLabel>b</y:NodeLabel></data>
        </node></graph></node><edge source="n0" target="n0::n0"/></graph></graphml>' 'Zoë b'
    said 'directed, made undirected'
    reads '<graphml><key id="name" for="node" attr.name="name"/><key id="name" for="edge" attr.name="name"/>
        <key id="w" for="edge" attr.name="Weight"><default>2</default></key><graph>
        <node id="71"><data key="name"><![CDATA[a<]]></data></node><node id="72"><data key="name">b</data></node>
        <edge source="71" target="72"><data key="name">a (pp) b</data></edge>
        <edge source="72" target="72"><data key="w"> 3 </data></edge></graph></graphml>' '"a<" b 2;b b 3'
    rejects a '<graphml>\n<graph><node id="a"/>' 'cut off'
    rejects a '<graphml>\n<graph><node id="a"></graph></graphml>' 'line 2: bad XML'
    rejects a '<graphml><graph><hyperedge/></graph></graphml>' 'hyperedge'
    rejects a '<graphml><graph><node id="a"/></graph><graph/></graphml>' 'a second graph'
}

@test "GEXF: weights in tags and in attributes" {
    local gexf='<gexf><graph><attributes class="edge"><attribute id="0" title="calls"/></attributes>
        <nodes><node id="0" label="a&amp;b"/><node id="1" label="c"/></nodes><edges>
        <edge source="0" target="1" weight="2.5"><attvalues><attvalue for="0" value="7"/></attvalues></edge>
        <edge source="1" target="1"/></edges></graph></gexf>'
    reads "$gexf" 'a&b c 2.5;c c 1'
    [[ $stderr != *warning* ]]
    reads "$gexf" 'a&b c 7;c c 1' --weight calls
    reads "$gexf" '0 1;1 1' --unweighted --node-names id
}

@test "XML loads nothing from outside" {
    local graph='<graphml><graph><node id="a"><data key="name">&e;</data></node></graph></graphml>'
    echo secret >outside.txt
    echo '<!ENTITY e "secret">' >outside.dtd
    rejects a "<!DOCTYPE graphml [<!ENTITY e SYSTEM \"outside.txt\">]>$graph" 'DOCTYPE'
    rejects a "<!DOCTYPE graphml SYSTEM \"outside.dtd\">$graph" "Entity 'e' not defined"
    reads "<!DOCTYPE graphml SYSTEM \"outside.dtd\">${graph/&e;/b}" 'b'
}

@test "SIF: partners, lone nodes and names with spaces" {
    reads 'a pp b c\nd\nb pd c\n' 'a b;a c;b c;d'
    reads 'a a\tknows\tb\nb\tknows\tc\n' '"a a" b;b c'
    reads '1 pp 2\n' '1 2'
    reads '1 -> 2\n2 -> 3\n' '1 2;2 3'
    reads 'a pp b 0.5\n' '0.5 a;a b'
    said 'give --columns 1,3,4'
    reads 'a , b\nb , c\nc , a\n' 'a b;a c;b c'
    printf 'source\tinteraction\ttarget\na\tx\tb\n' >headed.sif
    [[ $(gclust convert -q headed.sif --to edgelist) == $'a\tb' ]]
    rejects a.sif 'a x b\nb c\n' 'line 2: SIF has'
}

@test "adjacency matrices as pandas, R, Excel and NumPy save them" {
    reads ',a,b,c\na,0,2,0\nb,2,0,0\nc,0,0,0\n' 'a b 2;c'
    reads '"a" "b" "c"\n"a" NA 1 0\n"b" 1 NA 1\n"c" 0 1 NA\n' 'a b;b c'
    reads 'who;a;b;c\r\nc;;0,5;\r\na;;;\r\nb;1;;\r\n' 'a b 1;b c 0.5'
    reads 'a,b,c,d\n0,1,0,0\n1,0,0,0\n0,0,0,1\n0,0,1,0\n' 'a b;c d'
    reads '0 1 0 0\n1 0 0 0\n0 0 0 1\n0 0 1 0\n' '0 1;2 3'
    reads ',0,1\n0,5,6\n1,6,7\n2,7,8\n' '5 6;6 7;7 8'
    reads 'Table 1,,\n,a,b\na,0,2\nb,2,0\n' 'a b 2'
    rejects a ',a,b,c,d\na,0,1,0,0\nb,1,0,0,0\n' 'cut off'
    rejects a ',a,b\na,0,-1\nb,-1,0\n' 'line 2: the weight -1 is negative'
    rejects a ',a,b\na,0,nan\nb,1,0\n' "holds 'nan'"
}

@test "formats that are not read are named, not misread" {
    rejects a 'DL n=2\nformat=edgelist1\ndata:\n1 2\n' "looks like UCINET's DL"
    rejects a '<!DOCTYPE html>\n<html>not found</html>\n' 'looks like a web page'
    rejects a '<?xml version="1.0"?>\n<graph label="x"/>\n' 'XML other than'
}

@test "an option that the format cannot honour is a usage error" {
    printf '*Vertices 2\n*Edges\n1 2\n' >g.net
    refuses 2 '--columns does not apply' info g.net --columns 1,2
    refuses 2 '--weight does not apply' info g.net --weight w
    refuses 2 '--node-names does not apply' info "$SAMPLES/teams.txt" --node-names id
}

@test "past a limit comes a refusal, with little memory" {
    [[ -n ${GCLUST_SANITIZED:-} ]] || ulimit -v 600000
    for nodes in 1000000000000 2000000000; do
        rejects a "%%MatrixMarket matrix coordinate pattern general\n$nodes $nodes 1\n1 2\n" 'limit'
        rejects a "*Vertices $nodes\n1 a\n*Edges\n1 2\n" 'limit'
        rejects a "$nodes 1\n2\n1\n" 'declares' --from metis
    done
    rejects a "graph [ $(printf 'a [ %.0s' {1..300})" 'deeper than the limit'
    rejects a "<graphml>$(printf '<a>%.0s' {1..300})" 'deeper than the limit'
    rejects a "<graphml><a $(printf 'a%d="" ' {1..1100})/></graphml>" 'more attributes than the limit'
    rejects a "<graphml>$(printf '<a%d/>' {1..10100})</graphml>" 'more kinds of tags'
}

@test "files of each format version still open" {
    local fixtures=$ROOT/tests/fixtures
    [[ $(gclust convert -q "$fixtures/names-v1.gcsr" --to csv) == \
        $'source,target,weight\nZoë,Zoë,2\nZoë,a b,0.5\na b,c,3\nd,,' ]]
    [[ $(gclust convert -q "$fixtures/numbers-v1.gcsr" --to edgelist) == $'-3\t7\n7\t4000000000000000000' ]]
    gclust convert -q "$fixtures/names-v1.gcsr" "$fixtures/partitions-v1.tsv" |
        cmp - "$fixtures/partitions-v1.tsv"
}

@test "gcsr from a pipe or compressed, and without its weights" {
    gclust convert -q "$ROOT/tests/fixtures/names-v1.gcsr" -o g.gcsr.zst
    [[ $(gclust convert -q - --unweighted --to csv <g.gcsr.zst) == \
        $'source,target\nZoë,Zoë\nZoë,a b\na b,c\nd,' ]]
    refuses 3 'not a gcsr file' info "$SAMPLES/teams.txt" --from gcsr
}
