"""Writes seeded random graphs as other programs do, and compares what gclust reads."""

import csv
import io
import json
import pickle
import random
import subprocess
import sys
import zipfile
from xml.sax.saxutils import escape

import igraph
import networkx as nx
import scipy.io

NAMES = ["007", "7", "R&D", "<x>", "it's", "Zoë", "東京", "x,y", "node", "graph", "a--b", "alone"]


def run(*arguments):
    return subprocess.run([sys.argv[1], *arguments], capture_output=True, text=True)


def check(path, graph, *options):
    flags = ["--directed"] if graph.is_directed() else []
    done = run("convert", path, "--to", "tsv", *flags, *options)
    assert done.returncode == 0, done.stderr
    got = type(graph)()
    for row in csv.DictReader(io.StringIO(done.stdout), delimiter="\t"):
        got.add_node(row["source"])
        if row["target"]:
            got.add_edge(row["source"], row["target"], weight=float(row.get("weight", 1)))
    assert set(got) == set(graph) and got.size() == graph.size(), (path, done.stderr)
    for a, b, weight in graph.edges(data="weight", default=1):
        assert got[a][b]["weight"] == weight, (path, a, b)
    return done.stderr


def refusal(path, *options):
    done = run("info", path, *options)
    assert done.returncode == 3, done.stderr
    return done.stderr


def check_writers(kind, generator):
    graph, plain = kind(), kind()
    graph.add_nodes_from(generator.sample(NAMES, len(NAMES)))
    for weight in [1e-12, 0.5, 2, 3, 1e12] * 4:
        graph.add_edge(*generator.choices(NAMES[:-1], k=2), weight=weight)
    for write in nx.node_link_data, nx.adjacency_data, nx.cytoscape_data:
        with open("g", "w") as file:
            json.dump(write(graph), file, indent=generator.choice([None, 1]), sort_keys=True)
        check("g", graph)
    igraph.Graph.from_networkx(graph, vertex_attr_hashable="name").write_dot("g")
    check("g", graph)
    plain.add_nodes_from(graph)
    plain.add_edges_from(graph.edges)
    for delimiter in " \t;":
        nx.write_adjlist(plain, "g", delimiter=delimiter)
        check("g", plain)


def write_workbook(path, sheets):
    """Each sheet is its rows' XML. The shared strings are "a" and, in runs, "b c"."""
    space = 'xmlns="http://schemas.openxmlformats.org/spreadsheetml/2006/main" xmlns:r="urn:r"'
    links = "".join(
        f'<Relationship Id="{name}" Type="x/{name}" Target="{"/xl/" * (len(name) % 2)}{name}.xml"/>'
        for name in [*sheets, "sharedStrings", "styles"]
    )
    listed = "".join(f'<sheet name="{name}" r:id="{name}"/>' for name in sheets)
    strings = "<si><t>a</t></si><si><r><t>b</t></r><r><t> c</t></r><rPh><t>x</t></rPh></si>"
    styles = '<cellXfs><xf numFmtId="0"/><xf numFmtId="14"/></cellXfs>'
    with zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED) as book:
        book.writestr("xl/workbook.xml", f"<workbook {space}><sheets>{listed}</sheets></workbook>")
        book.writestr("xl/_rels/workbook.xml.rels", f"<Relationships>{links}</Relationships>")
        book.writestr("xl/sharedStrings.xml", f"<sst {space}>{strings}</sst>")
        book.writestr("xl/styles.xml", f"<styleSheet {space}>{styles}</styleSheet>")
        for name, rows in sheets.items():
            text = f"<worksheet {space}><sheetData>{rows}</sheetData></worksheet>"
            book.writestr(f"xl/{name}.xml", text)


def rows_of(*rows):
    def cell(value):
        if isinstance(value, str):
            return f'<c t="inlineStr"><is><t>{escape(value)}</t></is></c>'
        return "<c/>" if value is None else f"<c><v>{value}</v></c>"

    return "".join(f"<row>{''.join(map(cell, row))}</row>" for row in rows)


def check_workbooks():
    pair = nx.Graph([("a", "b c")])
    shared = '<row r="3"><c r="C3" t="s"><v>0</v></c><c t="s"><v>1</v></c>'
    matrix = rows_of([None, "x", "y", "z"], ["x", None, 2], ["y", 2], ["z"])
    dated = shared + '<c s="1"><v>44000</v></c></row>'
    write_workbook("book", {"Empty": "", "First": dated, "Second": matrix})
    assert "--entry chooses" in check("book", pair)
    weighted = nx.Graph([("x", "y", {"weight": 2})])
    weighted.add_node("z")
    check("book", weighted, "--entry", "second")
    assert "Empty, First, Second" in refusal("book", "--entry", "4")
    nodes = rows_of(["id", "cluster"], [1, "p"], [2, "q"])
    write_workbook("book", {"Nodes": nodes, "Edges": rows_of([1.0, 2.0])})
    assert "warning" not in check("book", nx.Graph([("1", "2")]))
    assert run("convert", "book", "book", "--to", "clusters").stdout == "1\n2\n"
    for rows, message in [
        (shared + "<c><f>1+1</f></c></row>", "formula in row 3"),
        (shared + '<c t="s"><v>2</v></c></row>', "shared string"),
        ('<row r="2000000"><c><v>1</v></c></row>', "limit"),
        (rows_of(["from", "to", "weight"], ["a", "b", 1], ["b", "c", "#N/A"]), "line 3"),
    ]:
        write_workbook("book", {"Sheet": rows})
        assert message in refusal("book")


def check_advice():
    graph = nx.Graph([("1", "2", {"weight": 2.0}), ("2", "3", {"weight": 5.0})])
    with open("g", "wb") as file:
        pickle.dump(graph, file)
    assert "networkx.write_graphml" in refusal("g")
    with open("g", "rb") as file:
        nx.write_graphml(pickle.load(file), "out")
    check("out", graph)
    scipy.io.savemat("g.mat", {"A": nx.to_scipy_sparse_array(graph)})
    assert "mmwrite(OUT, scipy.io.loadmat(FILE)[NAME])" in refusal("g.mat")
    scipy.io.mmwrite("out.mtx", scipy.io.loadmat("g.mat")["A"])
    check("out.mtx", graph)
    nx.write_multiline_adjlist(graph, "g")
    assert "write_edgelist" in refusal("g")
    nx.write_edgelist(graph, "out")
    check("out", graph)


def check_two_modes():
    graph = nx.bipartite.random_graph(4, 6, 0.5, seed=1)
    for write in nx.write_graphml, nx.write_gexf, nx.write_gml:
        nx.set_edge_attributes(graph, {edge: edge[0] % 2 for edge in graph.edges}, "year")
        write(graph, "g")
        facts = json.loads(run("info", "g", "--json", "--layers", "year").stdout)
        assert (facts["side_1"], facts["side_2"], facts["layers"]) == (4, 6, 2), (write, facts)


for seed, graph_kind in enumerate([nx.Graph, nx.DiGraph] * 2):
    check_writers(graph_kind, random.Random(seed))
check_workbooks()
check_advice()
check_two_modes()
