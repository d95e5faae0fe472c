"""The suite that sets `-m infomap` beside the program Infomap."""

import re
import subprocess
import sys
import time
from pathlib import Path

from bench.graphs import read_edges, write_pairs
from bench.program import ProgramError, Word
from bench.results import Measurement
from bench.session import Session, ours

DIRECTED = ("cnr-2000", "email")
NESTED = ("dblp", "cnr-2000")


def printed_length(*words: Word) -> tuple[float, float]:
    """Runs a program, and returns the code length that it reports and its seconds."""
    start = time.perf_counter()
    done = subprocess.run([str(word) for word in words], capture_output=True, text=True)
    seconds = time.perf_counter() - start
    found = re.search(r"(?:Best codelength|code length) +([\d.]+)", done.stdout + done.stderr)
    if done.returncode != 0 or not found:
        raise ProgramError(f"{' '.join(map(str, words))}: {done.stderr.strip()}")
    return float(found[1]), seconds


def run_infomap(bench: Session, graph: Path, flags: list[str]) -> Measurement:
    """One run, as a whole process with its threads on."""
    label = " ".join(["Infomap", *flags])
    if not bench.wants(label):
        return bench.earlier(label)
    files: list[Word] = [graph, bench.scratch, "--num-threads", bench.threads]
    length, seconds = printed_length(sys.executable, "-m", "infomap", *files, *flags)
    rival = Measurement(bench.suite, bench.graph, label, [seconds], quality={"codelength": length})
    bench.record(rival)
    return rival


def compare(bench: Session, graph: Path, flags: list[str], nested: bool) -> None:
    rival = run_infomap(bench, graph, flags if nested else ["--two-level", *flags])
    entry = ours(" ".join(["cluster -m infomap", *flags, *["--levels"] * nested]))
    entry.file = graph
    (own,) = bench.race(entry)
    result = bench.output(entry.label)
    if nested:
        own_length, _ = printed_length(bench.gclust.path, *entry.words, graph, "-o", result)
    else:
        own_length = bench.gclust.scores(graph, result, *flags)[0]["codelength"]
    own.quality["codelength"] = own_length
    bench.record(own)
    label = f"{own.label}: code length, against {rival.label}"
    bench.check(label, own_length, "at most", rival["codelength"])
    if rival.seconds > 1:
        bench.check_speed(own, rival, 5 if nested else 8)


def infomap(bench: Session) -> None:
    """cluster -m infomap beside Infomap, and its memory on a large graph"""
    for name in bench.each("enron", "dblp", "gowalla", *DIRECTED, replaceable=True):
        graph, flags = bench.path, []
        if name in DIRECTED:
            arcs = read_edges(bench.graphs.original(name))
            graph, flags = write_pairs(bench.scratch / "arcs.txt", *arcs.T), ["--directed"]
        compare(bench, graph, flags, nested=False)
        if name in NESTED or bench.instead:
            compare(bench, graph, flags, nested=True)
    for _ in bench.each("ssbm-1m"):
        (own,) = bench.race(ours("cluster -m infomap"))
        bench.check(f"{own.label}: MB", own.memory, "at most", 4000)
