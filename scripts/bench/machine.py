"""The suites on how gclust uses the machine: loading, threads, serial shares and scale."""

import gzip
import math
import os
import subprocess
from pathlib import Path

import numpy as np

from bench import steps
from bench.graphs import write_labels
from bench.program import ProgramError, Word
from bench.results import Measurement
from bench.session import Entry, Session, ours, peer


def loading(bench: Session) -> None:
    """reading an edge list beside igraph, mapping a gcsr file, and unpacking with two threads"""
    for _ in bench.each("dblp", "ssbm-1m", replaceable=True):
        binary = Entry("gclust info, from gcsr", ["info"], file=bench.scratch / "graph.gcsr")
        bench.gclust("convert", bench.path, "--to", "gcsr", "-o", bench.scratch / "graph.gcsr")
        parsed, mapped, igraph = bench.race(ours("info"), binary, peer("igraph load"))
        bench.check_speed(parsed, igraph, 5)
        share = mapped.phases.get("reading", math.nan) / parsed.phases.get("reading", math.nan)
        bench.check("time to map gcsr over time to parse", share, "at most", 0.25)
    for _ in bench.each("dblp", replaceable=True):
        text, packed = bench.path.read_bytes(), bench.scratch / "members.gz"
        members = (gzip.compress(text[at : at + 2**16]) for at in range(0, len(text), 2**16))
        packed.write_bytes(b"".join(members))
        label = "gclust info, from gzip members, -t"
        entries = (Entry(f"{label} {n}", ["info"], threads=n, file=packed) for n in (1, 2))
        one, two = bench.race(*entries)
        bench.check_speed(two, one, 1.3)


def ensemble(bench: Session, runs: int) -> Path:
    path = bench.scratch / f"{bench.graph}-{runs}-runs.tsv"
    if not path.exists():
        bench.gclust("cluster", bench.path, "--runs", runs, "-o", path)
    return path


def threads(bench: Session) -> None:
    """speed-up, too many threads, and a second job on the same cores"""
    cores = len(os.sched_getaffinity(0))
    for _ in bench.each("dblp", replaceable=True):
        for line, least in ("pasco", 1.6), ("pasco -R 1", 1.2), ("consensus", 1.5):
            inputs = [ensemble(bench, 16)] if line == "consensus" else []
            one, two = bench.race(*(ours(line, *inputs, threads=count) for count in (1, 2)))
            bench.check_speed(two, one, least)
        for line in "cluster", "pasco":
            twice = Entry(f"two jobs of gclust {line}", [line], threads=cores, copies=2)
            entries = ours(line, threads=cores), ours(line, threads=4 * cores), twice
            alone, crowded, shared = bench.race(*entries)
            bench.check_time(crowded, alone, 2.5)
            bench.check_time(shared, alone, 2.5)


def count_steps(bench: Session, words: list[Word], threads: int) -> list[steps.Step]:
    command = [bench.gclust.path, words[0], bench.path, *words[1:], "-q", "-t", threads]
    try:
        return steps.count([str(word) for word in command], bench.scratch)
    except subprocess.CalledProcessError as error:
        raise ProgramError(str(error)) from error


def many_cores(bench: Session, cores: int) -> None:
    """Shares are of the work of one thread, which many threads on few cores would overstate."""
    alone = steps.total(count_steps(bench, ["cluster"], 1)).work
    found = count_steps(bench, ["cluster"], cores)
    whole, label = steps.total(found), f"gclust cluster -t {cores}"
    for phase, part in [*steps.totals(found, lambda step: step.phase).items(), ("all", whole)]:
        quality = {
            "serial %": 100 * part.serial / alone,
            "barriers": part.barriers,
            "longest task, ms": 1e3 * part.longest,
            f"PROJECTED ms on {cores} cores": 1e3 * part.projected,
        }
        if part is whole:
            quality["PROJECTED speed-up"] = alone / whole.projected
        bench.record(Measurement(bench.suite, bench.graph, f"{label}: {phase}", quality=quality))
    bench.check(f"{label}: serial share, %", 100 * whole.serial / alone, "at most", 1.5)
    bench.check(f"{label}: barriers", whole.barriers, "at most", 2000)


def serial(bench: Session) -> None:
    """serial share, barriers and longest tasks at 64 threads; other commands' serial share"""
    for _ in bench.each("ssbm-1m", "hubs-1m", replaceable=True):
        many_cores(bench, 64)
    for name in bench.each("ssbm-1m", replaceable=True):
        runs, clusters = ensemble(bench, 4), ensemble(bench, 1)
        truth = bench.graphs.truth(name) if bench.graphs.truth(name).exists() else clusters
        operands: dict[str, list[Word]] = {
            "consensus": [runs],
            "score": [clusters, "--truth", truth],
        }
        for line in "info", "pasco", "bec2", "paris", "consensus", "score":
            whole = steps.total(count_steps(bench, [line, *operands.get(line, [])], 2))
            share = 100 * whole.serial / whole.work
            bench.check(f"gclust {line}: serial share, %", share, "at most", 10)


def spoilt_truths(bench: Session, count: int) -> list[Path]:
    """Inputs that disagree as much at any size: blocks pair up, and a tenth of nodes stray."""
    truth = np.loadtxt(bench.graphs.truth(bench.graph), dtype=np.int64, usecols=1)
    rng = np.random.RandomState(1)
    paths = []
    for index in range(count):
        labels = (rng.permutation(truth.max() + 1) // 2)[truth]
        labels = np.where(rng.rand(len(labels)) < 0.1, rng.permutation(labels), labels)
        paths.append(write_labels(bench.scratch / f"spoilt-{index}.tsv", labels))
    return paths


def scale(bench: Session) -> None:
    """ten times the edges: 100 million"""
    small: dict[str, Measurement] = {}
    for name in bench.each("ssbm-1m", "ssbm-10m"):
        found = [bench.output(f"gclust {line}") for line in ("cluster", "pasco", "bec2")]
        truth = bench.graphs.truth(name)
        entries = [ours("cluster"), ours("pasco"), ours("bec2"), ours("paris")]
        entries += [
            ours("consensus", *spoilt_truths(bench, 4)),
            Entry("gclust consensus of the three results", ["consensus", *found]),
            ours("score", found[0], "--truth", truth),
        ]
        for index, entry in enumerate(entries):
            (run,) = bench.race(entry, patience=10)
            if name == "ssbm-1m":
                small[run.label] = run
                continue
            if run.label in small:
                bench.check_time(run, small[run.label], 15 if index < len(found) else 13)
            if index < len(found):
                bench.check(f"{run.label}: peak MB", run.memory, "at most", 8000)
