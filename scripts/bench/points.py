"""The suites of `gclust knn`. Peers run in this process, and their clocks cover only the search."""

import time
from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np

from bench.results import Measurement
from bench.session import Entry, Session

K = 15


def mixture(bench: Session, count: int) -> Path:
    """30 Gaussians in 50 dimensions, whose spread falls from axis to axis as after PCA."""
    bench.graph = f"gaussians-{count}"
    path = bench.graphs.folder / f"{bench.graph}.npy"
    if not path.exists():
        rng = np.random.default_rng(1)
        points = 2 * rng.standard_normal((30, 50), np.float32)[rng.integers(30, size=count)]
        points += rng.standard_normal((count, 50), np.float32)
        path.parent.mkdir(parents=True, exist_ok=True)
        np.save(path, points * np.float32(0.9) ** np.arange(50, dtype=np.float32))
    return path


def own(bench: Session, path: Path, *words: str) -> Measurement:
    return bench.race(Entry(" ".join(["gclust knn", *words]), ["knn", *words], file=path))[0]


def rival(bench: Session, label: str, search: Callable[[], Any]) -> tuple[Measurement, Any]:
    from threadpoolctl import threadpool_limits

    with threadpool_limits(bench.threads):
        start = time.perf_counter()
        result = search()
        found = Measurement(bench.suite, bench.graph, label, [time.perf_counter() - start])
    bench.record(found)
    return found, result


def brute_force(points: Any, queries: Any = None) -> Any:
    """Without queries, a point is not its own neighbour."""
    from sklearn.neighbors import NearestNeighbors

    search = NearestNeighbors(n_neighbors=K + (queries is not None), algorithm="brute")
    return search.fit(points).kneighbors(queries)


def listed(bench: Session, run: Measurement, column: int) -> Any:
    return np.loadtxt(bench.output(run.label), skiprows=1, usecols=column).reshape(-1, K)


def recall(points: Any, lists: Any) -> float:
    rows = np.arange(0, len(points), len(points) // 2000)
    truth = brute_force(points, points[rows])[1][:, 1:]
    return float(np.mean([np.isin(true, lists[row]) for row, true in zip(rows, truth)]))


def check_exact(bench: Session, path: Path, points: Any, *words: str) -> None:
    brute_force(points[:100])  # so that its import is not timed
    run = own(bench, path, "--exact", "--neighbours", *words)
    peer, (distances, _) = rival(bench, "scikit-learn", partial(brute_force, points))
    bench.check_speed(run, peer, 1)
    agreeing = np.isclose(listed(bench, run, 2), distances, rtol=1e-5).mean()
    bench.check(f"{run.label}: share of scikit-learn's distances", agreeing, "at least", 1)


def knn(bench: Session) -> None:
    """knn beside scikit-learn's brute force and PyNNDescent"""
    from pynndescent import NNDescent

    path = mixture(bench, 50_000)
    check_exact(bench, path, np.load(path))
    path = mixture(bench, 200_000)
    points = np.load(path)
    descend = partial(NNDescent, n_neighbors=K + 1, n_jobs=bench.threads)
    descend(points[:5000])  # compiles it
    peer, lists = rival(bench, "PyNNDescent", lambda: descend(points).neighbor_graph[0])
    bench.check_speed(own(bench, path), peer, 3)
    run = own(bench, path, "--neighbours")
    for found, neighbours in (peer, lists), (run, listed(bench, run, 1)):
        found.quality["recall"] = recall(points, neighbours)
        bench.record(found)
    bench.check_quality(run, "recall", 0.98)
    bench.graph = "mnist5k"
    (path,) = bench.graphs.public("kinds/mnist5k.csv.gz")
    check_exact(bench, path, np.loadtxt(path, delimiter=",")[:, :784], "--columns", "1-784")


def knn_scale(bench: Session) -> None:
    """knn on 200,000 and 2,000,000 points"""
    small, large = (own(bench, mixture(bench, count)) for count in (200_000, 2_000_000))
    bench.check_time(large, small, 15)
    bench.check(f"{large.label}: MB", large.memory, "at most", 3000)
