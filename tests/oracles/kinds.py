"""Checks every combination of the kinds of graph against dense formulas, on seeded random graphs.

Usage: kinds.py GCLUST. Writes its files to the current folder.
"""

import itertools
import json
import math
import os
import random
import subprocess
import sys
from collections import Counter
from pathlib import Path

import numpy as np

COUPLING = 0.75


def gclust(*arguments):
    command = [sys.argv[1], *arguments, "-q", "-t", "1"]
    return subprocess.run(command, check=True, stdout=subprocess.PIPE, text=True).stdout


class Case:
    """A random edge list, and the matrices that the papers define for it."""

    def __init__(self, draw, ends, signed, layering, layers=3):
        self.ends, self.layering = ends, layering
        self.coupled = layering in ("coupled", "ordered")
        self.flags = [f"--{ends}"] * bool(ends) + ["--signed"] * signed
        self.flags += ["--layers", "layer"] * bool(layering)
        self.flags += ["--coupling", str(COUPLING)] * self.coupled
        self.flags += ["--ordered"] * (layering == "ordered")
        self.lines = [
            (
                f"n{draw.randrange(14)}",
                f"n{draw.randrange(14)}",
                draw.choice([1, 2, 0.5, 3.25] + [-1, -2] * signed),
                f"t{7 + draw.randrange(layers) * bool(layering)}",
            )
            for _ in range(18 * layers)
        ]
        ends_of_lines = [self.nodes_of(line) for line in self.lines]
        self.nodes = sorted(
            {node for pair in ends_of_lines for node in pair},
            key=lambda node: (*node[:-1], int(node[-1][1:])) if self.coupled else node,
        )
        self.place = {node: at for at, node in enumerate(self.nodes)}

    def nodes_of(self, line):
        return [
            (line[end],) + (str(end + 1),) * (self.ends == "bipartite") + line[3:] * self.coupled
            for end in (0, 1)
        ]

    def write(self):
        rows = [("source", "target", "weight", "layer"), *self.lines]
        text = "".join("\t".join(map(str, row[: 3 + bool(self.layering)])) + "\n" for row in rows)
        Path("graph.tsv").write_text(text)

    def layers(self):
        """Each layer's arcs, of which an undirected edge is half in each direction; its nodes."""
        for layer in {line[3] for line in self.lines}:
            arcs = np.zeros((len(self.nodes),) * 2)
            present = np.zeros(len(self.nodes))
            for line in self.lines:
                if line[3] == layer:
                    source, target = (self.place[node] for node in self.nodes_of(line))
                    arcs[source, target] += line[2]
                    present[[source, target]] = 1
            yield arcs if self.ends else (arcs + arcs.T) / 2, present

    def ties(self):
        ties = np.zeros((len(self.nodes),) * 2)
        for a, b in itertools.combinations(range(len(self.nodes) * self.coupled), 2):
            if self.nodes[a][:-1] == self.nodes[b][:-1] and (
                self.layering == "coupled" or b == a + 1
            ):
                ties[a, b] = ties[b, a] = COUPLING if self.ends == "directed" else COUPLING / 2
        return ties

    def arcs(self):
        return self.ties() + sum(arcs for arcs, _ in self.layers())

    def modularity_matrix(self, resolution):
        matrix = self.arcs()
        total = self.ties().sum()
        for (arcs, _), sign in itertools.product(self.layers(), (1, -1)):
            part = np.maximum(sign * arcs, 0)
            total += part.sum()
            if part.any():
                matrix -= sign * resolution * np.outer(part.sum(1), part.sum(0)) / part.sum()
        return matrix / total

    def potts_matrix(self, resolution):
        matrix = self.arcs()
        for _, present in self.layers():
            pairs = np.outer(present, present)
            if self.ends == "bipartite":
                first = np.array([node[1] == "1" for node in self.nodes])
                pairs *= np.outer(first, ~first)
            matrix -= resolution * pairs * (1 if self.ends else 0.5)
        return matrix

    def labels(self, table):
        header, *rows = (line.split("\t") for line in table.splitlines())
        wanted = ["node"] + ["side"] * (self.ends == "bipartite") + ["layer"] * self.coupled
        assert header == [*wanted, "cluster"], header
        assert [tuple(row[:-1]) for row in rows] == self.nodes
        return np.array([int(row[-1]) for row in rows])


def value(matrix, labels):
    return matrix[labels[:, None] == labels[None, :]].sum()


def parts(case, labels):
    """The number of connected parts, by positive edges, in each cluster."""
    arcs = case.arcs()
    reach = (arcs + arcs.T > 0) & (labels[:, None] == labels[None, :]) | np.eye(
        len(labels), dtype=bool
    )
    for _ in range(10):
        reach = reach.astype(float) @ reach > 0
    return Counter(labels[list(set(reach.argmax(1)))])


def code_length(arcs, labels):
    """Infomap's, with PageRank that teleports to links and is not recorded."""
    out = arcs.sum(1)
    steps = arcs / np.where(out > 0, out, 1)[:, None]
    rank = np.linalg.solve(np.eye(len(out)) - 0.85 * steps.T, out)
    flow = rank[:, None] * steps
    flow /= flow.sum()

    def entropy(shares):
        return -sum(share * math.log2(share / sum(shares)) for share in shares if share > 0)

    clusters = [labels == label for label in set(labels)]
    return entropy([flow[~inside][:, inside].sum() for inside in clusters]) + sum(
        entropy([flow[inside][:, ~inside].sum(), *flow.sum(0)[inside]]) for inside in clusters
    )


def score(graph, partition, *flags):
    return json.loads(gclust("score", graph, partition, "--json", *flags))


def check_scores(case, draw, table):
    """A random partition, in rows of any order."""
    labels = np.array([draw.randrange(4) for _ in case.nodes])
    rows = ["\t".join([*node, str(label)]) for node, label in zip(case.nodes, labels)]
    draw.shuffle(rows)
    Path("random.tsv").write_text("\n".join([table.split("\n")[0], *rows, ""]))
    found = score("graph.tsv", "random.tsv", "--resolution", "1.5", *case.flags)
    assert math.isclose(
        found["modularity"], value(case.modularity_matrix(1.5), labels), abs_tol=1e-12
    )
    assert found["disconnected"] == sum(count > 1 for count in parts(case, labels).values())
    if "--signed" in case.flags or case.coupled:
        assert found["codelength"] is None
    elif case.ends == "directed":
        assert math.isclose(found["codelength"], code_length(case.arcs(), labels), abs_tol=1e-8)
    assert (found["fscore"] is None) == ("--signed" in case.flags)

    for copy, flags in ("copy.gcsr", []), ("copy.csv", case.flags):
        gclust("convert", "graph.tsv", "-o", copy, *case.flags)
        again = score(copy, "random.tsv", "--resolution", "1.5", *flags)
        assert math.isclose(again["modularity"], found["modularity"], abs_tol=1e-12), copy


def check_no_move_gains(case, matrix, labels):
    """To a neighbour's cluster, or to a new one."""
    arcs = case.arcs()
    both_ways = matrix + matrix.T
    np.fill_diagonal(both_ways, 0)
    for node, own in enumerate(labels):
        worth = np.bincount(labels, both_ways[node])
        targets = labels[arcs[node] + arcs[:, node] != 0]
        assert max([0, *worth[targets]]) <= worth[own] + 1e-9, node


def check_searches(case):
    table = gclust("cluster", "graph.tsv", *case.flags)
    labels = case.labels(table)
    assert max(parts(case, labels).values()) == 1
    matrix = case.modularity_matrix(1)
    command = (
        ["pasco", "--rounds", "1"]
        if case.layering in ("", "ordered") and case.ends != "bipartite"
        else ["cluster"]
    )
    louvain = case.labels(gclust(*command, "graph.tsv", "-m", "louvain", *case.flags))
    check_no_move_gains(case, matrix, louvain)
    assert value(matrix, labels) > value(matrix, louvain) - 0.05
    potts = gclust("cluster", "graph.tsv", "-m", "cpm", "--resolution", "0.2", *case.flags)
    check_no_move_gains(case, case.potts_matrix(0.2), case.labels(potts))
    return table


def main():
    draw = random.Random(17)
    layerings = ("", "summed", "coupled", "ordered")
    kinds = itertools.product(("", "directed", "bipartite"), (False, True), layerings)
    cases = [Case(draw, *kind) for kind in kinds if any(kind)]
    if os.environ.get("GCLUST_SANITIZED"):
        cases = cases[::5]
    cases.append(Case(draw, "directed", False, "ordered", layers=45))  # masses in a hash table
    for case in cases:
        print(*case.flags)
        case.write()
        table = check_searches(case)
        check_scores(case, draw, table)
        if "--signed" in case.flags:
            draw.shuffle(case.lines)
            case.write()
            assert gclust("cluster", "graph.tsv", *case.flags) == table


main()
