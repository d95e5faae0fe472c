#!/usr/bin/env python3
"""Reproduce each paper's central result with gclust, and plot it beside what the paper gives.

Run it as `make papers PAPERS="EXPERIMENT... OPTION..."`. Public graphs come from $GCLUST_DATA.
Each experiment prints a Markdown table and writes a PNG.
"""

import argparse
import os
import sys
import tempfile
from pathlib import Path

from bench import papers_others, papers_pasco, report
from bench.graphs import ROOT, Graphs, MissingDataError
from bench.program import Program, ProgramError
from bench.study import Study

EXPERIMENTS = {
    "coarsening": papers_pasco.coarsening,
    "recovery": papers_pasco.recovery,
    "speed": papers_pasco.speed,
    "paris": papers_others.paris,
    "bec": papers_others.bec,
    "bec2": papers_others.bec2,
    "consensus": papers_others.consensus,
}


def parse_arguments() -> argparse.Namespace:
    listing = "\n".join(f"  {name:<11} {run.__doc__}" for name, run in EXPERIMENTS.items())
    parser = argparse.ArgumentParser(
        description=__doc__,
        epilog=f"experiments:\n{listing}",
        formatter_class=argparse.RawDescriptionHelpFormatter,
    )
    add = parser.add_argument
    folder = os.environ.get("BENCH_GRAPHS", ROOT / "build/graphs")
    add("experiments", nargs="*", metavar="EXPERIMENT", help="default: all")
    add("--full", action="store_true", help="10 graphs for each point, and k = 1000: slow")
    add("--out", type=Path, default=ROOT / "build/papers", help="of the plots (build/papers)")
    add("--update-docs", action="store_true", help="renew the manual's tables")
    add("--gclust", type=Path, default=ROOT / "gclust", help="the program to run")
    add("--folder", type=Path, default=folder, help="of graphs ($BENCH_GRAPHS or build/graphs)")
    arguments = parser.parse_args()
    for name in set(arguments.experiments) - set(EXPERIMENTS):
        parser.error(f"no experiment is called {name}")
    return arguments


def main() -> int:
    options = parse_arguments()
    data = os.environ.get("GCLUST_DATA")
    graphs = Graphs(options.folder, Path(data) if data else None)
    options.out.mkdir(parents=True, exist_ok=True)
    status, tables = 0, {}
    for name in options.experiments or EXPERIMENTS:
        print(f"## {EXPERIMENTS[name].__doc__}\n", flush=True)
        with tempfile.TemporaryDirectory(prefix="gclust-papers-") as scratch:
            study = Study(Program(options.gclust.resolve()), graphs, Path(scratch), options.full)
            try:
                canvas, table = EXPERIMENTS[name](study)
                print(table, end="", flush=True)
                report.save(canvas, options.out / f"paper-{name}.png")
                tables[f"paper-{name}"] = table
            except MissingDataError as missing:
                print(f"SKIPPED: {missing}\n")
            except ProgramError as error:
                print(f"FAILED: {error}\n")
                status = 1
    if options.update_docs:
        report.rewrite(ROOT, lambda name, _: tables.get(name, ""))
    print(f"The plots are in {options.out}.")
    return status


if __name__ == "__main__":
    sys.exit(main())
