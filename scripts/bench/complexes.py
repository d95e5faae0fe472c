"""Compare the methods with the known protein complexes of yeast: the table of docs/choosing.md.

Run it from scripts/ as `GCLUST_DATA=... python3 -m bench.complexes [GCLUST]`.
"""

import os
import sys
import tempfile
from collections import defaultdict
from pathlib import Path

from bench.graphs import ROOT
from bench.program import Program
from bench.report import table

COMMANDS = (
    "cluster -m mcl",
    "cluster -m mcl --inflation 4",
    "bec2",
    "bec2 --overlap same",
    "cluster -m cpm --resolution 0.3",
    "cluster -m infomap",
    "cluster -m label-propagation",
    "cluster -m walktrap",
    "cluster -m dcsbm --unweighted",
    "cluster",
    "cluster --resolution 20",
)
LEAST_SIZE = 3  # of a complex, and of a cluster


def read_clusters(text: str) -> list[set[str]]:
    clusters = defaultdict(set)
    for line in text.splitlines()[1:]:
        node, cluster = line.split("\t")
        clusters[cluster].add(node)
    return [cluster for cluster in clusters.values() if len(cluster) >= LEAST_SIZE]


def share_matched(groups: list[set[str]], others: list[set[str]]) -> float:
    """The share of the groups that have a Jaccard index of at least one half with another."""
    found = [any(2 * len(one & other) >= len(one | other) for other in others) for one in groups]
    return sum(found) / len(found)


def main(gclust: Program, folder: Path, scratch: Path) -> None:
    graph = folder / "collins2007.txt"
    proteins = {name for line in graph.read_text().splitlines() for name in line.split()[:2]}
    known = [proteins & set(line.split()) for line in (folder / "cyc2008.txt").open()]
    known = [members for members in known if len(members) >= LEAST_SIZE]
    truth, result = scratch / "truth.tsv", scratch / "result.tsv"
    pairs = [f"{name}\t{index}\n" for index, members in enumerate(known) for name in members]
    truth.write_text("node\tcluster\n" + "".join(pairs))
    rows = []
    for line in COMMANDS:
        gclust(*line.split(), graph, "-o", result)
        clusters = read_clusters(result.read_text())
        scores = gclust.scores(graph, result, "--truth", truth)[0]
        shares = share_matched(known, clusters), share_matched(clusters, known)
        figures = (f"{figure:.2f}" for figure in (*shares, scores["truth_fscore"]))
        rows.append((f"`{line}`", str(len(clusters)), *figures))
    print(f"{len(known)} complexes, {len(proteins)} proteins\n")
    header = "Command", "Clusters", "Complexes matched", "Clusters that match", "F of pairs"
    print(table(header, rows), end="")


if __name__ == "__main__":
    if "GCLUST_DATA" not in os.environ:
        sys.exit(__doc__)
    program = Path(sys.argv[1]).resolve() if sys.argv[1:] else ROOT / "gclust"
    with tempfile.TemporaryDirectory(prefix="gclust-complexes-") as name:
        main(Program(program), Path(os.environ["GCLUST_DATA"]) / "kinds", Path(name))
