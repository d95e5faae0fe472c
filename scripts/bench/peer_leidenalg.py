"""leidenalg on each kind of graph, with its default of two iterations."""

from collections.abc import Callable
from typing import Any

import numpy as np


def leidenalg_peer(kind: str, path: str, _: int) -> Callable[[], Any]:
    """The snapshots are coupled in order, by ties of weight 1, and each has all the nodes."""
    import igraph
    import leidenalg

    def layer(nodes: int, edges: np.ndarray, weights: Any = None) -> Any:
        graph = igraph.Graph(nodes, edges.tolist(), edge_attrs={"weight": weights or 1})
        return graph.simplify(loops=False, combine_edges="sum" if weights else "first")

    def optimise(graphs: list[Any], signs: list[int], ties: Any = None) -> Any:
        parts = [leidenalg.RBConfigurationVertexPartition(one, weights="weight") for one in graphs]
        parts += [leidenalg.CPMVertexPartition(ties, resolution_parameter=0)] if ties else []
        optimiser = leidenalg.Optimiser()
        optimiser.set_rng_seed(1)
        optimiser.optimise_partition_multiplex(parts, signs + [1] * bool(ties))
        return parts[0].membership

    def directed() -> Any:
        graph = igraph.Graph.Read_Edgelist(path, directed=True)
        return leidenalg.find_partition(
            graph, leidenalg.ModularityVertexPartition, seed=1
        ).membership

    def layered() -> Any:
        rows = np.loadtxt(path, np.int64)
        nodes, edges, third = rows[:, :2].max() + 1, rows[:, :2], rows[:, 2]
        if kind == "signed":
            net = layer(nodes, edges, third.tolist())
            halves = [
                net.subgraph_edges(net.es.select(**{key: 0}), False)
                for key in ("weight_gt", "weight_lt")
            ]
            halves[1].es["weight"] = np.negative(halves[1].es["weight"]).tolist()
            return optimise(halves, [1, -1])
        numbers = np.unique(third)
        ties = None
        if kind == "snapshots":
            nodes, edges = nodes * len(numbers), edges * len(numbers) + third[:, None]
            ties = igraph.Graph(
                nodes, [(copy - 1, copy) for copy in range(nodes) if copy % len(numbers)]
            )
        labels = optimise(
            [layer(nodes, edges[third == one]) for one in numbers], [1] * len(numbers), ties
        )
        if not ties:
            return labels
        copies = ((*divmod(copy, len(numbers)), label) for copy, label in enumerate(labels))
        return "\n".join(["node\tlayer\tcluster", *("{}\t{}\t{}".format(*row) for row in copies)])

    return directed if kind == "directed" else layered
