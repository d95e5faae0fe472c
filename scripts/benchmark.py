#!/usr/bin/env python3
"""Time gclust beside its peers, and hold each figure against its target.

Run it as `make bench BENCH="SUITE... OPTION..."`. Public graphs come from $GCLUST_DATA. The exit
status is 1 if a program failed; a missed target is reported, and is no failure. Each result
replaces its like in the file of --json, and --update-docs shows all that the file holds.
"""

import argparse
import importlib.metadata
import os
import sys
import tempfile
import time
from collections import Counter
from functools import partial
from pathlib import Path

from bench import (
    bindings,
    complexes,
    kinds,
    machine,
    markov,
    methods,
    modularity,
    modules,
    points,
    report,
    rounds,
    shard,
    tables,
)
from bench.graphs import ROOT, Graphs, MissingDataError
from bench.program import Program, ProgramError
from bench.results import Results
from bench.session import Session

SUITES = {
    suite.__name__: suite
    for suite in (
        modularity.modularity,
        rounds.records,
        rounds.rounds,
        rounds.coarsening,
        methods.paris,
        methods.bec2,
        methods.scores,
        methods.consensus,
        methods.spectral,
        modules.infomap,
        markov.mcl,
        kinds.kinds,
        complexes.complexes,
        machine.loading,
        machine.threads,
        machine.serial,
        machine.scale,
        shard.shard,
        points.knn,
        points.knn_scale,
        bindings.python,
    )
}


def parse_arguments() -> argparse.Namespace:
    parser = argparse.ArgumentParser(
        description=__doc__,
        epilog="suites:\n" + "\n".join(f"  {n:<11} {s.__doc__}" for n, s in SUITES.items()),
        formatter_class=argparse.RawDescriptionHelpFormatter,
    )
    add = parser.add_argument
    folder = os.environ.get("BENCH_GRAPHS", ROOT / "build/graphs")
    add(
        "suites",
        nargs="*",
        metavar="SUITE",
        help="default: all but shard and the two of scale; or 'all', or 'none'",
    )
    add("--graphs", default="", metavar="A,B", help="keep only these of the suites' graphs")
    add("--instead", default="", metavar="A,B", help="time these graphs in place of the usual")
    add("--threads", type=int, default=2, help="for gclust and the peers (2)")
    add("--repeats", type=int, default=5, help="the most runs of each program (5)")
    add("--peers", default="", metavar="A,B", help="run only peers so named; others' figures stay")
    add("--peer-repeats", type=int, default=5, help="the most runs of each peer (5)")
    add("--budget", type=float, default=5, help="repeat no program past so many seconds (5)")
    add("--limit", type=float, default=120, help="stop a run after so many seconds (120)")
    add("--gclust", type=Path, default=ROOT / "gclust", help="the program to time")
    add("--baseline", type=Path, metavar="GCLUST", help="release 1.0.0, for the targets it sets")
    add("--folder", type=Path, default=folder, help="of graphs ($BENCH_GRAPHS or build/graphs)")
    add("--json", type=Path, default=ROOT / "build/bench.json", help="the results to update")
    add("--update-docs", action="store_true", help="renew the manual's tables and its picture")
    add("--manual", type=Path, default=ROOT, metavar="FOLDER", help="of README.md and docs/")
    arguments = parser.parse_args()
    for name in set(arguments.suites) - {*SUITES, "all", "none"}:
        parser.error(f"no suite is called {name}")
    if min(arguments.threads, arguments.repeats, arguments.peer_repeats) < 1:
        parser.error("--threads, --repeats and --peer-repeats take at least 1")
    return arguments


def describe_setting(bench: Session) -> dict[str, str]:
    lines = Path("/proc/cpuinfo").read_text().splitlines()
    model = next((line.split(": ")[1] for line in lines if line.startswith("model name")), "CPU")
    versions = {found.name: found.version for found in importlib.metadata.distributions()}
    peers = ["igraph", "networkit", "leidenalg", "infomap", "pynndescent"]
    peers += ["scikit-learn", "scikit-network"]
    return {
        "Machine": f"{model}, {len(os.sched_getaffinity(0))} cores; {bench.threads} threads",
        "Peers": ", ".join(f"{name} {versions[name]}" for name in peers if name in versions),
    }


def run_suites(bench: Session, names: list[str]) -> None:
    bench.results.setting = describe_setting(bench)
    for name in names:
        print(f"\n== {name}: {SUITES[name].__doc__}", flush=True)
        bench.suite, start = name, time.perf_counter()
        try:
            SUITES[name](bench)
        except (ProgramError, MissingDataError) as error:
            print(f"FAILED: {error}")
            bench.failures += 1
        print(f"({name} took {time.perf_counter() - start:.0f} s)")
    print()
    for target in bench.targets:
        if target.verdict != "met":
            print(report.target_line(target))
    count = Counter(target.verdict.lower() for target in bench.targets)
    print(", ".join(f"{count[verdict]} {verdict}" for verdict in ("met", "missed", "not measured")))


def main() -> int:
    options = parse_arguments()
    chosen = options.suites or set(SUITES) - {"scale", "knn_scale", "shard"}
    names = [name for name in SUITES if name in chosen or "all" in chosen]
    data = os.environ.get("GCLUST_DATA")
    options.json.parent.mkdir(parents=True, exist_ok=True)
    results = Results.load(options.json)
    with tempfile.TemporaryDirectory(prefix="gclust-bench-") as scratch:
        bench = Session(
            gclust=Program(options.gclust.resolve()),
            graphs=Graphs(options.folder, Path(data) if data else None),
            scratch=Path(scratch),
            results=results,
            threads=options.threads,
            repeats=options.repeats,
            budget=options.budget,
            limit=options.limit,
            only=options.graphs.replace(",", " ").split(),
            instead=options.instead.replace(",", " ").split(),
            peers=options.peers.replace(",", " ").split(),
            peer_repeats=options.peer_repeats,
            baseline=options.baseline and options.baseline.resolve(),
        )
        if names:
            run_suites(bench, names)
    if options.update_docs:
        report.rewrite(options.manual, partial(tables.render, results))
        if results.of("modularity"):
            modularity.plot(results, options.manual / "docs/time-quality.png")
    return 1 if bench.failures else 0


if __name__ == "__main__":
    sys.exit(main())
