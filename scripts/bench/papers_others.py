"""The experiments of the papers on Paris, BEC, BEC.2 and the median consensus."""

from collections import defaultdict
from collections.abc import Sequence
from typing import Any

import numpy as np

from bench.graphs import read_edges
from bench.methods import DASGUPTA, DISTANCES, dasgupta, distances_to_truth, louvain_ensembles
from bench.report import figure, table
from bench.study import Finding, Study

Percentages = tuple[int, int, int]  # precision, recall and F-score, as a paper prints them

# Table 1 of the BEC paper: against the graph, and against the departments.
EMAIL: dict[str, tuple[Percentages, Percentages]] = {
    "cluster -m spectral -k 54": ((36, 30, 33), (56, 31, 40)),
    "cluster -m spectral -k 24": ((22, 43, 30), (46, 60, 52)),
    "cluster -m louvain": ((10, 63, 17), (18, 80, 30)),
    "cluster -m infomap": ((13, 60, 21), (22, 70, 33)),
    "bec2 -m bec": ((41, 35, 38), (59, 34, 43)),
    "bec2 -m bec --overlap 0.15 --overlap-method bec": ((41, 63, 49), (40, 42, 41)),
}

# Tables 4 and 6 of the BEC.2 paper, at the scales 0.3, 0.5 and 0.7.
SCALES = (0.3, 0.5, 0.7)
DBLP: dict[str, tuple[Percentages, ...]] = {
    "bec2 -m bec": ((96, 40, 74), (78, 47, 59), (47, 58, 55)),
    "bec2 -m mmm": ((99, 42, 77), (82, 48, 61), (52, 58, 56)),
    "bec2 -m mmm --overlap S --overlap-method mmm": ((99, 81, 95), (80, 86, 83), (47, 93, 77)),
    "bec2": (),
    "bec2 --overlap S": (),
}

WIDELY_DIFFERENT = (
    "cluster -m louvain --resolution 0.5,1,2,4,8",
    "cluster -m leiden",
    "cluster -m cpm --resolution 0.01,0.03",
    "cluster -m label-propagation --runs 2",
    "cluster -m infomap",
    "cluster -m fast-greedy",
    "cluster -m sbm",
    "paris",
    "bec2 -s 0.7,0.9",
)


def paris(study: Study) -> Finding:
    """Paris, table 5: Dasgupta's cost"""
    costs = [dasgupta(study.gclust, study.graphs.original(n), study.scratch) for n in DASGUPTA]
    canvas, (panel,) = figure(1, 1, width=6, height=2.6)
    places = np.arange(len(costs))
    panel.barh(places - 0.2, list(DASGUPTA.values()), 0.4, color="grey", label="paper")
    panel.barh(places + 0.2, costs, 0.4, label="gclust")
    panel.set(yticks=places, yticklabels=list(DASGUPTA), xlabel="Dasgupta's cost (lower is better)")
    panel.invert_yaxis()
    panel.legend()
    rows = [(name, f"{DASGUPTA[name]:#.3g}", f"{cost:#.3g}") for name, cost in zip(DASGUPTA, costs)]
    return canvas, table(("Graph", "Paper", "gclust"), rows)


def percentages(scores: dict[str, float], prefix: str = "") -> list[float]:
    return [100 * scores[prefix + key] for key in ("precision", "recall", "fscore")]


def cell(figures: Sequence[float]) -> str:
    return " ".join(f"{figure:.0f}" for figure in figures)


def plot_pair(panel: Any, ours: Sequence[float], paper: Sequence[float], kind: int) -> Any:
    """A dot for our precision and recall, and a ring for the paper's."""
    colour = f"C{kind}"
    panel.set(xlabel="precision, %", ylabel="recall, %")
    if paper:
        panel.plot([ours[0], paper[0]], [ours[1], paper[1]], color=colour, linewidth=0.7)
        panel.scatter(paper[0], paper[1], s=110, facecolors="none", edgecolors=colour)
    return panel.scatter(ours[0], ours[1], s=22, color=colour, marker="o" if paper else "x")


def add_legend(canvas: Any, handles: dict[str, Any]) -> None:
    title = "rings are the paper's"
    canvas.legend(handles.values(), handles, loc="outside right center", title=title, frameon=False)


def bec(study: Study) -> Finding:
    """BEC, table 1: precision, recall and F-score on the email graph"""
    edges = read_edges(study.graphs.original("email")).tolist()
    graph = study.scratch / "email.txt"  # the paper's graph has every node, and no loop
    graph.write_text("".join(f"{a}\n" if a == b else f"{a} {b}\n" for a, b in edges))
    truth = study.graphs.public("graphs/email.departments.txt")[0]
    canvas, panels = figure(1, 2, width=5)
    handles, rows = {}, []
    for kind, (line, published) in enumerate(EMAIL.items()):
        scores = study.score(line, graph, "--truth", truth)
        rows.append([f"`{line}`"])
        for panel, prefix, paper in zip(panels, ("", "truth_"), published):
            handles[line] = plot_pair(panel, percentages(scores, prefix), paper, kind)
            rows[-1] += [cell(paper), cell(percentages(scores, prefix))]
    panels[0].set(title="against the edges")
    panels[1].set(title="against the departments")
    add_legend(canvas, handles)
    header = "P R F, in %", "Edges: paper", "gclust", "Departments: paper", "gclust"
    return canvas, table(header, rows)


def bec2(study: Study) -> Finding:
    """BEC.2, tables 4 and 6: precision, recall and F-score on dblp"""
    graph = study.graphs.plain("dblp")
    canvas, (panel,) = figure(1, 1, width=7, height=3.2)
    handles, rows = {}, []
    for kind, (line, published) in enumerate(DBLP.items()):
        rows.append([f"`{line}`"])
        for scale, paper in zip(SCALES, published or [()] * len(SCALES)):
            command = f"{line} -s S".replace("S", str(scale))
            ours = percentages(study.score(command, graph, "-s", scale))
            handles[line] = plot_pair(panel, ours, paper, kind)
            rows[-1].append(cell(ours) + (f" ({cell(paper)})" if paper else ""))
    add_legend(canvas, handles)
    return canvas, table(("P R F, in % (the paper's)", *(f"S = {scale}" for scale in SCALES)), rows)


def consensus(study: Study) -> Finding:
    """Median consensus, figures 4 and 5: the distance to the truth on LFR graphs"""
    kinds = "16 runs of Louvain", "15 partitions by 9 methods"
    # By the kind of inputs, the curve and the distance: the values at each mixing.
    found: dict[tuple[str, str, str], dict[float, list[float]]] = defaultdict(
        lambda: defaultdict(list)
    )
    for seed in study.seeds:
        for mixing, graph, truth, runs in louvain_ensembles(study.gclust, study.scratch, seed):
            different = [study.run(line, graph) for line in WIDELY_DIFFERENT]
            for kind, inputs in zip(kinds, ([runs], different)):
                for curve, row in distances_to_truth(study.gclust, graph, truth, inputs).items():
                    for key, value in row.items():
                        found[kind, curve, key][mixing].append(value)
    canvas, panels = figure(len(kinds), len(DISTANCES), height=2.4)
    rows = []
    for (kind, curve, key), points in found.items():
        panel = panels[kinds.index(kind) * len(DISTANCES) + DISTANCES.index(key)]
        means = [float(np.mean(values)) for values in points.values()]
        colour = "C0" if curve == "consensus" else "black"
        panel.plot(list(points), means, "o-", label=curve, color=colour, markersize=3)
        panel.set(title=kind, xlabel="mixing μ", ylabel=key)
        if key == "vi":
            rows.append((kind, curve, *(f"{mean:.2f}" for mean in means)))
    panels[0].legend()
    return canvas, table(("Inputs", "VI at μ =", *map(str, points)), rows)
