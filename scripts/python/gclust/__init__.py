"""Finds, combines and scores clusters in large graphs, by running the program gclust.

Each function is a subcommand, and each keyword a flag of `gclust SUBCOMMAND --help`: `k=10`,
`min_size=5`, `directed=True`, `resolution=[0.5, 1]`, `from_="mtx"`.

A graph is one of NetworkX or igraph, a matrix of SciPy or NumPy, a DataFrame of edges, an AnnData,
a list of tuples (node, node[, weight]), the result of `knn`, or the path of a file.

A partition is a dict or Series of labels by node, a list of labels in the order of the nodes, a
list of sets of nodes, or a path. Several are a DataFrame, or a list or dict of dicts.
"""

from __future__ import annotations

import json
import os
import tempfile
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from ._graphs import save_graph
from ._matrices import save_points
from ._names import Names, Saved
from ._partitions import (
    cluster_names,
    own_label,
    read_partitions,
    save_captions,
    save_partitions,
    several,
)
from ._process import GclustError, GclustWarning, InputError, UsageError, is_list, is_path, run
from ._tables import Edges

__all__ = [
    "Edges",
    "GclustError",
    "GclustWarning",
    "InputError",
    "Labels",
    "UsageError",
    "bec2",
    "cluster",
    "consensus",
    "convert",
    "info",
    "knn",
    "paris",
    "pasco",
    "report",
    "score",
]

Labels = dict[Any, Any]
"""Each node's cluster. Where options ask for several partitions, these dicts by their names."""

_LETTERS = {"o": "output", "v": "verbose", "h": "help"}
_LISTS = ("k", "clusters", "resolution", "s", "scale", "inflation")
_COLUMNS = ("runs", "levels", "best", "all_groups")


@dataclass
class _Result:
    output: bytes
    graph: Saved
    clusters: Names  # the labels that the output repeats


def _given(options: dict[str, Any], *refused: str) -> dict[str, Any]:
    """None and False leave an option out, except where they say something."""
    given: dict[str, Any] = {}
    for key, value in options.items():
        value = value.item() if getattr(value, "ndim", None) == 0 else value
        if key in ("header", "comments", "refine") and value is False:
            given[f"no_{key}"] = True
        elif key == "weight" and (value is None or value is False):
            given[key] = None
        elif value is not None and (value is not False or key == "directed"):
            given[_LETTERS.get(key, key)] = value
    for key in given.keys() & {"help", *refused}:
        raise UsageError(f"{key}= does not apply, as the result is returned; convert writes files")
    return given


def _call(command: str, data: Any, partitions: Sequence[Any], options: dict[str, Any]) -> _Result:
    with tempfile.TemporaryDirectory(prefix="gclust-") as name:
        folder, stated = Path(name), "directed" in options
        if command != "knn":
            graph = save_graph(data, options, folder)
        elif is_path(data):
            graph = Saved(os.fsdecode(data))
        else:
            graph = save_points(data, options, folder / "points")
        coupled, clusters = "coupling" in options, cluster_names()
        names = cluster_names() if command == "consensus" else clusters
        paths = save_partitions(partitions, graph, coupled, names, folder / "partitions")
        for key in ("fixed", "match", "init", "truth"):
            if key in options:
                names = clusters if key in ("fixed", "match") else cluster_names()
                (options[key],) = save_partitions(
                    [options[key]], graph, coupled, names, folder / key
                )
        if "labels" in options:
            options["labels"] = save_captions(options["labels"], graph, folder / "labels")
        if "cluster" in options:
            options["cluster"] = clusters.text(options["cluster"])
        try:
            return _Result(run(command, [graph.path, *paths], options, folder), graph, clusters)
        except UsageError as error:
            if not stated and "directed" in options and "directed" in str(error):
                error.args = (f"{error}; directed=False ignores the graph's directions",)
            raise


def _labels(command: str, graph: Any, partitions: Sequence[Any], options: dict[str, Any]) -> Labels:
    options = _given(options, "output", "to")
    listed = any(
        is_list(value) or "," in str(value) or (key, value) == ("resolution", "auto")
        for key, value in options.items()
        if key in _LISTS
    )
    result = _call(command, graph, partitions, {**options, "to": "json"})
    columns = read_partitions(result.output, result.graph, result.clusters, "tree" not in options)
    if listed or len(columns) > 1 or any(map(options.get, _COLUMNS)):
        return columns
    return columns.popitem()[1]


def pasco(graph: Any, **options: Any) -> Labels:
    """Clusters several coarsened copies of the graph, and fuses them."""
    return _labels("pasco", graph, (), options)


def cluster(graph: Any, **options: Any) -> Labels:
    """Runs one method, by default Leiden. `init`, `fixed` and `match` take partitions."""
    return _labels("cluster", graph, (), options)


def paris(graph: Any, **options: Any) -> Labels:
    """Cuts the hierarchy of all scales. With `tree=PATH`, leaf i is the result's i-th key."""
    return _labels("paris", graph, (), options)


def bec2(graph: Any, **options: Any) -> Labels:
    """Finds small dense clusters. With `overlap`, each node has a list of them."""
    return _labels("bec2", graph, (), options)


def consensus(graph: Any, *partitions: Any, **options: Any) -> Labels:
    """Combines many partitions into one."""
    return _labels("consensus", graph, partitions, options)


def score(graph: Any, *partitions: Any, **options: Any) -> Any:
    """Returns a partition's measures as a dict, in which an undefined one is None.

    For several partitions, and with `clusters=True` or `pairwise`, it returns a list of dicts.
    """
    options = _given(options, "output", "to")
    result = _call("score", graph, partitions, {**options, "json": True})
    rows = [json.loads(line) for line in result.output.splitlines()]
    if options.get("clusters"):
        return [{**row, "cluster": own_label(row["cluster"], result.clusters)} for row in rows]
    listed = len(rows) != 1 or "pairwise" in options or any(map(several, partitions))
    return rows if listed else rows[0]


def info(graph: Any, **options: Any) -> dict[str, Any]:
    """Counts nodes, edges and components, which shows whether a graph is understood as meant."""
    result = _call("info", graph, (), {**_given(options, "output", "to"), "json": True})
    return dict(json.loads(result.output))


def knn(points: Any, **options: Any) -> Edges:
    """Makes the graph of nearest neighbours from the rows of an array, DataFrame or AnnData.

    With `neighbours=True` it yields (node, neighbour, distance) instead, nearest first.
    """
    result = _call("knn", points, (), _given(options, "output", "to"))
    return Edges(result.output, result.graph.nodes)


def convert(graph: Any, partition: Any = None, **options: Any) -> str:
    """Writes the graph or the partition to the file `output`, or returns it in the format `to`."""
    options = _given(options)
    if options.get("to") == "gcsr" and "output" not in options:
        raise UsageError("gcsr is no text; name a file with output=")
    return _call(
        "convert", graph, () if partition is None else [partition], options
    ).output.decode()


def report(graph: Any, *partitions: Any, **options: Any) -> str:
    """Writes a web page that explains the partitions to the file `output`, or returns it."""
    return _call("report", graph, partitions, _given(options)).output.decode()
