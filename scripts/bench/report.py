"""Shows results: lines as they come, Markdown tables, and plots."""

import math
import re
from collections.abc import Callable, Iterable, Sequence
from pathlib import Path
from typing import Any

from bench.results import Measurement, Target


def number(value: float | None) -> str:
    if value is None or math.isnan(value):
        return "n/a"
    size = abs(value)
    if size >= 100 or size % 1 == 0:
        return f"{value:,.0f}"
    return f"{value:.3g}" if size >= 1 else f"{value:.4f}"


def seconds_of(run: Measurement) -> str:
    if run.stopped:
        return f"over {run.times[0]:.0f}"
    return f"{run.seconds:.{2 if run.seconds >= 1 else 3}f}" if run.times else ""


def memory_of(run: Measurement) -> str:
    return f"{run.megabytes:,.0f}" if run.megabytes else ""


def quality_of(run: Measurement) -> str:
    if run.failure:
        return f"FAILED: {run.failure}"
    return ", ".join(f"{measure} {number(value)}" for measure, value in run.quality.items())


def value_of(target: Target) -> str:
    return ("over " if target.lower_bound else "") + number(target.value)


def measurement_line(run: Measurement) -> str:
    cost = f"{seconds_of(run):>9} s" if run.times else ""
    cost += f" {memory_of(run):>6} MB" if run.megabytes else ""
    return f"{run.graph:<11} {run.label:<42} {cost}  {quality_of(run)}".rstrip()


def target_line(target: Target) -> str:
    aim = f"{target.relation} {number(target.bound)}"
    return f"  {target.verdict:<7} {target.graph}: {target.label}: {value_of(target)} ({aim})"


def table(header: Sequence[str], rows: Iterable[Sequence[str]]) -> str:
    lines = [header, ["---"] * len(header), *rows]
    return "".join(f"| {' | '.join(line)} |\n" for line in lines) + "\n"


def rewrite(root: Path, render: Callable[[str, str], str]) -> None:
    """Renews each block of the manual that stands between `<!-- NAME -->` and `<!-- end -->`.

    `render` gets its name and its text, and returns the new text, or nothing to keep the old.
    """

    def renewed(block: re.Match[str]) -> str:
        text = render(block[1], block[2]).rstrip() or block[2].rstrip()
        if not text:
            print(f"The manual's table {block[1]} is empty: it has no results yet.")
            return block[0]
        return f"<!-- {block[1]} -->\n{text}\n<!-- end -->"

    for page in [root / "README.md", *root.glob("docs/*.md")]:
        pattern = r"(?ms)^<!-- ([\w-]+) -->\n(.*?)^<!-- end -->"
        page.write_text(re.sub(pattern, renewed, page.read_text()))


def figure(rows: int, columns: int, width: float = 3.6, height: float = 2.8) -> tuple[Any, Any]:
    """A figure and the flat list of its panels."""
    from matplotlib.figure import Figure

    canvas = Figure(figsize=(width * columns, height * rows), dpi=100, layout="constrained")
    panels = canvas.subplots(rows, columns, squeeze=False).ravel()
    for panel in panels:
        panel.grid(alpha=0.25)
        panel.set_axisbelow(True)
        panel.spines[["top", "right"]].set_visible(False)
    return canvas, panels


def save(canvas: Any, path: Path) -> None:
    """A PNG gets a palette, which makes it a quarter of the size."""
    from PIL import Image

    canvas.savefig(path)
    if path.suffix == ".png":
        Image.open(path).convert("RGB").quantize(128, method=2).save(path, optimize=True)
