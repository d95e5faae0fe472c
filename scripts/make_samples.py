#!/usr/bin/env python3
"""Write the samples of data/: make_samples.py FOLDER. The bytes are the same on every run."""

import itertools
import math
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


def write_hits(rng: random.Random, path: Path) -> None:
    """Five made-up protein families in BLAST's twelve columns, with chance hits between them."""
    family_of = [family for family, size in enumerate((7, 6, 5, 4, 3)) for _ in range(size)]
    rows = []
    for query, family in enumerate(family_of):
        for subject, other in enumerate(family_of):
            if query != subject and rng.random() > (0.8 if family == other else 0.03):
                continue
            alike = 1 if query == subject else 0.4 * rng.random() + 0.5 * (family == other)
            length, identity = (300, alike) if family == other else (80, 0.2 + alike / 4)
            bits = round(2 * length * identity)
            evalue = f"{2.0 ** (18 - bits):.1e}"
            counts = length, round(length * (1 - identity)), 0, 1, length, 1, length
            names = f"P{query + 1:02}", f"P{subject + 1:02}"
            rows.append((*names, f"{100 * identity:.1f}", *counts, evalue, bits))
    write(path, rows)


def write_distances(rng: random.Random, path: Path) -> None:
    """Twelve made-up genomes of three species, as `mash dist` lists them."""
    noise = [[rng.random() for _ in range(12)] for _ in range(12)]
    rows = []
    for a, b in itertools.product(range(12), repeat=2):
        spread = noise[min(a, b)][max(a, b)]
        distance = 0 if a == b else 0.03 * spread + (0.005 if a % 3 == b % 3 else 0.12)
        shared = round(1000 / (2 * math.exp(21 * distance) - 1))
        rows.append(
            (f"g{a + 1:02}.fna", f"g{b + 1:02}.fna", f"{distance:.4g}", 0, f"{shared}/1000")
        )
    write(path, rows)


def write_citations(rng: random.Random, path: Path) -> None:
    """Made-up papers in four fields. Each cites earlier ones, mostly of its own field."""
    arcs = set()
    for paper in range(4, 120):
        for _ in range(4):
            earlier = range(paper % 4, paper, 4) if rng.random() < 0.9 else range(paper)
            arcs.add((f"paper{paper + 1}", f"paper{pick(rng, list(earlier)) + 1}"))
    path.write_text("citing,cited\n" + "".join(f"{a},{b}\n" for a, b in sorted(arcs)))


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
    write_hits(rng, folder / "proteins.blast.tsv")
    write_distances(rng, folder / "genomes.mash.tsv")
    write_citations(rng, folder / "citations.csv")


if __name__ == "__main__":
    if len(sys.argv) != 2:
        sys.exit(__doc__)
    main(Path(sys.argv[1]))
