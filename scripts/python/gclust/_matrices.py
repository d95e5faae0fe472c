"""Saves NumPy's and SciPy's matrices, and those of pandas and AnnData, without making text."""

from __future__ import annotations

import sys
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from ._names import Names, Saved, is_a
from ._process import InputError, warn

BY_POSITION = 'node_names="id" numbers the nodes instead'


def is_sparse(value: object) -> bool:
    return "scipy.sparse" in sys.modules and bool(sys.modules["scipy.sparse"].issparse(value))


def is_matrix(value: object) -> bool:
    return is_a(value, "numpy", "ndarray") or is_sparse(value)


def plain(matrix: Any) -> Any:
    """An array of numbers, or CSR with each cell once. The caller's matrix stays as it is."""
    import numpy as np

    if matrix.ndim != 2:
        raise InputError(f"the array has the shape {matrix.shape}, not rows and columns")
    if is_sparse(matrix):
        matrix = matrix.tocsr()
        if not matrix.has_canonical_format:
            matrix = matrix.copy()
            matrix.sum_duplicates()
        return matrix
    if np.ma.is_masked(matrix):  # type: ignore[no-untyped-call, unused-ignore]
        raise InputError("the array has masked cells; filled(0) makes them no edges")
    try:
        return np.asarray(matrix, None if matrix.dtype.kind in "biufc" else float)
    except (TypeError, ValueError) as error:
        raise InputError(f"the matrix holds more than numbers: {error}") from None


def save_matrix(matrix: Any, names: Names | None, path: Path) -> Saved:
    import numpy as np

    matrix = plain(matrix)
    members = {"format": b"dense", "data": matrix, "shape": matrix.shape}
    if is_sparse(matrix):
        members.update(format=b"csr", indptr=matrix.indptr, indices=matrix.indices[: matrix.nnz])
        members.update(data=matrix.data[: matrix.nnz])
    if names:
        members.update(gclust_names=[names.text(node).encode() for node in names.items])
    with path.open("wb") as file:
        np.savez(file, **members)
    return Saved(str(path), names or Names(range(max(matrix.shape))), positional=True)


def is_symmetric(matrix: Any) -> bool:
    import numpy as np

    if not is_sparse(matrix):
        return np.array_equal(matrix, matrix.T)
    other = matrix.T.tocsr()
    parts = ("indptr", "indices", "data")
    return all(np.array_equal(getattr(matrix, part), getattr(other, part)) for part in parts)


def review_directions(matrix: Any, options: dict[str, Any]) -> None:
    """gclust adds up the two halves of a matrix, unless they are equal to the last bit."""
    if is_symmetric(matrix):
        return
    values = matrix.astype(float)
    if not (abs(values - values.T) > 1e-5 * abs(values)).sum():
        options["duplicates"] = "max"
    elif "directed" not in options:
        rows, columns = matrix.nonzero()
        if (rows < columns).any() and (rows > columns).any():
            warn(
                "the matrix is not symmetric, so its two directions were combined; directed=True "
                "keeps them apart, and directed=False accepts this"
            )


def save_adjacency(matrix: Any, names: Names | None, options: dict[str, Any], path: Path) -> Saved:
    matrix = plain(matrix)
    saved = save_matrix(matrix, names, path)
    saved.two_modes = matrix.shape[0] != matrix.shape[1] or bool(options.get("bipartite"))
    saved.positional = not saved.two_modes
    if not (saved.two_modes or any(map(options.get, ("directed", "duplicates", "distance")))):
        review_directions(matrix, options)
    return saved


def row_names(frame: Any, options: dict[str, Any]) -> Names | None:
    """From a DataFrame's index, or from the column that `node_names` chooses."""
    column = options.pop("node_names", None)
    if column == "id":
        return None
    if column is not None and column not in frame:
        raise InputError(f"node_names: there is no column {column!r}")
    return Names.distinct((frame.index if column is None else frame[column]).tolist(), BY_POSITION)


def anndata_entry(
    cells: Any, usual: str, remedy: str, options: dict[str, Any]
) -> tuple[Any, Names | None, str]:
    """The matrix at the path `usual`, or the one that `entry` names as it would in a file."""
    entry = options.pop("entry", usual)
    if "/" not in entry and entry != "X":
        entry = f"{usual.partition('/')[0]}/{entry}"
    group, _, key = entry.partition("/")
    matrix: Any = getattr(cells, group, None)
    if key:
        matrix = matrix.get(key) if isinstance(matrix, Mapping) else None
    if matrix is None:
        raise InputError(f"the AnnData has no {entry}; {remedy}, or choose another with entry=")
    if not is_matrix(matrix):  # a DataFrame, or an array on disk
        matrix = matrix.to_numpy() if is_a(matrix, "pandas", "DataFrame") else matrix[:]
    return matrix, row_names(cells.var if group.startswith("var") else cells.obs, options), entry


def save_cells(cells: Any, options: dict[str, Any], path: Path) -> Saved:
    remedy = "pass gclust.knn(adata) instead"
    matrix, names, entry = anndata_entry(cells, "obsp/connectivities", remedy, options)
    if matrix.shape[0] != matrix.shape[-1]:
        raise InputError(f"{entry} is not square, so it is no graph of cells; {remedy}")
    if "distances" in entry and not (options.get("transform") or options.get("unweighted")):
        options.setdefault("distance", True)
    return save_adjacency(matrix, names, options, path)


def save_points(points: Any, options: dict[str, Any], path: Path) -> Saved:
    names = None
    if is_a(points, "anndata", "AnnData"):
        points, names, _ = anndata_entry(points, "obsm/X_pca", "run scanpy.pp.pca", options)
    elif is_a(points, "pandas", "DataFrame"):
        others = [column for column in points if column != options.get("node_names")]
        names = row_names(points, options)
        points = points[list(options.pop("columns", others))].to_numpy()
    elif not is_matrix(points):
        raise TypeError(f"a {type(points).__name__} is no array, DataFrame, AnnData or path")
    return save_matrix(points, names, path)
