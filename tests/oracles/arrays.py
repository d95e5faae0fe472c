"""arrays.py GCLUST: neighbours and weights against SciPy, and matrices as NumPy, SciPy and AnnData
save them. Leaves its files in the current folder."""

import gzip
import subprocess
import sys
from pathlib import Path
from typing import Any

import h5py
import numpy as np
from scipy import sparse
from scipy.spatial.distance import cdist

rng = np.random.default_rng(1)


def run(*words: str, data: bytes = b"", status: int = 0) -> str:
    done = subprocess.run([sys.argv[1], *words, "-q"], input=data, capture_output=True)
    assert done.returncode == status, (words, done.returncode, done.stderr)
    return (done.stderr if status else done.stdout).decode()


def rows(*words: str, data: bytes = b"") -> list[list[str]]:
    return [line.split("\t") for line in run(*words, data=data).splitlines()[1:]]


def expect_edges(table: list[list[str]], matrix: Any, names: Any) -> None:
    found = {frozenset(row[:2]): float(row[2]) if row[2:] else 1 for row in table if row[1]}
    wanted = {frozenset((names[a], names[b])): matrix[a, b] for a, b in zip(*matrix.nonzero())}
    assert wanted and found.keys() == wanted.keys(), found.keys() ^ wanted.keys()
    assert all(abs(found[pair] - wanted[pair]) < 1e-7 for pair in wanted)


def check_search() -> None:
    points = rng.normal(size=(150, 7))
    np.save("points.npy", points)
    for metric in "cosine", "correlation", "euclidean":
        distances = cdist(points, points, metric) - np.eye(150)
        order = np.argsort(distances)[:, :20]
        table = np.array(rows("knn", "points.npy", "-k", "19", "--metric", metric, "--neighbours"))
        assert (table[:, 1].astype(int) == order[:, 1:].ravel()).all()
        assert np.allclose(table[:, 2].astype(float), np.sort(distances)[:, 1:20].ravel(), 1e-9)
    near = np.zeros((150, 150))
    np.put_along_axis(near, order, 1, 1)
    jaccard = near @ near.T / (40 - near @ near.T)
    graphs = {"jaccard": jaccard * (jaccard >= 1 / 15), "none": np.maximum(near, near.T)}
    for weights, matrix in graphs.items():
        table = rows("knn", "points.npy", "-k", "19", "--weights", weights)
        expect_edges(table, matrix - np.eye(150), np.arange(150).astype(str))


def check_numpy_and_scipy(matrix: Any) -> None:
    numbers = np.arange(len(matrix)).astype(str)
    for at, kind in enumerate(["f2", ">f4", "f8", "g", "c8", "i1", ">i2", "u4", "i8", "?"]):
        np.save("dense.npy", np.array(matrix, kind, order="F" if at % 2 else "C"))
        expect_edges(rows("convert", "dense.npy", "--to", "tsv"), matrix.astype(kind), numbers)
    arcs = np.triu(matrix)
    for layout in "csr", "csc", "coo", "dia", "bsr":
        stored = sparse.coo_matrix(arcs)
        stored = stored.tobsr((2, 3)) if layout == "bsr" else stored.asformat(layout)
        sparse.save_npz("sparse.npz", stored, compressed=layout != "csc")
        piped = gzip.compress(Path("sparse.npz").read_bytes())
        table = rows("convert", "-", "--directed", "--to", "tsv", data=piped)
        assert all(int(row[0]) <= int(row[1]) for row in table)
        expect_edges(table, arcs, numbers)
    np.savez("stacked.npz", format=b"coo", shape=[2, 2], coords=[[0, 0], [1, 1]], data=[1, 1])
    assert rows("convert", "stacked.npz", "--to", "tsv") == [["0", "1", "2"]]
    sparse.save_npz("wide.npz", sparse.csr_matrix(matrix[:5]))
    assert f"nodes\t17\nedges\t{np.count_nonzero(matrix[:5])}\n" in run("info", "wide.npz")
    np.save("wide.npy", np.asfortranarray(matrix[:5]))
    assert run("knn", "wide.npz", "--columns", "2-9") == run("knn", "wide.npy", "--columns", "2-9")
    assert "gclust knn" in run("info", "points.npy", status=3)
    np.savez("bad.npz", format=b"csr", shape=[2, 2], indptr=[0, 1, 1], indices=[2], data=[1])
    assert "outside its shape" in run("info", "bad.npz", status=3)
    np.save("bad.npy", [[0, 1], [2, np.nan]])
    assert "row 2, column 2" in run("knn", "bad.npy", status=3)
    assert "[1, 1]" in run("info", "bad.npy", status=3)
    assert "cut off" in run("knn", "-", data=Path("points.npy").read_bytes()[:-8], status=3)


def write_anndata(path: str, style: str, matrix: Any, names: list[str]) -> None:
    """The styles are those of the index in AnnData's specification, and that of version 0.6."""
    texts = np.array(names, h5py.string_dtype())
    compressed = sparse.csc_matrix(matrix)
    with h5py.File(path, "w") as file:
        old = style == "records"
        graph = file.create_group("uns/neighbors/connectivities" if old else "obsp/connectivities")
        graph.attrs["h5sparse_format" if old else "encoding-type"] = "csc" if old else "csc_matrix"
        graph.attrs["h5sparse_shape" if old else "shape"] = matrix.shape
        for part in "data", "indices", "indptr":
            graph.create_dataset(part, data=getattr(compressed, part), compression="lzf")
        if old:
            file["obs"] = np.array([(n.encode(), 1) for n in names], [("index", "S9"), ("a", "i")])
            file["obsm"] = np.array([(1, r) for r in matrix], [("a", "i"), ("X_pca", "f4", 12)])
            return
        file.create_dataset("obsm/X_pca", data=matrix, compression="gzip")
        file.create_group("obs").attrs["_index"] = "barcode"
        if style == "categorical":
            file["obs/barcode/categories"], file["obs/barcode/codes"] = (
                texts[::-1],
                range(11, -1, -1),
            )
        elif style == "nullable":
            file["obs/barcode/values"], file["obs/barcode/mask"] = texts, np.zeros(12, bool)
        else:
            file["obs/barcode"] = texts


def check_anndata(matrix: Any) -> None:
    names = [f"cé{number}" for number in rng.permutation(12)]
    table = "".join("\t".join(map(str, [n, *row])) + "\n" for n, row in zip(names, matrix))
    wanted = run("knn", "-", "-k", "3", data=table.encode())
    for style in "records", "categorical", "nullable", "plain":
        write_anndata("cells.h5ad", style, matrix, names)
        expect_edges(rows("convert", "cells.h5ad", "--to", "tsv"), matrix, names)
        whole = Path("cells.h5ad").read_bytes()
        assert run("knn", "-", "-k", "3", data=gzip.compress(whole)) == wanted
    assert run("knn", "cells.h5ad", "-k", "3", "--entry", "obsp/connectivities") == wanted
    assert "holds X_pca" in run("knn", "cells.h5ad", "--entry", "X_scvi", status=3)
    assert "cut off" in run("info", "-", data=whole[:-100], status=3)
    write_anndata("cells.h5ad", "plain", matrix, ["twin"] * 12)
    expect_edges(rows("convert", "cells.h5ad", "--to", "tsv"), matrix, np.arange(12).astype(str))
    with h5py.File("cells.loom", "w") as file:
        file["matrix"] = matrix
        file.create_group("col_attrs")
    assert "is a loom file" in run("info", "cells.loom", status=3)


if __name__ == "__main__":
    half = np.triu(rng.integers(1, 9, (12, 12)) * (rng.random((12, 12)) < 0.4), 1)
    check_search()
    check_numpy_and_scipy(half + half.T)
    check_anndata(half + half.T)
