"""The Python module, against NetworkX, igraph and the command line. Runs in an empty folder."""

import os
import random
import signal
import subprocess
import tempfile
import threading
import unittest
import warnings
from itertools import combinations
from pathlib import Path

import anndata
import gclust
import igraph
import networkx as nx
import numpy as np
import pandas as pd
from scipy import sparse

ODD = [1, "1", (1, 2), "(1, 2)", "", " x ", "=x", "NA", "null", "#y", 'a"b', "a\tb", "a\r\nb"]
ODD += ["\0", "\udc80", 2.5, -7, 10**30, "007", frozenset("ab"), object(), object(), "x" * 70000]
ODD += ["source", "target", "\ufeffz", "'=x", "1 (int)", b"1", "é😀"]


def cliques(nodes, size):
    """A ring of cliques, and those cliques."""
    groups = [nodes[at : at + size] for at in range(0, len(nodes), size)]
    graph = nx.Graph(pair for group in groups for pair in combinations(group, 2))
    graph.add_edges_from((groups[at - 1][0], groups[at][1]) for at in range(len(groups)))
    return graph, {frozenset(group) for group in groups}


def groups_of(labels):
    return {frozenset(n for n in labels if labels[n] == label) for label in labels.values()}


def random_graph(kind, seed, weighted=True):
    """With loops, repeats, reversed edges and an isolated node."""
    draw, graph = random.Random(seed), kind()
    graph.add_nodes_from(draw.sample(range(13), 13))
    for _ in range(60):
        weight = {"weight": draw.random() + 0.1} if weighted else {}
        graph.add_edge(draw.randrange(12), draw.randrange(12), **weight)
    return graph


def frame_of(graph):
    return pd.DataFrame(list(graph.edges()), columns=["source", "target"], dtype=object)


class Case(unittest.TestCase):
    def setUp(self):
        warnings.simplefilter("error", gclust.GclustWarning)

    def refuses(self, text, function, *arguments, kind=gclust.InputError, **options):
        with self.assertRaisesRegex(kind, text):
            function(*arguments, **options)

    def warns(self, text):
        return self.assertWarnsRegex(gclust.GclustWarning, text)

    def holds(self, graph, expected, **options):
        found = gclust.info(graph, **options)
        self.assertEqual({key: found[key] for key in expected}, expected)

    def scores_as(self, given, graph, **options):
        """`given` is read as the NetworkX `graph`."""
        labels = {node: node % 3 for node in graph}
        expected = nx.community.modularity(graph, groups_of(labels))
        self.assertAlmostEqual(gclust.score(given, labels, **options)["modularity"], expected, 5)


class Nodes(Case):
    def test_any_object_is_a_node(self):
        graph, groups = cliques(ODD, 5)
        self.assertEqual(groups_of(gclust.cluster(frame_of(graph))), groups)
        self.holds(frame_of(graph), {"edges": 66})
        graph.add_node("alone")
        labels = gclust.pasco(graph)
        self.assertEqual(list(labels), list(graph))
        self.assertEqual(groups_of(labels), groups | {frozenset(["alone"])})
        self.assertEqual(gclust.score(graph, labels, truth=[*groups, ["alone"]])["ari"], 1)
        matrix = nx.to_numpy_array(graph)
        index = pd.Index(list(graph), dtype=object, tupleize_cols=False)
        self.assertEqual(gclust.pasco(pd.DataFrame(matrix, index, index)), labels)

    def test_clusters_are_those_of_the_file_in_any_order(self):
        graph = nx.relabel_nodes(nx.gnm_random_graph(60, 200, seed=1), lambda node: f"n{node}")
        nx.write_edgelist(graph, "-g.txt", data=False)
        table = subprocess.check_output([os.environ["GCLUST"], "cluster", "-q", "./-g.txt"])
        expected = {row.split()[0]: int(row.split()[1]) for row in table.decode().splitlines()[1:]}
        edges = list(graph.edges())[::-1]
        cells = anndata.AnnData(obs=pd.DataFrame(index=list(graph)))
        cells.obsp["connectivities"] = sparse.csr_matrix(nx.to_numpy_array(graph))
        for given in (Path("-g.txt"), nx.Graph(edges), igraph.Graph.TupleList(edges), edges, cells):
            self.assertEqual(gclust.cluster(given), expected)

    def test_repeated_names_are_refused(self):
        graph = igraph.Graph([(0, 1), (2, 3)], vertex_attrs={"name": list("abca")})
        self.refuses("two nodes are named 'a'", gclust.cluster, graph)
        self.assertEqual(gclust.cluster(graph, node_names="id"), {0: 0, 1: 0, 2: 1, 3: 1})
        self.refuses("named 'a'", gclust.knn, pd.DataFrame(np.eye(3), index=list("aba")))


class Graphs(Case):
    def test_every_class_has_its_library_s_modularity(self):
        for seed, kind in enumerate((nx.Graph, nx.DiGraph, nx.MultiGraph, nx.MultiDiGraph) * 2):
            graph = random_graph(kind, seed, weighted=seed < 4)
            self.scores_as(graph, graph)
            other = igraph.Graph(13, list(graph.edges()), graph.is_directed())
            if seed < 4:
                other.es["weight"] = [weight for *_, weight in graph.edges(data="weight")]
            self.scores_as(other, graph)

    def test_weights(self):
        graph = nx.Graph([(0, 1, {"weight": 2, "w": 5}), (1, 2, {"weight": 3, "w": np.nan})])
        self.holds(graph, {"total_weight": 2}, weight=None)
        self.refuses(r"edge \(1, 2\) is nan", gclust.info, graph, weight="w")
        self.refuses("no edge has the attribute 'x'", gclust.info, graph, weight="x")
        graph.add_edge(2, 3)
        with self.warns("1 of 3 edges"):
            self.holds(graph, {"total_weight": 6})

    def test_directions_can_be_ignored(self):
        graph = nx.DiGraph([(0, 1), (1, 0), (2, 3)])
        self.refuses("directed=False", gclust.paris, graph, kind=gclust.UsageError)
        self.assertEqual(gclust.paris(graph, directed=False), {0: 0, 1: 0, 2: 1, 3: 1})

    def test_matrices(self):
        graph = random_graph(nx.Graph, 1)
        dense = nx.to_numpy_array(graph, range(13))
        for matrix in (dense, np.triu(dense), sparse.lil_matrix(dense), sparse.coo_array(dense)):
            self.scores_as(matrix, graph)
        self.scores_as(sparse.csr_matrix(dense + 1e-12 * np.triu(dense)), graph)
        self.scores_as(pd.DataFrame(dense).iloc[:, ::-1], graph)
        arcs = random_graph(nx.DiGraph, 2)
        matrix = sparse.csc_matrix(nx.to_numpy_array(arcs, range(13)))
        self.scores_as(matrix, arcs, directed=True)
        with self.warns("not symmetric"):
            gclust.info(matrix)

    def test_stored_zeros_repeats_and_nan(self):
        matrix = sparse.csr_matrix(([1.0, 2, 3, 0, 0], [1, 1, 0, 2, 1], [0, 2, 4, 5, 5]), (4, 4))
        self.holds(matrix, {"nodes": 4, "edges": 1, "total_weight": 3})
        self.holds(matrix, {"edges": 2}, distance=True)
        self.assertEqual(matrix.nnz, 5)
        matrix.data[2] = np.nan
        self.refuses(r"^graph: at \[1, 0\]", gclust.info, matrix)
        self.refuses("masked", gclust.info, np.ma.masked_equal(np.eye(2), 1))

    def test_frames(self):
        frame = pd.DataFrame({"score": [2, 3, None], "to": [2, 3, None], "from": [1, 2, 9]})
        frame.index = [0, 0, 0]
        frame["from"] = pd.Categorical(frame["from"], [9, 8, 2, 1])
        self.assertEqual(gclust.cluster(frame), {1: 0, 2: 0, 3: 0, 9: 1})
        self.holds(frame, {"total_weight": 5})
        self.holds(frame, {"total_weight": 2}, columns=("from", "to"))
        self.holds(frame.assign(score=["2", "3", None]), {"total_weight": 5})
        self.holds(frame[["from", "to"]].assign(seen=[True, False, True]), {"edges": 2})
        frame["score"] = [2, -3, None]
        self.refuses("^edges: row 1: .*negative", gclust.info, frame)
        self.refuses("no source", gclust.info, frame, columns="to,from")
        self.holds([("source", "target"), ("a", "b")], {"edges": 2})
        self.refuses("edges or a matrix", gclust.info, pd.DataFrame([(0, 1), (1, 2)]))
        self.refuses("cannot tell", gclust.info, pd.DataFrame(np.eye(5, 2) / 2))
        self.refuses("cannot tell", gclust.info, pd.crosstab([*"abc"], [[*"xyx"]]))
        self.refuses("tuples", gclust.info, [[0, 1], [1, 0]], kind=TypeError)
        with self.warns("may be distances"):
            gclust.info(pd.DataFrame({"u": [1, 2], "v": [2, 3], "distance": [0.1, 0.2]}))

    def test_two_modes(self):
        matrix = sparse.csr_matrix([[1, 1, 0], [0, 0, 1]])
        expected = {(0, 1): 0, (0, 2): 0, (1, 2): 0, (1, 1): 1, (2, 2): 1}
        graph = nx.Graph([((0, 2), (0, 1)), ((0, 1), (1, 2)), ((1, 1), (2, 2))])
        for given in (matrix, [(0, 0), (0, 1), (1, 2)], graph):
            self.assertEqual(gclust.cluster(given, bipartite=True), expected)
            found = gclust.score(given, expected, bipartite=True)
            self.assertAlmostEqual(found["modularity"], 4 / 9, 5)
        graph.add_node((7, 2))
        nx.set_node_attributes(graph, {node: node[1] - 1 for node in graph}, "bipartite")
        self.holds(graph, {"side_1": 2, "side_2": 4}, bipartite=True)

    def test_layers(self):
        months = ["may", "june", "july"]
        frame = pd.DataFrame({"u": [1, 1, 1], "v": [2, 2, 3], "month": months})
        frame["month"] = pd.Categorical(months, months, ordered=True)
        options = {"layers": "month", "coupling": 0.1, "ordered": True, "resolution": 5}
        labels = gclust.cluster(frame, **options)
        self.assertEqual([layer for node, layer in labels if node == 1], months)
        self.assertEqual(gclust.cluster(frame, fixed=labels, **options), labels)
        graph = nx.MultiGraph((0, 1, {"month": layer}) for layer in (1, "1", " 1", 0.5, (1, 2)))
        expected = {(node, layer) for *ends, layer in graph.edges(data="month") for node in ends}
        self.assertEqual(set(gclust.cluster(graph, **options)), expected)

    def test_points(self):
        points = np.random.default_rng(1).normal(size=(30, 3))
        names = [f'=c"{at}\n' for at in range(30)]
        cells = anndata.AnnData(obs=pd.DataFrame(index=names), obsm={"X_pca": points})
        distances = np.linalg.norm(points[:, None] - points, axis=2) + 99 * np.eye(30)
        nearest = {(names[at], names[other]) for at, other in enumerate(distances.argmin(1))}
        for given in (cells, pd.DataFrame(points, names)):
            self.assertEqual({e[:2] for e in gclust.knn(given, k=1, neighbours=True)}, nearest)
        edges = gclust.knn(cells, k=4)
        self.assertEqual(list(gclust.cluster(edges)), names)
        self.assertEqual(gclust.cluster(edges), gclust.cluster(list(edges)))
        self.refuses("gclust.knn", gclust.cluster, cells)

    def test_faulty_names_in_an_npz_are_refused(self):
        for shape, names, text in (
            ((2, 2), [b"a"], "no name to each row"),
            ((2, 2), [b"a", b"a"], "repeats"),
            ((2, 9), [b"a", b"b"], "not square"),
        ):
            np.savez("m.npz", format=b"dense", data=np.ones(shape), shape=shape, gclust_names=names)
            self.refuses(text, gclust.info, "m.npz")


class Partitions(Case):
    graph, groups = cliques(list(range(20, 0, -1)), 5)

    def test_every_form_is_the_same_partition(self):
        labels = gclust.cluster(self.graph)
        listed = list(labels.values())
        clustering = igraph.VertexClustering(igraph.Graph(20), listed)
        forms = (pd.Series(labels).sort_index(), listed, np.array(listed), self.groups, clustering)
        rows = gclust.score(self.graph, *forms, truth=labels)
        self.assertEqual([row["ari"] for row in rows], [1] * 5)
        self.assertEqual(rows[4]["partition"], "partition5")
        gclust.convert(self.graph, labels, output="p.tsv")
        rows = gclust.score(self.graph, labels, "p.tsv", labels, pairwise="ari")
        self.assertEqual([row["partition"] for row in rows], ["partitions", "p.tsv", "partitions3"])
        self.refuses("19 labels for 20", gclust.score, self.graph, listed[1:])
        self.refuses(r"1 \(str\)", gclust.score, self.graph, {**labels, "1": 0})
        self.refuses("no order", gclust.score, list(self.graph.edges()), listed)
        self.refuses("twice", gclust.consensus, self.graph, [listed, listed])
        table = pd.DataFrame({"node": list(labels), "cluster": listed})
        self.assertEqual(gclust.score(self.graph, table, truth=labels)[0]["ari"], 1)
        with self.warns("members"):
            gclust.score(self.graph, labels, truth=dict(enumerate(self.groups, 1)))
        partial = pd.Series(labels).where(lambda label: label > 0)
        self.assertEqual(gclust.score(self.graph, labels, truth=partial)["compared"], 15)

    def test_labels_come_back_as_given(self):
        for given in ([1, "1", "NA"], ["null", "007", (0, 1)], [True, False, 2.5], ["", " ", -1]):
            fixed = dict(zip((1, 6, 11), given))
            labels = gclust.cluster(self.graph, fixed=fixed)
            self.assertEqual([labels[node] for node in (2, 7, 12)], given)
            self.assertEqual((groups_of(labels), type(labels[17])), (self.groups, int))
            rows = gclust.score(self.graph, labels, clusters=True)
            self.assertEqual({row["cluster"] for row in rows}, set(labels.values()))

    def test_several_columns(self):
        runs = gclust.cluster(self.graph, runs=3)
        self.assertEqual(list(runs), ["run1", "run2", "run3"])
        self.assertEqual(groups_of(gclust.consensus(self.graph, runs)), self.groups)
        rows = gclust.score(self.graph, pd.DataFrame(runs))
        self.assertEqual([row["partition"] for row in rows], list(runs))
        (cut,) = gclust.paris(self.graph, k=np.array([4])).values()
        self.assertEqual(groups_of(cut), self.groups)

    def test_overlaps(self):
        graph = nx.Graph([*combinations(range(5), 2), *combinations(range(4, 9), 2)])
        cover = gclust.bec2(graph, overlap=0.5)
        self.assertEqual([len(labels) for labels in cover.values()], [1, 1, 1, 1, 2, 1, 1, 1, 1])
        self.assertEqual(gclust.score(graph, cover)["fscore"], 1)
        self.assertEqual(gclust.bec2([(0, 1), (2, 3)], overlap=0.5)[3], [1])

    def test_a_tree_s_leaves_are_the_keys(self):
        leaves = list(gclust.paris(nx.Graph([("z", "a"), ("a", "m"), ("m", "b")]), tree="t.tsv"))
        merged = {
            frozenset(leaves[int(at)] for at in row[:2])
            for row in np.loadtxt("t.tsv", skiprows=1)[:2]
        }
        self.assertEqual(merged, {frozenset("za"), frozenset("mb")})

    def test_pages_and_files_show_the_nodes(self):
        graph = nx.Graph([("Ann", "Bob"), ("Cy", "Di")])
        labels = dict(zip(graph, "xxyy"))
        self.assertIn("Diana", gclust.report(graph, labels, labels={"Di": "Diana"}))
        self.assertEqual(gclust.convert(graph, labels, cluster="y", to="edgelist"), "Cy\tDi\n")
        gclust.convert(graph, output=Path("g.graphml"))
        self.assertEqual(set(nx.read_graphml("g.graphml")), set(graph))


class Process(Case):
    def test_errors_and_warnings(self):
        edges = [(0, 1), (1, 2)]
        self.refuses("did you mean", gclust.cluster, edges, resoluton=1, kind=gclust.UsageError)
        Path("e.txt").write_text("source target\na b\n")
        self.holds("e.txt", {"edges": 2}, header=False)
        self.refuses("no-file", gclust.cluster, "no-file")
        self.refuses("output=", gclust.cluster, edges, o="x", kind=gclust.UsageError)
        self.refuses("7", gclust.cluster, edges, exec="exit 7", kind=gclust.GclustError)
        with self.warns("^truth: ") as caught:
            gclust.score(edges, {0: 0, 1: 0, 2: 1}, truth={0: 0, 1: 0, 2: 1, 3: 1})
        self.assertEqual(caught.filename, __file__)

    def test_an_interrupt_ends_the_program_and_leaves_no_file(self):
        def interrupt():
            Path("started").read_text()
            signal.pthread_kill(threading.main_thread().ident, signal.SIGINT)

        os.mkfifo("started")
        os.mkdir("temporary")
        tempfile.tempdir = "temporary"
        self.addCleanup(setattr, tempfile, "tempdir", None)
        signal.signal(signal.SIGINT, signal.default_int_handler)
        threading.Thread(target=interrupt, daemon=True).start()
        with self.assertRaises(KeyboardInterrupt):
            gclust.cluster([(0, 1)], exec="echo >started; exec sleep 1000")
        self.assertRaises(ChildProcessError, os.wait)
        self.assertEqual(os.listdir("temporary"), [])


if __name__ == "__main__":
    unittest.main()
