"""Partitions, keyed by the caller's nodes, to and from gclust's JSON."""

from __future__ import annotations

import json
import os
from collections.abc import Iterable, Mapping, Sequence
from pathlib import Path
from typing import Any

from ._names import Names, Saved, is_a, is_missing, spell
from ._process import InputError, is_list, is_path, warn
from ._tables import quoted

GROUPS = (list, set, frozenset)


def cluster_names() -> Names:
    """gclust would take the label NA for a missing one."""
    return Names((), lambda label: "'NA'" if (text := spell(label)) == "NA" else text)


def is_keyed(value: object) -> bool:
    return isinstance(value, Mapping) or is_a(value, "pandas", "Series")


def several(value: Any) -> dict[Any, Any] | None:
    """The partitions by name, if the value holds several."""
    if is_a(value, "pandas", "DataFrame"):
        keys = [key for key in ("node", "side", "layer") if key in value]
        return dict((value.set_index(keys) if "node" in keys else value).items())
    if isinstance(value, (list, tuple)):
        value = {f"partition{at + 1}": item for at, item in enumerate(value)}
    found = isinstance(value, Mapping) and value and all(map(is_keyed, value.values()))
    return dict(value) if found else None


def by_cluster(clusters: Iterable[Any]) -> dict[Any, Any]:
    labels: dict[Any, list[int]] = {}
    for label, members in enumerate(clusters):
        for node in members:
            if label in labels.setdefault(node, []):
                raise InputError(f"a cluster lists {node!r} twice; is it a list of labels?")
            labels[node].append(label)
    return labels


def doubt_inverse(labels: dict[Any, Any], graph: Saved) -> None:
    """{0: {0, 1}, 1: {2, 3}} may as well give the members of each cluster."""
    if len(labels) < len(graph.nodes.items) and all(isinstance(x, GROUPS) for x in labels.values()):
        distinct = set().union(*labels.values())
        if len(distinct) > len(labels) and distinct <= set(graph.nodes.items):
            warn("a dict gives each node's clusters; if it gives members, pass its values()")


def by_node(partition: Any, graph: Saved) -> Mapping[Any, Any]:
    if is_a(partition, "pandas", "Series") and not partition.index.is_unique:
        raise InputError("a node is twice in the Series' index; give it one list of labels")
    if is_keyed(partition):
        labels = dict(partition.items())
        doubt_inverse(labels, graph)
        return labels
    if not is_list(partition) or getattr(partition, "ndim", 1) != 1:
        raise TypeError(f"this {type(partition).__name__} is no partition; see help(gclust)")
    items = list(getattr(partition, "membership", partition))  # igraph's clusterings have one
    if not hasattr(partition, "membership") and all(isinstance(i, (*GROUPS, tuple)) for i in items):
        return by_cluster(items)
    if not graph.positional:
        raise InputError("this graph's nodes have no order, so give the labels as a dict by node")
    if len(items) != len(graph.nodes.items):
        raise InputError(f"there are {len(items)} labels for {len(graph.nodes.items)} nodes")
    return dict(zip(graph.nodes.items, items))


def describe_keys(keys: Iterable[Any], graph: Saved, coupled: bool) -> dict[str, list[Any]]:
    """A key is a node, or a tuple of it with its side, its layer or both."""
    known = set(graph.nodes.items) if graph.two_modes or coupled else set()
    nodes, sides, layers = [], [], []
    for key in keys:
        side = layer = None
        if isinstance(key, tuple) and len(key) in (2, 3) and (not known or key[0] in known):
            sided = graph.two_modes and key[1] in (1, 2)
            if len(key) == 3 and sided:
                key, side, layer = key
            elif len(key) == 2 and (coupled or (not known and graph.two_modes and not sided)):
                key, layer = key
            elif len(key) == 2 and sided and key not in known:
                key, side = key
        nodes.append(graph.nodes.text(key))
        sides.append(side and int(side))
        layers.append(None if layer is None else graph.layers.text(layer))
    parts: dict[str, list[Any]] = {"sides": sides, "layers": layers}
    return {"nodes": nodes, **{name: part for name, part in parts.items() if any(part)}}


def label_texts(label: Any, clusters: Names) -> str | list[str] | None:
    if isinstance(label, GROUPS):
        return sorted(map(clusters.text, label))
    return None if is_missing(label) else clusters.text(label)


def save_partitions(
    values: Sequence[Any], graph: Saved, coupled: bool, clusters: Names, path: Path
) -> list[str]:
    """Neighbours share a file, as gclust would name the columns of several after their paths."""
    paths: list[str] = []
    for at, value in enumerate(values, 1):
        if is_path(value):
            paths.append(os.fsdecode(value))
            continue
        if at == 1 or is_path(values[at - 2]):
            paths.append(f"{path}{at if paths else ''}")
        usual = f"partition{at}" if len(values) > 1 else "cluster"
        with open(paths[-1], "a") as file:
            for name, partition in (several(value) or {usual: value}).items():
                labels = by_node(partition, graph)
                texts = [label_texts(label, clusters) for label in labels.values()]
                document = describe_keys(labels, graph, coupled)
                document["partitions"] = [{"name": spell(name), "labels": texts}]
                file.write(json.dumps(document))
    return paths


def save_captions(value: Any, graph: Saved, path: Path) -> str:
    """What a report shows in place of the nodes' names."""
    if is_path(value):
        return os.fsdecode(value)
    rows = (
        f"{quoted(graph.nodes.text(node))}\t{quoted(spell(caption))}\n"
        for node, caption in by_node(value, graph).items()
        if not is_missing(caption)
    )
    path.write_bytes("".join(rows).encode())
    return str(path)


def own_label(label: Any, clusters: Names) -> Any:
    """A new cluster has a number, which gclust writes as text if other labels are text."""
    text = str(label)
    if text in clusters.item_of:
        return clusters.item_of[text]
    return int(text) if clusters.item_of and text.isdecimal() else label


def read_partitions(
    output: bytes, graph: Saved, clusters: Names, as_given: bool
) -> dict[str, dict[Any, Any]]:
    """The columns by name. Their nodes are in gclust's order, or `as_given` by the caller."""
    order = graph.nodes.items
    if isinstance(order, range) and b'\n"sides"' not in output and b'\n"layers"' not in output:
        # The nodes are 0, 1, 2 and so on, and a million of them take long to parse.
        document = json.loads(b"{" + output[output.index(b'\n"partitions"') :])
        keys: Iterable[Any] = order
    else:
        document = json.loads(output)
        keys = graph.nodes.find(document["nodes"])
    parts = [document["sides"]] if "sides" in document else []
    parts += [graph.layers.find(document["layers"])] if "layers" in document else []
    if parts:
        keys = list(zip(keys, *parts))
    in_order = parts or not as_given or isinstance(order, range)
    columns = {}
    for column in document["partitions"]:
        labels = column["labels"]
        if clusters.item_of:
            labels = [own_label(label, clusters) for label in labels]
        columns[column["name"]] = {} if in_order else dict.fromkeys(order)
        columns[column["name"]].update(zip(keys, labels))
    return columns
