"""Sets the saved results as the manual's tables."""

import math
import re
from collections.abc import Callable, Iterable
from functools import partial

from bench import modularity
from bench.report import number, table
from bench.results import Measurement, Results

# The rows of the table `peers`: the suite, the graph, our command and the peer.
DUELS = (
    ("loading", "dblp", "info", "igraph load"),
    ("infomap", "dblp", "cluster -m infomap", "Infomap --two-level"),
    ("infomap", "dblp", "cluster -m infomap --levels", "Infomap"),
    ("infomap", "cnr-2000", "cluster -m infomap --directed", "Infomap --two-level --directed"),
    ("mcl", "enron", "cluster -m mcl", "mcl -I 2"),
    ("spectral", "ssbm-k20", "cluster -m spectral -k 20", "scikit-learn spectral"),
    ("paris", "dblp", "paris", "scikit-network Paris"),
    ("scores", "200k-items", "score", "scikit-learn AMI"),
    ("kinds", "cnr-2000-arcs", "cluster --directed", "leidenalg directed"),
    ("kinds", "marvel", "cluster --bipartite", "leidenalg directed"),
    ("kinds", "bitcoin-alpha", "cluster --signed", "leidenalg signed"),
    ("kinds", "aucs", "cluster --layers 3", "leidenalg layers"),
    ("kinds", "snapshots", "cluster --layers 3 --ordered --coupling 1", "leidenalg snapshots"),
    ("knn", "gaussians-50000", "knn --exact --neighbours", "scikit-learn"),
    ("knn", "gaussians-200000", "knn --neighbours", "PyNNDescent"),
)


def title(label: str) -> str:
    """A label may have a remark after a comma or a colon."""
    return re.sub(r"^gclust ([^,:]+)", r"`\1`", label)


def seconds(run: Measurement) -> str:
    if not run.times:
        return "failed" if run.failure else ""
    if run.stopped:
        return f"over {run.times[0]:.0f} s"
    return f"{run.seconds:.{0 if run.seconds >= 10 else 1 if run.seconds >= 1 else 2}f} s"


def figure(measure: str, value: float) -> str:
    return f"{value:.2f}" if 0 < value < 1 and measure != "modularity" else number(value)


def outcome(run: Measurement, beside: Measurement | None = None) -> str:
    """The time and the first measure. A dagger says that `beside` was timed on another occasion."""
    figures = [seconds(run), *(f"{value:.4f}" for value in run.quality.values())][:2]
    return ", ".join(figures) + (" †" if beside and beside.occasion != run.occasion else "")


def grid(corner: str, cells: Iterable[tuple[str, str, str]]) -> str:
    """From (row, column, text), in the order in which rows and columns first come."""
    texts = {(row, column): text for row, column, text in cells}
    rows, columns = (list(dict.fromkeys(key[side] for key in texts)) for side in (0, 1))
    body = ([row, *(texts.get((row, column), "") for column in columns)] for row in rows)
    return table([corner, *columns], body) if texts else ""


def contestants(results: Results) -> list[tuple[Measurement, Measurement]]:
    """Each run of the headline suite, with that of `cluster` on its graph."""
    return [
        (run, cluster)
        for cluster in results.of("modularity")
        if cluster.label == "gclust cluster"
        for label in modularity.OURS + modularity.PEERS
        if (run := results.find("modularity", cluster.graph, label))
    ]


def headline(results: Results) -> str:
    pairs = [pair for pair in contestants(results) if pair[0].label == "igraph Leiden"]
    ratios = [igraph.seconds / own.seconds for igraph, own in pairs]
    gains = [own["modularity"] - igraph["modularity"] for igraph, own in pairs]
    if not pairs or math.isnan(sum(ratios + gains)):
        return ""
    return (
        f"On these graphs `cluster` is {min(ratios):.1f} to {max(ratios):.0f} times as fast as "
        f"igraph's Leiden,\nat a modularity that differs by {min(gains):+.4f} to {max(gains):+.4f}."
    )


def times(results: Results) -> str:
    pairs = contestants(results)
    cells = [(run.graph, title(run.label), outcome(run, own)) for run, own in pairs]
    last = [run for run, _ in pairs if run.graph == pairs[-1][0].graph]
    cells += [("its peak memory", title(run.label), f"{run.memory:,.0f} MB") for run in last]
    return grid("Graph", cells)


def records(results: Results) -> str:
    def column(label: str) -> str:
        return "`--time` 10 or 60" if label.endswith(("10", "60")) else title(label)

    runs = results.of("records")
    return grid("Command", ((column(r.label), r.graph, f"{round(r['gap'])}") for r in runs))


def rounds(results: Results) -> str:
    """Plain `cluster` and `pasco` stand in the headline table."""
    runs = [run for run in results.of("rounds") if run.label not in modularity.OURS]
    return grid("Command", ((title(run.label), run.graph, outcome(run)) for run in runs))


def coarsening(results: Results) -> str:
    runs = [(*run.label.split(" -m "), outcome(run)) for run in results.of("coarsening")]
    return grid("`-m`", ((f"`{name}`", title(command), text) for command, name, text in runs))


def scale(results: Results) -> str:
    runs = results.of("scale")
    cells = ((title(r.label), r.graph, f"{seconds(r)}, {r.memory:,.0f} MB") for r in runs)
    return grid("Command", cells)


def peers(results: Results, old: str) -> str:
    """A row whose suite has no saved result stays as it stands in `old`."""
    rows = []
    for suite, graph, line, label in DUELS:
        own, rival = (results.find(suite, graph, name) for name in (f"gclust {line}", label))
        start = f"| {graph} | `{line}` |"
        if own and rival:
            rows.append([graph, f"`{line}`", outcome(own), label, outcome(rival, own)])
        else:
            rows += [row[2:-2].split(" | ") for row in old.splitlines() if row.startswith(start)]
    return table(("Input", "gclust", "Result", "Peer", "Result"), rows)


def listing(suite: str, results: Results) -> str:
    """Any suite: a row for each run, and a column for each figure."""
    runs = results.of(suite)
    several = len({run.graph for run in runs}) > 1
    cells = []
    for run in runs:
        figures = {"Time": seconds(run), "Peak MB": f"{run.memory:,.0f}" if run.megabytes else ""}
        figures |= {measure: figure(measure, value) for measure, value in run.quality.items()}
        row = (f"{run.graph}: " if several else "") + title(run.label)
        cells += [(row, column, text) for column, text in figures.items() if text]
    return grid("Run" if several or not runs else f"On {runs[0].graph}", cells)


def setting(results: Results) -> str:
    return "".join(f"- {name}: {value}\n" for name, value in results.setting.items())


def render(results: Results, name: str, old: str) -> str:
    """The block of that name, or nothing without results. Any suite's name gives a listing."""
    views: dict[str, Callable[[Results], str]] = {
        "setting": setting,
        "headline": headline,
        "modularity": times,
        "records": records,
        "rounds": rounds,
        "coarsening": coarsening,
        "scale": scale,
        "peers": partial(peers, old=old),
    }
    return views.get(name, partial(listing, name))(results)
