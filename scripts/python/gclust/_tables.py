"""Saves a DataFrame or a list of edges as a table, and reads the table that `knn` writes."""

from __future__ import annotations

import csv
import io
import re
from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import suppress
from itertools import chain
from pathlib import Path
from typing import Any

from ._names import Names, Saved, is_missing, layer_names
from ._process import InputError, UsageError, warn

USUAL_ENDS = "source/target from/to src/dst u/v node1/node2 protein1/protein2 row/col"


class Edges:
    """The graph that `knn` makes. Every function takes it; it yields (node, node, weight)."""

    def __init__(self, table: bytes, nodes: Names) -> None:
        self._table = table
        self._nodes = nodes

    def __iter__(self) -> Iterator[tuple[Any, Any, float]]:
        rows = csv.reader(io.StringIO(self._table.decode(), newline=""), delimiter="\t")
        next(rows)
        for row in rows:
            if row[1]:
                source, target = self._nodes.find(row[:2])
                yield source, target, float(row[2]) if len(row) > 2 else 1.0


def save_edges(edges: Edges, path: Path) -> Saved:
    path.write_bytes(edges._table)
    return Saved(str(path), edges._nodes, positional=bool(edges._nodes.items))


def quoted(text: str) -> str:
    return text if text.isascii() and text.isalnum() else '"' + text.replace('"', '""') + '"'


def cells_of(column: Sequence[Any], names: Names) -> Iterator[str]:
    cells = {item: quoted(text) for item, text in names.text_of.items()}
    return (cells.get(item, "") for item in column)


def number_cells(heading: object, column: Sequence[Any]) -> list[str]:
    try:
        return ["" if is_missing(value) else repr(float(value)) for value in column]
    except (TypeError, ValueError) as error:
        raise InputError(f"edges: {heading!r} holds more than numbers: {error}") from None


def save_table(
    ends: Sequence[Sequence[Any]],
    more: Mapping[str, Iterable[str]],
    options: dict[str, Any],
    path: Path,
) -> Saved:
    """gclust chooses the weight among `more` as in any file. A missing target declares a node."""
    nodes = Names([node for node in dict.fromkeys(chain(*zip(*ends))) if not is_missing(node)])
    source = "source"
    while source in nodes.item_of:  # a row like the header would be skipped
        source += "_"
    header = [source, "target", *map(quoted, more)]
    rows = zip(*(cells_of(column, nodes) for column in ends), *more.values())
    with path.open("w", encoding="utf-8", newline="") as file:
        file.writelines("\t".join(row) + "\n" for row in chain([header], rows))
    if any(map(is_missing, set(ends[0]))):
        raise InputError("edges: a row has no source")
    options.update({"from": "edgelist", "header": True, "no_comments": True})
    return Saved(str(path), nodes, two_modes=bool(options.get("bipartite")))


def save_tuples(edges: Iterable[Any], options: dict[str, Any], path: Path) -> Saved:
    rows = list(edges)
    if not all(isinstance(row, tuple) and len(row) == len(rows[0]) in (2, 3) for row in rows):
        raise TypeError("edges are all tuples (node, node), or all (node, node, weight)")
    columns = list(zip(*rows)) or [(), ()]
    weights = {"weight": number_cells("weight", columns[2])} if columns[2:] else {}
    return save_table(columns[:2], weights, options, path)


def is_adjacency(frame: Any, options: dict[str, Any]) -> bool:
    if "columns" in options or frame.empty or len(frame) != len(frame.columns):
        return False
    if len(frame) in (2, 3) and list(frame.index) == list(frame.columns) == [0, 1, 2][: len(frame)]:
        raise InputError("the DataFrame may be edges or a matrix; give columns=, or its to_numpy()")
    return set(frame.index) == set(frame.columns)


def find_ends(frame: Any, others: Sequence[Any]) -> list[Any]:
    """The two columns of nodes. `others` are known to be none."""
    by_word = {str(heading).lower(): heading for heading in frame.columns}
    for pair in USUAL_ENDS.split():
        if all(word in by_word for word in pair.split("/")):
            return [by_word[word] for word in pair.split("/")]
    left = [
        heading
        for heading in frame.columns
        if heading not in others and not re.fullmatch("(?i)weight|index|unnamed: 0", str(heading))
    ]
    fractions = any(frame[h].dtype.kind == "f" and (frame[h] % 1 > 0).any() for h in left[:2])
    labelled = frame.index.dtype.kind not in "iu" or frame.columns.name is not None
    if len(left) not in (2, 3) or fractions or labelled:
        raise InputError(
            "cannot tell the DataFrame's columns of nodes; name them with columns=(source, "
            "target[, weight]), pass a matrix as its to_numpy(), or give points to gclust.knn"
        )
    if len(left) == 3 and left != [0, 1, 2]:
        warn(f"took {left[0]!r} and {left[1]!r} for the nodes; columns= chooses others")
    return left[:2]


def save_frame(frame: Any, options: dict[str, Any], path: Path) -> Saved:
    chosen = options.pop("columns", ())
    chosen = chosen.split(",") if isinstance(chosen, str) else list(chosen)
    if len(chosen) not in (0, 2, 3):
        raise UsageError("columns= takes a source, a target and perhaps a weight")
    weight = options.pop("weight", chosen[2] if chosen[2:] else None)
    layer = options.pop("layers", None)
    if not frame.columns.is_unique:
        raise InputError("two of the DataFrame's columns have the same name")
    for heading in (*chosen, weight, layer):
        if heading is not None and heading not in frame:
            raise InputError(f"the DataFrame has no column {heading!r}")
    ends = chosen[:2] or find_ends(frame, (weight, layer))

    more: dict[str, Iterable[str]] = {}
    if weight is not None:
        more["weight"] = number_cells(weight, frame[weight].tolist())
    elif not (chosen or options.get("unweighted")):
        for heading in frame.columns.drop([*ends, layer], errors="ignore"):
            values = frame[heading].tolist()
            if str(heading).lower() == "weight":
                more[str(heading)] = number_cells(heading, values)
            elif not all(isinstance(value, bool) or is_missing(value) for value in values):
                with suppress(InputError):  # numbers count also as text, but words do not
                    more[str(heading)] = number_cells(heading, values)
    layers = Names()
    if layer is not None:
        values, kind = frame[layer].tolist(), frame[layer].dtype
        of_edges = frame[layer][frame[ends[1]].notna().to_numpy()].tolist()
        layers = layer_names(of_edges, kind.categories if getattr(kind, "ordered", False) else ())
        more["layer"] = cells_of(values, layers)
        options["layers"] = "layer"
    saved = save_table([frame[end].tolist() for end in ends], more, options, path)
    saved.layers = layers
    return saved
