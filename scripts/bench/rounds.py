"""The suites of pasco's rounds: against the best known modularity, and against plain runs."""

import statistics
import time
from pathlib import Path

from bench.results import Measurement
from bench.session import Entry, Session, ours

SMALL_EDGES = 30_000
EQUAL_SECONDS = 10


def on_file(line: str, graph: Path) -> Entry:
    entry = ours(line)
    entry.file = graph
    return entry


def run_against_record(bench: Session, graph: Path, record: float, line: str) -> Measurement:
    """Its `gap` to the record is in units of 0.00001."""
    (run,) = bench.race(on_file(line, graph))
    found = bench.gclust.scores(graph, bench.output(run.label))[0]["modularity"]
    run.quality["gap"] = (record - found) * 1e5
    bench.record(run)
    return run


def records(bench: Session) -> None:
    """pasco against the best known modularity of DIMACS graphs"""
    (table,) = bench.graphs.public("records/records.tsv")
    left = []
    for name, best in (line.split() for line in table.read_text().splitlines()[1:]):
        if bench.only and name not in bench.only:
            continue
        bench.graph, graph = name, table.with_name(f"{name}.graph")
        small = int(graph.read_text().split(maxsplit=2)[1]) < SMALL_EDGES
        lines = ["cluster", "pasco", f"pasco --time {10 if small else 60}"]
        cluster, pasco, longest = (
            run_against_record(bench, graph, float(best), line) for line in lines
        )
        bench.check("gclust pasco: seconds", pasco.seconds, "at most", max(1, 5 * cluster.seconds))
        bench.check(f"{longest.label}: gap", longest["gap"], "at most", 1 if small else 10)
        if cluster["gap"] > 1:
            left.append(pasco["gap"] / cluster["gap"])
    if left and not bench.only:
        bench.graph = "all"
        bench.check("gclust pasco: share of cluster's gap", statistics.mean(left), "at most", 0.5)


def timed(bench: Session, label: str, seconds: float, partitions: Path) -> Measurement:
    best = max(scores["modularity"] for scores in bench.gclust.scores(bench.path, partitions))
    run = Measurement(bench.suite, bench.graph, label, [seconds], quality={"modularity": best})
    bench.record(run)
    return run


def best_of_runs(bench: Session) -> Measurement:
    """Several runs at a time, as they scale better side by side than one does."""
    tables: list[str] = []
    start, count = time.perf_counter(), 4 * bench.threads
    while time.perf_counter() - start < EQUAL_SECONDS:
        runs = f"{len(tables) * count + 1}-{(len(tables) + 1) * count}"
        tables.append(bench.gclust("cluster", bench.path, "--runs", runs, "-t", bench.threads))
    seconds, result = time.perf_counter() - start, bench.scratch / "runs.tsv"
    result.write_text("".join(tables))
    return timed(bench, "gclust cluster --runs, the best", seconds, result)


def repeated_starts(bench: Session, one: Measurement) -> Measurement:
    result, start = bench.scratch / "again.tsv", time.perf_counter()
    previous, seed = bench.output(one.label), 0
    while time.perf_counter() - start < EQUAL_SECONDS:
        options = ["--init", previous, "--seed", seed, "-t", bench.threads]
        result.write_text(bench.gclust("cluster", bench.path, *map(str, options)))
        previous, seed = result, seed + 1
    return timed(bench, "gclust cluster --init, repeated", time.perf_counter() - start, result)


def rounds(bench: Session) -> None:
    """what each stage of pasco adds, and its rounds against plain runs at equal time"""
    for _ in bench.each("dblp", "gowalla", replaceable=True):
        lines = ["cluster", "pasco --no-refine", "pasco -R 1", "pasco"]
        entries = map(ours, [*lines, f"pasco --time {EQUAL_SECONDS}"])
        runs = bench.race(*entries, measures=["modularity"])
        cluster, longest = runs[0], runs[-1]
        if bench.graph == "dblp":
            bench.check_quality(runs[1], "modularity", 0.77)
        for rival in best_of_runs(bench), repeated_starts(bench, cluster):
            bench.check_quality(longest, "modularity", rival["modularity"], rival.label)


def coarsening(bench: Session) -> None:
    """for which base methods pasco saves time"""
    methods = ["spectral -k 200", "csc -k 200", "walktrap", "fast-greedy", "label-propagation"]
    for _ in bench.each("cora", replaceable=True):
        for method in [*methods, "infomap", "mcl", "sbm"]:
            entries = ours(f"cluster -m {method}"), ours(f"pasco -m {method}")
            bench.race(*entries, measures=["modularity"])
