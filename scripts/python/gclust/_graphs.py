"""Saves any of the caller's graphs in a file, and adds the options that it implies."""

from __future__ import annotations

import json
import math
import os
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any, Callable

from ._matrices import BY_POSITION, is_matrix, row_names, save_adjacency, save_cells
from ._names import Names, Saved, is_a, layer_names
from ._process import InputError, is_list, is_path, warn
from ._tables import Edges, is_adjacency, save_edges, save_frame, save_tuples


@dataclass
class Network:
    """A graph of NetworkX or igraph. An attribute is None for a node or edge that lacks it."""

    nodes: Names
    pairs: Sequence[tuple[int, int]]  # of positions
    directed: bool
    parallel: bool  # edges may repeat
    sides: Sequence[Any]
    attribute: Callable[[Any], Sequence[Any]]  # of each edge


def of_networkx(graph: Any) -> Network:
    position = {node: at for at, node in enumerate(graph)}
    return Network(
        Names(list(position)),
        [(position[source], position[target]) for source, target in graph.edges()],
        graph.is_directed(),
        graph.is_multigraph(),
        [data.get("bipartite") for _, data in graph.nodes(data=True)],
        lambda key: [data.get(key) for _, _, data in graph.edges(data=True)],
    )


def of_igraph(graph: Any, options: dict[str, Any]) -> Network:
    known = graph.vs.attributes()
    key = options.pop("node_names", "name" if "name" in known else "id")
    if key != "id" and key not in known:
        raise InputError(f"node_names: the vertices have no attribute {key!r}")
    count = graph.vcount()
    return Network(
        Names(range(count)) if key == "id" else Names.distinct(graph.vs[key], BY_POSITION),
        graph.get_edgelist(),
        graph.is_directed(),
        graph.has_multiple(),
        graph.vs["type"] if "type" in known else [None] * count,
        lambda key: graph.es[key] if key in graph.es.attributes() else [None] * graph.ecount(),
    )


def weights_of(network: Network, options: dict[str, Any]) -> list[float] | None:
    """Parallel edges add up, as they do in both libraries."""
    named = "weight" in options
    key = options.pop("weight", "weight")
    values = [] if key is None or options.get("unweighted") else network.attribute(key)
    lacking = sum(value is None for value in values)
    if named and values and lacking == len(values):
        raise InputError(f"no edge has the attribute {key!r}")
    if lacking == len(values):
        return [1.0] * len(network.pairs) if network.parallel else None
    if lacking:
        warn(f"{lacking} of {len(values)} edges have no {key!r} and weigh 1")
    weights = []
    for pair, value in zip(network.pairs, values):
        try:
            weight = 1.0 if value is None else float(value)
        except (TypeError, ValueError):
            weight = math.nan
        if not math.isfinite(weight):
            edge = tuple(network.nodes.items[end] for end in pair)
            raise InputError(f"the {key} of the edge {edge} is {value!r}, not a finite number")
        weights.append(weight)
    return weights


def save_network(network: Network, options: dict[str, Any], path: Path) -> Saved:
    """As node-link JSON, which alone can state directions, sides, layers and any name."""
    saved = Saved(str(path), network.nodes, positional=True)
    saved.two_modes = bool(options.get("bipartite"))
    nodes = [
        {"id": at, "name": network.nodes.text(node)} for at, node in enumerate(network.nodes.items)
    ]
    for node, side in zip(nodes, network.sides):
        if side in (0, 1):
            node["bipartite"] = int(side)
    values: Sequence[Any] | None = weights_of(network, options)
    if "layers" in options:
        layers = network.attribute(options["layers"])
        saved.layers, options["layers"] = layer_names(layers), "layer"
        values = [
            {"weight": values and values[at], "layer": saved.layers.text(layer)}
            for at, layer in enumerate(layers)
        ]
    edges = [(*pair, value) for pair, value in zip(network.pairs, values or ())] or network.pairs
    path.write_text(json.dumps({"directed": network.directed, "nodes": nodes, "edges": edges}))
    options.update({"from": "json", "node_names": "name"})
    if network.directed and not saved.two_modes:
        options.setdefault("directed", True)
    return saved


def save_graph(graph: Any, options: dict[str, Any], folder: Path) -> Saved:
    path = folder / "graph"
    if is_a(graph, "networkx", "Graph"):
        return save_network(of_networkx(graph), options, path)
    if is_a(graph, "igraph", "Graph"):
        return save_network(of_igraph(graph, options), options, path)
    if options.get("weight", "") is None:
        del options["weight"]
        options["unweighted"] = True
    if is_path(graph):
        return Saved(os.fsdecode(graph), two_modes=True)
    if is_matrix(graph):
        return save_adjacency(graph, None, options, path)
    if is_a(graph, "anndata", "AnnData"):
        return save_cells(graph, options, path)
    if isinstance(graph, Edges):
        return save_edges(graph, path)
    if is_a(graph, "pandas", "DataFrame"):
        if not is_adjacency(graph, options):
            return save_frame(graph, options, folder / "edges")
        names = row_names(graph, options)
        return save_adjacency(graph.loc[:, graph.index].to_numpy(), names, options, path)
    if is_list(graph) and not isinstance(graph, Mapping):
        return save_tuples(graph, options, folder / "edges")
    raise TypeError(f"a {type(graph).__name__} is no graph that gclust knows; see help(gclust)")
