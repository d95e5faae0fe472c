"""array_seeds.py FOLDER: a small matrix as NumPy and SciPy save it, each with a last line feed."""

import sys
from io import BytesIO
from pathlib import Path
from zipfile import ZipFile

import numpy as np
from scipy import sparse

matrix = np.arange(16).reshape(4, 4) % 3
for kind in "f2", ">f4", "c16", "i1", "csr", "csc", "bsr", "coo", "dia":
    file = BytesIO()
    if kind.isalpha():
        sparse.save_npz(file, sparse.coo_matrix(matrix).asformat(kind), compressed=False)
        archive = ZipFile(file)  # also as fuzz_graph's archive without checksums
        members = (f"==> {name} <==".encode() + archive.read(name) for name in archive.namelist())
        Path(sys.argv[1], f"{kind}.bare").write_bytes(b"".join(members) + b"\n")
    else:
        np.save(file, matrix.astype(kind).T)
    Path(sys.argv[1], kind).write_bytes(file.getvalue() + b"\n")
