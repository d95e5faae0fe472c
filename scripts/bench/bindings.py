"""The suite of the Python module."""

import importlib
import json
import os
import sys
import time
from typing import Any

import numpy as np

from bench.graphs import ROOT
from bench.results import Measurement
from bench.session import Session

EDGES = 1_000_000


def blocks(nodes: int) -> Any:
    """A symmetric, weighted matrix. A fifth of its edges leave their block of 100 nodes."""
    from scipy import sparse

    rng = np.random.default_rng(1)
    rows = rng.integers(nodes, size=EDGES)
    near = rows - rows % 100 + rng.integers(100, size=EDGES)
    columns = np.where(rng.random(EDGES) < 0.8, near, rng.integers(nodes, size=EDGES))
    half = sparse.csr_array((0.5 + rng.random(EDGES), (rows, columns)), (nodes, nodes))
    return half + half.T


def python(bench: Session) -> None:
    """what the Python module adds, on a million edges in a SciPy matrix"""
    sys.path.insert(0, str(ROOT / "scripts/python"))
    os.environ["GCLUST"] = str(bench.gclust.path)
    gclust = importlib.import_module("gclust")
    stats = bench.scratch / "stats.json"
    for nodes in (100_000, 1_000_000):
        bench.graph, matrix = f"blocks-{nodes}", blocks(nodes)
        call = Measurement(bench.suite, bench.graph, "gclust.cluster")
        added: list[float] = []
        while len(added) < bench.repeats and sum(call.times) <= bench.budget:
            start = time.perf_counter()
            gclust.cluster(matrix, threads=bench.threads, stats=stats)
            call.times.append(time.perf_counter() - start)
            added.append(call.times[-1] - json.loads(stats.read_text())["seconds"])
        call.quality["added s"] = float(np.median(added))
        bench.record(call)
        bench.check(f"{call.label}: seconds beyond the program's", call["added s"], "at most", 0.5)
