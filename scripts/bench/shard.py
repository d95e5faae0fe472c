"""The suite on a graph that is split over MPI ranks."""

import os
import shutil
from pathlib import Path

from bench.graphs import ROOT, MissingDataError
from bench.session import Entry, Session, ours


def on_ranks(count: int) -> Entry:
    program = Path(os.environ.get("GCLUST_MPI", ROOT / "build/release/mpi/gclust"))
    if not (program.exists() and shutil.which("mpirun")):
        raise MissingDataError("no mpirun or no MPI build: run 'make MPI=1', or set GCLUST_MPI")
    launcher = ["mpirun", "--allow-run-as-root", "--oversubscribe", "--bind-to", "none"]
    return Entry(
        f"gclust cluster --shard, {count} ranks",
        ["cluster", "--shard"],
        threads=1,
        program=program,
        launcher=[*launcher, "-n", count],
    )


def shard(bench: Session) -> None:
    """one process beside 2 and 4 ranks of one thread, with the memory of the largest"""
    for name in bench.each("ssbm-1m", "ssbm-10m", replaceable=True):
        entries = ours("cluster", threads=2), on_ranks(2), on_ranks(4)
        whole, two, four = bench.race(*entries, measures=["modularity"], patience=5)
        bench.check_time(two, whole, 2)
        bench.check_quality(four, "modularity", whole["modularity"] - 0.002, "one process")
        if name == "ssbm-10m":
            share = four.memory / whole.memory
            bench.check(f"{four.label}: memory over that of one process", share, "at most", 0.4)
