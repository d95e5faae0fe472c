"""Checks the options for weights against a plain reading of docs/input.md."""

import math
import random
import subprocess
import sys
from collections import defaultdict
from collections.abc import Callable

Pair = tuple[int, int]
Row = tuple[int, int, float]
NODES = 12
TRANSFORMS: dict[str, Callable[[float], float]] = {
    "abs": abs,
    "one-minus": lambda x: 1 - x,
    "inverse": lambda x: 1 / x,
    "neg-log10": lambda x: -math.log10(x),
    "log1p": math.log1p,
}


def gclust(words: list[str], text: str) -> list[list[str]]:
    command = [sys.argv[1], *words, "-", "-q", "-t", "1", "--to", "tsv"]
    done = subprocess.run(command, input=text, capture_output=True, text=True, check=True)
    return [line.split("\t") for line in done.stdout.splitlines()[1:]]


def combine(rows: list[Row], distance: bool, directed: bool) -> dict[Pair, float]:
    arcs: dict[Pair, list[float]] = defaultdict(list)
    pairs: dict[Pair, list[float]] = defaultdict(list)
    for a, b, value in rows:
        if (a != b) if distance else (value != 0):
            arcs[a, b].append(value)
            pairs[(a, b) if directed else (min(a, b), max(a, b))].append(value)
    if distance:
        return {pair: min(values) for pair, values in pairs.items()}
    mirrored = not directed and all(
        sum(sorted(arcs.get((b, a), []))) == sum(sorted(values)) for (a, b), values in arcs.items()
    )
    return {
        (a, b): sum(sorted(v)) / (2 if mirrored and a != b else 1) for (a, b), v in pairs.items()
    }


def similarities(edges: dict[Pair, float]) -> dict[Pair, float]:
    def scale(node: int) -> float:
        ties = [value for pair, value in edges.items() if node in pair]
        apart = sorted(value for value in ties if value > 0)
        nearest = apart[: min(7, math.ceil(len(apart) / 2))]
        local, typical = sum(nearest) / len(nearest), sum(apart) / len(apart)
        return min(max(local, typical / 6), typical / 4) if len(ties) >= NODES // 2 else local

    return {
        (a, b): (1 + d * d / scale(a) / scale(b) / 4) ** -4 if d else 1
        for (a, b), d in edges.items()
    }


def strongest(edges: dict[Pair, float], top: int) -> dict[Pair, float]:
    def rank(node: int, tie: tuple[float, int]) -> int:
        ties = [(-abs(w), a + b - node) for (a, b), w in edges.items() if node in (a, b) and a != b]
        return sum(other < tie for other in ties)

    return {
        (a, b): w
        for (a, b), w in edges.items()
        if a == b or min(rank(a, (-abs(w), b)), rank(b, (-abs(w), a))) < top
    }


def check_rules(draw: random.Random) -> None:
    distance, directed, mirror = (draw.random() < 0.3 for _ in range(3))
    transform = "" if distance else draw.choice(["", *TRANSFORMS])
    lowest = 0 if distance else -4 if transform in ("", "abs") else 1
    rows = [
        (draw.randrange(NODES), draw.randrange(NODES), draw.randint(lowest, 16) / 8)
        for _ in range(draw.choice([15, 80]))
    ]
    if distance:  # so that rounding decides no rank
        rows = [(a, b, value * draw.uniform(0.9, 1)) for a, b, value in rows]
    rows += [(b, a, value) for a, b, value in rows if mirror]
    least, most, top = draw.choice([-9, 0, 0.3]), draw.choice([1.5, 99]), draw.choice([1, 3, 99])
    mapped = TRANSFORMS.get(transform, float)
    edges = combine([(a, b, mapped(value)) for a, b, value in rows], distance, directed)
    edges = {pair: w for pair, w in edges.items() if least <= w <= most and (w or distance)}
    edges = strongest(similarities(edges) if distance else edges, top)

    words = f"convert --min-weight {least} --max-weight {most} --top {top}".split()
    words += ["--distance"] if distance else ["--signed"] * (least < 0)
    words += ["--directed"] * directed + ["--transform", transform] * bool(transform)
    text = "".join(f"{a} {b} {value}\n" for a, b, value in rows)
    cells = gclust([*words, "--from", "edgelist"], text + "".join(f"{n}\n" for n in range(NODES)))
    got = {(int(row[0]), int(row[1])): float((row + ["1"])[2]) for row in cells if row[1]}
    assert got.keys() == edges.keys(), (words, text)
    assert all(math.isclose(got[pair], edges[pair], rel_tol=1e-6) for pair in got), (words, text)
    assert len({name for row in cells for name in row[:2] if name}) == NODES


def check_groups(draw: random.Random, sizes: list[int], dimensions: int, spread: float) -> None:
    centres = [[draw.gauss(0, 20) for _ in range(dimensions)] for _ in sizes]
    groups = [group for group, size in enumerate(sizes) for _ in range(size)]
    points = [[draw.gauss(x, spread) for x in centres[group]] for group in groups]
    rows = (
        "\t".join([str(at), *(f"{math.dist(point, other):.4f}" for other in points[:at])])
        for at, point in enumerate(points)
    )
    labels = [
        row[1] for row in gclust(["cluster", "--distance"], "\n".join([str(len(points)), *rows]))
    ]
    assert len(set(zip(groups, labels, strict=True))) == len(set(labels)) == len(sizes), sizes


def main() -> None:
    draw = random.Random(1)
    for _ in range(40):
        check_rules(draw)
    check_groups(draw, [2] * 15, 30, 1)
    check_groups(draw, [50] * 3, 2, 1)
    check_groups(draw, [12] * 5, 10, 0)


main()
