"""The suite that sets directed, two-mode, signed and layered graphs beside leidenalg."""

from collections.abc import Callable

import numpy as np

from bench.graphs import MissingDataError, read_edges
from bench.session import Session, ours, peer

SNAPSHOTS = 20
COUPLED = "--layers 3 --ordered --coupling"


def arcs_of(bench: Session, pattern: str) -> np.ndarray:
    return read_edges(bench.graphs.public(pattern)[0])


def ratings(bench: Session) -> np.ndarray:
    return np.loadtxt(bench.graphs.public("kinds/bitcoin-alpha.csv")[0], np.int64, delimiter=",")


def aucs(bench: Session) -> np.ndarray:
    lines = bench.graphs.public("kinds/aucs.mpx")[0].read_text().split("#EDGES")[1].split()
    return np.unique([line.split(",") for line in lines], return_inverse=True)[1].reshape(-1, 3)


def planted_sequence(nodes: int = 1024) -> tuple[np.ndarray, np.ndarray]:
    """Edges with their snapshots, and each snapshot's clusters.

    Sixteen groups form eight pairs, each of which merges or splits now and then. A node has nine
    edges in a snapshot, of which half lead anywhere.
    """
    random = np.random.RandomState(1)
    groups = np.arange(nodes) * 16 // nodes
    merged = random.rand(8) < 0.5
    edges, truths = [], []
    for snapshot in range(SNAPSHOTS):
        merged ^= random.rand(8) < 0.12
        truth = np.where(merged[groups // 2], groups // 2 * 2, groups)
        tails = np.concatenate([np.arange(nodes), random.randint(nodes, size=nodes * 7 // 2)])
        near = np.searchsorted(truth, truth[tails]) + random.randint(
            np.bincount(truth)[truth[tails]]
        )
        heads = np.where(
            random.rand(len(tails)) < 0.5, near, random.randint(nodes, size=len(tails))
        )
        edges.append(np.stack([tails, heads, np.full(len(tails), snapshot)], axis=1))
        truths.append(truth)
    return np.concatenate(edges), np.array(truths)


def choose(bench: Session, name: str, make: Callable[[], np.ndarray]) -> bool:
    """Makes the graph the current one, with its nodes numbered from 0."""
    try:
        rows = make()
    except MissingDataError as missing:
        print(f"{name}: SKIPPED: {missing}", flush=True)
        return False
    path = bench.graphs.folder / f"{name}.plain.txt"
    if not path.exists():
        path.parent.mkdir(parents=True, exist_ok=True)
        rows[:, :2] = np.unique(rows[:, :2], return_inverse=True)[1].reshape(-1, 2)
        np.savetxt(path, rows, "%d")
    return any(bench.each(name))


def compare(bench: Session, kind: str, flags: str, best: float = 0, timed: bool = False) -> None:
    """`best` is the most that leidenalg is known to reach in several runs."""
    entries = [ours(f"cluster {flags}"), ours(f"pasco {flags}"), peer(f"leidenalg {kind}")]
    own, pasco, rival = bench.race(*entries, measures=["modularity"], scoring=flags.split())
    best = max(rival["modularity"], best)  # NaN, and so no target met, if the peer failed
    bench.check_quality(own, "modularity", best - 0.002, "leidenalg's best, less 0.002")
    bench.check_quality(pasco, "modularity", best, "leidenalg's best")
    if timed:
        (plain,) = bench.race(ours("cluster"))
        bench.check_speed(own, rival, 20)
        bench.check_time(own, plain, 1.5)


def recovery(bench: Session, truths: np.ndarray, coupling: float) -> float:
    """The mean AMI of the snapshots. Without coupling each is clustered by itself."""
    from sklearn.metrics import adjusted_mutual_info_score

    table = bench.gclust("cluster", bench.path, *COUPLED.split(), coupling).splitlines()[1:]
    found = np.loadtxt(table, np.int64)[:, 2].reshape(-1, SNAPSHOTS).T
    return float(np.mean([adjusted_mutual_info_score(*pair) for pair in zip(truths, found)]))


def kinds(bench: Session) -> None:
    """directed, two-mode, signed and layered graphs beside leidenalg"""
    if choose(bench, "email-arcs", lambda: arcs_of(bench, "graphs/email.txt")):
        compare(bench, "directed", "--directed", 0.43962)
    if choose(bench, "cnr-2000-arcs", lambda: arcs_of(bench, "graphs/cnr-2000.txt.xz")):
        compare(bench, "directed", "--directed", 0.92743, timed=True)
    if choose(bench, "marvel", lambda: arcs_of(bench, "kinds/marvel.txt.gz")):
        compare(bench, "directed", "--bipartite", 0.69504, timed=True)
    if choose(bench, "bitcoin-alpha", lambda: ratings(bench)):
        compare(bench, "signed", "--signed", 0.45936)
    if choose(bench, "aucs", lambda: aucs(bench)):
        compare(bench, "layers", "--layers 3", 0.48103)
    edges, truths = planted_sequence()
    if choose(bench, "snapshots", lambda: edges):
        compare(bench, "snapshots", f"{COUPLED} 1")
        label = "AMI of the snapshots with --coupling 1, against one at a time"
        bench.check(label, recovery(bench, truths, 1), "at least", recovery(bench, truths, 0))
