"""The headline suite: time against modularity, beside the peers and an earlier gclust."""

import math
import statistics
from pathlib import Path

from bench import report
from bench.results import Measurement, Results
from bench.session import Entry, Session, ours, peer

OURS = ("gclust cluster --fast", "gclust cluster", "gclust pasco")
PEERS = ("igraph Leiden", "NetworKit ParallelLeiden", "NetworKit PLM")

# GVE-Leiden's modularity, and its clustering phase as a share of that of gclust 1.0.0.
GVE_LEIDEN = {
    "dblp": (0.821, 0.7),
    "gowalla": (0.698, 0.45),
    "cnr-2000": (0.912, 0.45),
    "ssbm-k100": (0.52, 0.3),
    "hubs-1m": (0.645, 0.3),
}

# The least modularity of `cluster` and of `pasco`.
FLOORS = {"dblp": (0.829, 0.835), "gowalla": (0.711, 0.716), "ssbm-k100": (0.646, 0.653)}


def check_peers(
    bench: Session, cluster: Measurement, pasco: Measurement, rivals: list[Measurement]
) -> None:
    igraph, *networkit = rivals
    bench.check_quality(cluster, "modularity", igraph["modularity"] - 0.003, "igraph - 0.003")
    for rival in networkit:
        bench.check_speed(cluster, rival, 1)
        bench.check_quality(cluster, "modularity", rival["modularity"], rival.label)
    best = max((rival["modularity"] for rival in rivals if rival.quality), default=math.nan)
    bench.check_speed(pasco, igraph, 2)
    bench.check_time(pasco, cluster, max(5, 1 / cluster.seconds))
    bench.check_quality(pasco, "modularity", cluster["modularity"], cluster.label)
    bench.check_quality(pasco, "modularity", best, "the best peer")


def check_baseline(
    bench: Session, fast: Measurement, cluster: Measurement, baseline: Measurement
) -> None:
    least = baseline["modularity"] - 0.0005
    bench.check_quality(cluster, "modularity", least, "the baseline - 0.0005")
    own, old = (run.phases.get("clustering", math.nan) for run in (fast, baseline))
    most = GVE_LEIDEN.get(bench.graph, (0, 0.45))[1]
    bench.check(f"{fast.label}: clustering phase over the baseline's", own / old, "at most", most)


def modularity(bench: Session) -> None:
    """cluster and pasco beside igraph's Leiden, NetworKit, and the gclust of --baseline"""
    entries = [*(ours(label.removeprefix("gclust ")) for label in OURS), *map(peer, PEERS)]
    if bench.baseline:
        entries.append(Entry("baseline cluster", ["cluster"], program=bench.baseline))
    ratios = []
    for name in bench.each(*GVE_LEIDEN, "ssbm-1m", replaceable=True):
        runs = bench.race(*entries, measures=["modularity"])
        fast, cluster, pasco, igraph = runs[:4]
        ratio = bench.check_speed(cluster, igraph, 7)
        check_peers(bench, cluster, pasco, runs[3:6])
        if bench.baseline:
            check_baseline(bench, fast, cluster, runs[-1])
        if name in GVE_LEIDEN:
            ratios.append(ratio)
            bench.check_quality(fast, "modularity", GVE_LEIDEN[name][0], "GVE-Leiden")
        for run, least in zip((cluster, pasco), FLOORS.get(name, ())):
            bench.check_quality(run, "modularity", least)
        if name == "ssbm-1m":
            bench.check("gclust cluster: peak MB", cluster.memory, "at most", 600)
            bench.check("gclust pasco: peak MB", pasco.memory, "at most", 1000)
    if len(ratios) == len(GVE_LEIDEN):
        bench.graph = "all"
        mean = statistics.geometric_mean(ratios)
        bench.check("gclust cluster: times as fast as igraph, geometric mean", mean, "at least", 10)


def plot(results: Results, path: Path) -> None:
    """A panel for each graph. Each spans at least 0.02, so that a tie looks like one."""
    runs = [run for run in results.of("modularity") if run.quality and run.label in OURS + PEERS]
    graphs = list(dict.fromkeys(run.graph for run in runs))
    canvas, panels = report.figure((len(graphs) + 2) // 3, 3, width=3.2, height=2)
    colours = "#56b4e9", "#0072b2", "#00324f", "#d55e00", "#e69f00", "#999999"
    handles = {}
    for panel, graph in zip(panels, graphs):
        own = {run.label: run for run in runs if run.graph == graph}
        for label, colour, marker in zip(OURS + PEERS, colours, "ooosv^"):
            if label in own:
                point = own[label].seconds, own[label]["modularity"]
                handles[label] = panel.scatter(*point, s=55, color=colour, marker=marker)
        panel.set(title=graph, xscale="log")
        left, right = panel.get_xlim()
        ticks = [step * 10.0**power for power in range(-3, 4) for step in (1, 3)]
        panel.set_xticks(ticks, [f"{tick:g} s" for tick in ticks])
        panel.minorticks_off()
        low, high = panel.get_ylim()
        span = max(high - low, 0.02)
        panel.set(xlim=(left / 1.3, right * 1.3), ylim=(high - 1.08 * span, high + 0.08 * span))
    for panel in panels[len(graphs) :]:
        panel.set_visible(False)
    canvas.supylabel("modularity (higher is better)", fontsize="medium")
    canvas.supxlabel("time to read and cluster the graph (left is faster)", fontsize="medium")
    place = "outside upper center"
    canvas.legend(
        handles.values(),
        handles,
        loc=place,
        ncols=6,
        frameon=False,
        handletextpad=0.1,
        columnspacing=1,
    )
    report.save(canvas, path)
