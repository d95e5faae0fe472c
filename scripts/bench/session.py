"""Times whole processes in turn, and holds the figures against their targets."""

import json
import math
import os
import signal
import subprocess
import sys
import threading
import time
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from pathlib import Path

from bench import report
from bench.graphs import ROOT, Graphs, MissingDataError
from bench.program import Program, ProgramError, Word
from bench.results import Measurement, Results, Target


@dataclass
class Entry:
    """A contestant: a gclust command without its graph, or a peer of peers.py."""

    label: str
    words: Sequence[Word] = ()
    peer: bool = False
    threads: int | None = None
    copies: int = 1  # started at once; the time is that of the last to end
    file: Path | None = None  # to read in place of the graph's plain edge list
    program: Path | None = None  # another gclust than the session's
    launcher: Sequence[Word] = ()  # such as mpirun and its options


def ours(line: str, *more: Word, threads: int | None = None) -> Entry:
    """`more` are words that the label leaves out, such as paths."""
    label = f"gclust {line}" + (f" -t {threads}" if threads else "")
    return Entry(label, [*line.split(), *more], threads=threads)


def peer(name: str, *more: Word) -> Entry:
    return Entry(name, more, peer=True)


def stop(jobs: Sequence[subprocess.Popen[bytes]]) -> None:
    for job in jobs:
        job.terminate()


@dataclass
class Session:
    gclust: Program
    graphs: Graphs
    scratch: Path
    results: Results
    threads: int
    repeats: int
    budget: float  # no contestant is run again once it has taken this long in all
    limit: float
    only: Sequence[str]  # the graphs to keep; all if empty
    instead: Sequence[str]  # graphs to use in place of a suite's own
    peers: Sequence[str]  # words of which a peer's label must hold one; any peer if empty
    peer_repeats: int
    baseline: Path | None  # an earlier gclust
    occasion: str = field(default_factory=time.asctime)
    suite: str = ""
    graph: str = ""
    targets: list[Target] = field(default_factory=list)
    failures: int = 0

    def each(self, *names: str, replaceable: bool = False) -> Iterator[str]:
        """Makes each graph the current one in turn, if it was chosen and is at hand."""
        for name in self.instead if replaceable and self.instead else names:
            if self.only and name not in self.only:
                continue
            try:
                self.graphs.plain(name)
            except MissingDataError as missing:
                print(f"{name}: SKIPPED: {missing}", flush=True)
                continue
            self.graph = name
            yield name

    @property
    def path(self) -> Path:
        return self.graphs.plain(self.graph)

    def wants(self, peer_label: str) -> bool:
        return not self.peers or any(word in peer_label for word in self.peers)

    def earlier(self, label: str) -> Measurement:
        """What is saved of a peer that is left out this time."""
        saved = self.results.find(self.suite, self.graph, label)
        return saved or Measurement(self.suite, self.graph, label)

    def output(self, label: str) -> Path:
        return self.scratch / (self.graph + "-" + "".join(filter(str.isalnum, label)))

    def command(self, entry: Entry, stats: Path) -> list[str]:
        graph = entry.file or self.path
        words: list[Word]
        if entry.peer:
            words = [sys.executable, "-m", "bench.peers", entry.label, graph]
            words += [self.output(entry.label), stats, *entry.words]
        else:
            words = [entry.program or self.gclust.path, entry.words[0], graph, *entry.words[1:]]
            words += ["-q", "--stats", stats]
        return [str(word) for word in (*entry.launcher, *words)]

    def run_once(self, entry: Entry, into: Measurement, limit: float) -> None:
        stats, errors = self.scratch / "stats.json", self.scratch / "errors.txt"
        command = self.command(entry, stats)
        environment = {**os.environ, "PYTHONPATH": str(ROOT / "scripts")}
        environment["OMP_NUM_THREADS"] = str(entry.threads or self.threads)
        environment["BENCH_LIMIT"] = str(limit)
        with self.output(entry.label).open("w") as output, errors.open("w") as stderr:
            start = time.perf_counter()
            jobs = [
                subprocess.Popen(command, stdout=output, stderr=stderr, env=environment)
                for _ in range(entry.copies)
            ]
            # A timer, because wait() with a timeout polls, and would blur short times.
            alarm = threading.Timer(limit, stop, [jobs])
            alarm.daemon = True
            if not entry.peer:  # a peer sets its own, once its imports are done
                alarm.start()
            failed = any([job.wait() for job in jobs])  # noqa: C419 (waits for every job)
            seconds = time.perf_counter() - start
            alarm.cancel()
        if jobs[0].returncode in (-signal.SIGALRM, -signal.SIGTERM) and seconds >= limit:
            into.times, into.stopped = [limit], True
        elif failed:
            lines = errors.read_text().splitlines() or [f"status {jobs[0].returncode}"]
            into.times, into.failure = [], lines[-1]
            self.failures += 1
        else:
            figures = json.loads(stats.read_text())
            into.times.append(figures["seconds"] if entry.peer else seconds)
            into.megabytes = figures["peak_memory_bytes"] / 1e6
            for phase, taken in figures.get("phase_seconds", {}).items():
                into.phases[phase] = min(taken, into.phases.get(phase, math.inf))

    def race(
        self,
        *entries: Entry,
        measures: Sequence[str] = (),
        scoring: Sequence[Word] = (),
        patience: float = 1,
    ) -> list[Measurement]:
        """Runs the contestants in turn, round after round, and scores the last result of each.

        `scoring` are the options of `gclust score`, and `patience` stretches the time limit.
        """
        chosen = [entry for entry in entries if not entry.peer or self.wants(entry.label)]
        found = {entry.label: Measurement(self.suite, self.graph, entry.label) for entry in chosen}
        for turn in range(self.repeats):
            for entry in chosen:
                into = found[entry.label]
                done = sum(into.times) > self.budget or (entry.peer and turn >= self.peer_repeats)
                if not (done or into.stopped or into.failure):
                    self.run_once(entry, into, self.limit * patience)
        for into in found.values():
            if measures and not math.isnan(into.seconds):
                self.score(into, measures, self.output(into.label), *scoring)
            self.record(into)
        return [found.get(entry.label) or self.earlier(entry.label) for entry in entries]

    def score(self, into: Measurement, measures: Sequence[str], *words: Word) -> None:
        try:
            scores = self.gclust.scores(self.path, *words)[0]
            into.quality |= {measure: scores[measure] for measure in measures}
        except ProgramError as error:
            into.failure = str(error)
            self.failures += 1

    def record(self, measurement: Measurement) -> None:
        measurement.occasion = self.occasion
        self.results.add(measurement)
        print(report.measurement_line(measurement), flush=True)

    def check(
        self, label: str, value: float, relation: str, bound: float, lower_bound: bool = False
    ) -> None:
        known = [number if math.isfinite(number) else None for number in (value, bound)]
        target = Target(self.suite, self.graph, label, known[0], relation, known[1], lower_bound)
        self.targets.append(target)
        self.results.add(target)
        print(report.target_line(target), flush=True)

    def check_speed(self, fast: Measurement, slow: Measurement, times: float) -> float:
        """Holds `fast` to being so many times as fast as `slow`, and returns the ratio."""
        ratio = (slow.times[0] if slow.stopped else slow.seconds) / fast.seconds
        label = f"{fast.label}: times as fast as {slow.label}"
        self.check(label, ratio, "at least", times, slow.stopped)
        return ratio

    def check_time(self, run: Measurement, base: Measurement, times: float) -> None:
        """Holds `run` to taking at most so many times as long as `base`."""
        other = base.label if base.graph == run.graph else base.graph
        label = f"{run.label}: time over that of {other}"
        self.check(label, run.seconds / base.seconds, "at most", times)

    def check_quality(self, run: Measurement, measure: str, least: float, why: str = "") -> None:
        label = f"{run.label}: {measure}" + (f" against {why}" if why else "")
        self.check(label, run[measure], "at least", least)
