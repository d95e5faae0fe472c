"""The suites that set each method beside its peers."""

import statistics
from collections.abc import Iterator
from pathlib import Path

import numpy as np

from bench.graphs import write_labels, write_lfr
from bench.program import Program
from bench.results import Measurement
from bench.session import Entry, Session, ours, peer

# Table 5 of Bonald et al.
DASGUPTA = {
    "openstreet": 0.0102,
    "openflights": 0.130,
    "facebook": 0.0469,
    "wikipedia-schools": 0.402,
    "dblp": 0.110,
}

# The least F-score at each scale, without overlaps and with them.
FSCORES: dict[str, dict[float, tuple[float, float | None]]] = {
    "email": {0.3: (0.5746, 0.677), 0.5: (0.4718, 0.601), 0.7: (0.4762, 0.624)},
    "facebook": {0.3: (0.7215, 0.808), 0.5: (0.6606, 0.747), 0.7: (0.7061, 0.784)},
    "enron": {0.5: (0.3812, 0.638)},
    "dblp": {0.3: (0.773, 0.945), 0.5: (0.610, 0.825), 0.7: (0.565, 0.765)},
    "gowalla": {0.3: (0.516, None), 0.5: (0.388, None), 0.7: (0.371, None)},
}
DISTANCES = ("vi", "split_join", "rand_distance")


def dasgupta(gclust: Program, graph: Path, scratch: Path) -> float:
    gclust("paris", graph, "--tree", scratch / "tree.tsv")
    return gclust.scores(graph, "--tree", scratch / "tree.tsv")[0]["dasgupta"]


def paris(bench: Session) -> None:
    """paris beside scikit-network, its growth on hubs, and Dasgupta's cost"""
    for name in bench.each("dblp", "gowalla", replaceable=True):
        own, rival = bench.race(ours("paris"), peer("scikit-network Paris"))
        bench.check_speed(own, rival, 100 if name == "gowalla" else 30)
        if name == "dblp":
            label = "gclust paris: memory over that of scikit-network"
            bench.check(label, own.memory / rival.memory, "at most", 1 / 3)
    for easy, hard, times in ("path-1m", "star-1m", 3), ("hubs-100k", "hubs-1m", 15):
        runs = [bench.race(ours("paris"))[0] for _ in bench.each(easy, hard)]
        if len(runs) == 2:
            bench.check_time(runs[1], runs[0], times)
    for name in bench.each(*DASGUPTA):
        cost = dasgupta(bench.gclust, bench.graphs.original(name), bench.scratch)
        bench.check("gclust paris: Dasgupta's cost", cost, "at most", 1.08 * DASGUPTA[name])


def bec2(bench: Session) -> None:
    """bec2 beside igraph's Louvain, its F-scores, and the papers' own methods"""
    for _ in bench.each("dblp", "gowalla", "hubs-1m", replaceable=True):
        entries = ours("bec2"), ours("bec2 --overlap 0.5"), peer("igraph Louvain")
        plain, overlapping, louvain = bench.race(*entries, measures=["fscore"])
        bench.check_speed(plain, louvain, 4)
        bench.check_time(overlapping, plain, 5)
    result = bench.scratch / "clusters.tsv"
    for name in bench.each(*FSCORES):
        for scale, floors in FSCORES[name].items():
            for extra, least in zip(("", f" --overlap {scale}"), floors):
                if least:
                    line = f"bec2 -s {scale}{extra}"
                    bench.gclust(*line.split(), bench.path, "-o", result)
                    found = bench.gclust.scores(bench.path, result, "-s", scale)[0]["fscore"]
                    bench.check(f"gclust {line}: fscore", found, "at least", least)
    for _ in bench.each("dblp"):
        entries_of_papers = ours("bec2 -m mmm -s 0.5"), ours("bec2 -m bec -s 0.3")
        runs = bench.race(*entries_of_papers, measures=["precision", "recall"])
        for run, (precision, recall) in zip(runs, ((0.82, 0.48), (0.96, 0.40))):
            gap = max(abs(run["precision"] - precision), abs(run["recall"] - recall))
            bench.check(f"{run.label}: distance from the paper's P and R", gap, "at most", 0.01)
        bench.check(f"{runs[1].label}: seconds", runs[1].seconds, "at most", 10)


def scores(bench: Session) -> None:
    """the AMI of two fine partitions beside scikit-learn"""
    items = np.arange(200_000)
    graph = bench.scratch / "items.txt"
    graph.write_text("".join(f"{item}\n" for item in range(len(items))))
    first, second = (write_labels(bench.scratch / f"{k}.tsv", items % k) for k in (1600, 1400))
    bench.graph = "200k-items"
    own, rival = ours("score", first, "--truth", second), peer("scikit-learn AMI")
    own.file = rival.file = graph
    runs = bench.race(own, rival)
    bench.check_speed(runs[0], runs[1], 100)
    gap = abs(bench.gclust.scores(graph, first, "--truth", second)[0]["ami"] - 0.583784561)
    bench.check("gclust score: error of the AMI, in billionths", gap * 1e9, "at most", 1)


def distances_to_truth(
    gclust: Program, graph: Path, truth: Path, inputs: list[Path], *options: str
) -> dict[str, dict[str, float]]:
    """How far from the truth the mean input lies, and the inputs' consensus."""
    result = truth.with_name("consensus.tsv")
    gclust("consensus", graph, *inputs, *options, "-o", result)
    *given, merged = gclust.scores(graph, *inputs, result, "--truth", truth)
    return {
        "mean input": {key: statistics.mean(row[key] for row in given) for key in DISTANCES},
        "consensus": {key: merged[key] for key in DISTANCES},
    }


def louvain_ensembles(
    gclust: Program, scratch: Path, seed: int
) -> Iterator[tuple[float, Path, Path, Path]]:
    """LFR graphs of rising mixing, each with its truth and 16 runs of Louvain."""
    for mixing in 0.1, 0.2, 0.3, 0.4, 0.5, 0.6, 0.7:
        graph, truth = write_lfr(scratch, mixing, seed)
        gclust("cluster", graph, "-m", "louvain", "--runs", 16, "-o", scratch / "runs.tsv")
        yield mixing, graph, truth, scratch / "runs.tsv"


def published_ensembles(bench: Session) -> None:
    for name in bench.each("enron", "lfr"):
        inputs = bench.graphs.public(f"ensembles/{name}/run.*")
        rivals = [peer("igraph 16 Leiden runs")] if name == "enron" else []
        own, *slow = bench.race(ours("consensus", *inputs), *rivals)
        rows = bench.gclust.scores(bench.path, *inputs, "--truth", bench.output(own.label))
        pairs = sum(row["mirkin"] for row in rows)
        most = 369_000_000 if name == "enron" else 22_731_071
        bench.check("gclust consensus: disagreeing pairs", pairs, "at most", most)
        for rival in slow:
            bench.check_speed(own, rival, 8)


def consensus_of(bench: Session, runs: int) -> tuple[Measurement, Measurement]:
    (made,) = bench.race(ours(f"cluster --runs {runs}"))
    entry = Entry(f"gclust consensus of {runs}", ["consensus", bench.output(made.label)])
    return made, bench.race(entry)[0]


def consensus(bench: Session) -> None:
    """consensus on published ensembles, its growth, and its distance to the truth"""
    published_ensembles(bench)
    for _ in bench.each("dblp", "ssbm-1m", replaceable=True):
        made, merged = consensus_of(bench, 16)
        bench.check_time(merged, made, 1)
    for _ in bench.each("openstreet"):
        few, many = consensus_of(bench, 100)[1], consensus_of(bench, 1000)[1]
        bench.check_time(many, few, 15)
        bench.check(
            f"{many.label}: memory over that of 100", many.memory / few.memory, "at most", 15
        )
    for mixing, graph, truth, runs in louvain_ensembles(bench.gclust, bench.scratch, 1):
        for label, quality in distances_to_truth(bench.gclust, graph, truth, [runs]).items():
            bench.record(Measurement(bench.suite, f"LFR mu={mixing}", label, quality=quality))


def race_to_truth(bench: Session, *entries: Entry) -> list[Measurement]:
    scoring = "--truth", bench.graphs.truth(bench.graph)
    return bench.race(*entries, measures=["ami", "ami_max"], scoring=scoring)


def spectral(bench: Session) -> None:
    """spectral clustering, alone and under pasco, beside scikit-learn; the block model"""
    pasco: dict[int, Measurement] = {}
    for k, times, authors in (20, 3, 0.84), (100, 10, 0.91):
        for _ in bench.each(f"ssbm-k{k}"):
            lines = f"pasco -k {k}", f"pasco -k {k} --no-refine", f"cluster -m spectral -k {k}"
            entries = *map(ours, lines), peer("scikit-learn spectral", k)
            pasco[k], unrefined, direct, rival = race_to_truth(bench, *entries)
            bench.check_quality(pasco[k], "ami", 0.99)
            bench.check_speed(pasco[k], rival, times)
            bench.check_quality(unrefined, "ami_max", authors - 0.02, "the authors' code - 0.02")
            bench.check_quality(direct, "ami", rival["ami"] - 0.001, "scikit-learn - 0.001")
            bench.check_speed(direct, rival, 3)
    for _ in bench.each("ssbm-k1000"):
        runs = race_to_truth(bench, ours("pasco -k 1000"), ours("pasco -m csc -k 1000"))
        good = [run for run in runs if run["ami"] >= 0.97]
        best = min(good, key=lambda run: run.seconds, default=runs[0])
        bench.check("gclust pasco -k 1000, spectral or csc: ami", best["ami"], "at least", 0.97)
        if 100 in pasco:
            label = "gclust pasco -k 1000, spectral or csc: time over that of ssbm-k100"
            bench.check(label, best.seconds / pasco[100].seconds, "at most", 20)
    for _ in bench.each("ssbm-k20"):
        for run in race_to_truth(bench, ours("cluster -m sbm"), ours("pasco -m sbm")):
            bench.check_quality(run, "ami", 0.98)
