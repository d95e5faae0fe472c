"""The suite that compares methods with the known protein complexes of yeast."""

from bench.results import Measurement
from bench.session import Session

COMMANDS = (
    "cluster -m mcl",
    "bec2",
    "bec2 --overlap same",
    "cluster -m cpm --resolution 0.3",
    "cluster",
)
LEAST_SIZE = 3  # of a complex, and of a cluster


def read_groups(text: str, proteins: set[str]) -> list[set[str]]:
    groups = [proteins & set(line.split()) for line in text.splitlines()]
    return [group for group in groups if len(group) >= LEAST_SIZE]


def share_matched(groups: list[set[str]], others: list[set[str]]) -> float:
    """The share of the groups that have a Jaccard index of at least one half with another."""
    found = [any(2 * len(one & other) >= len(one | other) for other in others) for one in groups]
    return sum(found) / len(found)


def complexes(bench: Session) -> None:
    """how many of yeast's known complexes each method finds; nothing is timed"""
    (graph,) = bench.graphs.public("kinds/collins2007.txt")
    proteins = {name for line in graph.read_text().splitlines() for name in line.split()[:2]}
    known = read_groups(bench.graphs.public("kinds/cyc2008.txt")[0].read_text(), proteins)
    for line in COMMANDS:
        clusters = read_groups(bench.gclust(*line.split(), graph, "--to", "clusters"), proteins)
        quality: dict[str, float] = {
            "Clusters": len(clusters),
            "Complexes matched, %": round(100 * share_matched(known, clusters)),
            "Clusters that match, %": round(100 * share_matched(clusters, known)),
        }
        bench.record(Measurement(bench.suite, "collins2007", f"gclust {line}", quality=quality))
