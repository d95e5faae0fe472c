#!/usr/bin/env python3
"""Write the samples of data/: make_samples.py FOLDER. The bytes are the same on every run."""

import random
import sys
from collections.abc import Iterable
from pathlib import Path

import anndata
import pandas as pd

Edges = set[tuple[int, int]]


def write(path: Path, rows: Iterable[Iterable[object]]) -> None:
    path.write_text("".join("\t".join(map(str, row)) + "\n" for row in rows))


def pick(rng: random.Random, items: list[int]) -> int:
    """Uses random() alone, the one method whose stream Python keeps across versions."""
    return items[int(rng.random() * len(items))]


def nested_blocks(rng: random.Random, labels: list[int], per_group: int, degree: int) -> Edges:
    """70% of the edges fall within a block, 22% within its group of blocks, the rest anywhere."""
    nodes = list(range(len(labels)))
    blocks: dict[int, list[int]] = {}
    groups: dict[int, list[int]] = {}
    for node, label in enumerate(labels):
        blocks.setdefault(label, []).append(node)
        groups.setdefault(label // per_group, []).append(node)
    edges: Edges = set()
    for node, label in enumerate(labels):
        for _ in range(degree // 2):
            draw = rng.random()
            pool = blocks[label] if draw < 0.7 else groups[label // per_group]
            other = pick(rng, pool if draw < 0.92 else nodes)
            if other != node:
                edges.add((min(node, other), max(node, other)))
    return edges


def write_cells(rng: random.Random, folder: Path) -> None:
    """Four kinds of cell in six principal components, as a table and as AnnData."""
    centres = [[8 * rng.random() for _ in range(6)] for _ in range(4)]
    rows = [
        [round(mean + sum(rng.random() for _ in range(4)) - 2, 2) for mean in centres[cell % 4]]
        for cell in range(160)
    ]
    cells = pd.DataFrame(
        rows, [f"cell{n + 1}" for n in range(len(rows))], [f"PC{n + 1}" for n in range(6)]
    )
    cells.to_csv(folder / "cells.csv")
    data = anndata.AnnData(obs=cells[[]], obsm={"X_pca": cells.to_numpy("float32")})
    data.write_h5ad(folder / "cells.h5ad")


def main(folder: Path) -> None:
    rng = random.Random(1)
    sizes = [90, 70, 50, 40, 80, 60, 45, 35, 75, 55, 40, 30, 65, 50, 35, 30]
    labels = [block for block, size in enumerate(sizes) for _ in range(size)]
    labels.sort(key=lambda _: rng.random())
    write(folder / "blocks.txt", sorted(nested_blocks(rng, labels, 4, 16)))
    write(folder / "blocks.truth.tsv", [("node", "cluster"), *enumerate(labels)])

    teams = {"ash": 7, "birch": 6, "cedar": 5}
    team_of = [team for team, size in enumerate(teams.values()) for _ in range(size)]
    names = [f"{team}{member + 1}" for team, size in teams.items() for member in range(size)]
    rows = [
        (names[a], names[b], 3 + int(4 * rng.random()) if team_of[a] == team_of[b] else 1)
        for a, b in sorted(nested_blocks(rng, team_of, 1, 10))
    ]
    write(folder / "teams.txt", rows)
    write_cells(rng, folder)


if __name__ == "__main__":
    if len(sys.argv) != 2:
        sys.exit(__doc__)
    main(Path(sys.argv[1]))
