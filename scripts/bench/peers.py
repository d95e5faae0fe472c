"""Runs one peer: python -m bench.peers NAME GRAPH OUTPUT STATS [K].

The clock starts after the imports, covers loading and computing, and stops before the result is
written. Each peer reads with the fastest reader that we found for it.
"""

import json
import os
import random
import signal
import sys
import time
from collections.abc import Callable
from pathlib import Path
from typing import Any

import numpy as np

from bench.graphs import write_labels
from bench.peer_leidenalg import leidenalg_peer

Work = Callable[[], Any]  # returns the nodes' labels, a tree, or a score


def igraph_peer(method: str, path: str, _: int) -> Work:
    import igraph

    igraph.set_random_number_generator(None)  # its own, which is faster than a call into Python

    def work() -> Any:
        graph = igraph.Graph.Read_Edgelist(path, directed=False)
        if method == "load":
            return graph.ecount()
        if method == "Louvain":
            return graph.community_multilevel().membership
        for _ in range(16 if method == "16 Leiden runs" else 1):
            found = graph.community_leiden(objective_function="modularity", n_iterations=2)
        return found.membership

    return work


def networkit_peer(method: str, path: str, _: int) -> Work:
    import networkit

    networkit.setNumberOfThreads(int(os.environ["OMP_NUM_THREADS"]))
    networkit.setSeed(1, True)

    def work() -> Any:
        graph = networkit.graphio.SNAPGraphReader(False, False).read(path)
        return getattr(networkit.community, method)(graph).run().getPartition().getVector()

    return work


def matrix_reader() -> Callable[[str], Any]:
    from scipy.sparse import csr_matrix

    def read(path: str) -> Any:
        tails, heads = np.loadtxt(path, dtype=np.int32).T
        nodes = max(tails.max(), heads.max()) + 1
        half = csr_matrix((np.ones(len(tails)), (tails, heads)), shape=(nodes, nodes))
        return half + half.T

    return read


def scikit_network_peer(_: str, path: str, __: int) -> Work:
    from sknetwork.hierarchy import Paris

    read = matrix_reader()
    return lambda: Paris().fit_predict(read(path))


def scikit_learn_peer(method: str, path: str, clusters: int) -> Work:
    from sklearn.cluster import spectral_clustering
    from sklearn.metrics import adjusted_mutual_info_score

    if method == "AMI":
        items = np.arange(200_000)
        return lambda: adjusted_mutual_info_score(items % 1600, items % 1400)
    read = matrix_reader()
    return lambda: spectral_clustering(
        read(path),
        n_clusters=clusters,
        eigen_solver="lobpcg",
        assign_labels="cluster_qr",
        random_state=1,
    )


LIBRARIES = {
    "igraph": igraph_peer,
    "leidenalg": leidenalg_peer,
    "NetworKit": networkit_peer,
    "scikit-network": scikit_network_peer,
    "scikit-learn": scikit_learn_peer,
}


def peak_memory() -> int:
    lines = Path("/proc/self/status").read_text().splitlines()
    return next(1024 * int(line.split()[1]) for line in lines if line.startswith("VmHWM:"))


def main(name: str, graph: str, output: str, stats: str, clusters: str = "0") -> None:
    random.seed(1)
    library, method = name.split(" ", 1)
    work = LIBRARIES[library](method, graph, int(clusters))
    signal.setitimer(signal.ITIMER_REAL, float(os.environ.get("BENCH_LIMIT", 0)))
    start = time.perf_counter()
    result = work()
    signal.alarm(0)
    figures = {"seconds": time.perf_counter() - start, "peak_memory_bytes": peak_memory()}
    Path(stats).write_text(json.dumps(figures))
    if np.ndim(result) == 1:
        write_labels(Path(output), np.asarray(result))
    elif np.ndim(result) == 2:
        header = "left\tright\theight\tsize"
        np.savetxt(output, result, "%d\t%d\t%.17g\t%d", header=header, comments="")
    else:
        Path(output).write_text(f"{result}\n")


if __name__ == "__main__":
    main(*sys.argv[1:])
