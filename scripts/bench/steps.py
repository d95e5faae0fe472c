"""Counts a run's serial time, barriers and longest tasks, with the probe in parallel_time.c.

`python3 scripts/bench/steps.py ./gclust cluster GRAPH -t 64` lists them by phase and by function.
The program must have its symbols.
"""

import os
import resource
import subprocess
import sys
import tempfile
from collections import defaultdict
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from pathlib import Path

BARRIER_SECONDS = 10e-6  # assumed, for the projection
OUTSIDE = "start and exit"


@dataclass
class Step:
    """One step between barriers, or the sum of several. Times are CPU seconds."""

    phase: str = ""
    place: str = ""
    barriers: int = 0
    work: float = 0
    serial: float = 0
    longest: float = 0
    span: float = 0

    @property
    def projected(self) -> float:
        """The time with a core for each thread, if memory kept up with them all."""
        return self.span + self.barriers * BARRIER_SECONDS


def total(steps: Iterable[Step]) -> Step:
    whole = Step()
    for step in steps:
        whole.barriers += step.barriers
        whole.work += step.work
        whole.serial += step.serial
        whole.longest = max(whole.longest, step.longest)
        whole.span += step.span
    return whole


def totals(steps: Iterable[Step], key: Callable[[Step], str]) -> dict[str, Step]:
    groups = defaultdict(list)
    for step in steps:
        groups[key(step)].append(step)
    return {name: total(group) for name, group in groups.items()}


def lines_of(*command: str | Path) -> list[str]:
    return subprocess.run(command, check=True, capture_output=True, text=True).stdout.splitlines()


def children_seconds() -> float:
    usage = resource.getrusage(resource.RUSAGE_CHILDREN)
    return usage.ru_utime + usage.ru_stime


def name_places(program: str, addresses: Sequence[str]) -> dict[str, str]:
    lines = lines_of("addr2line", "-fse", program, *addresses)
    names = (
        f"{name.split('.')[0]} {line.split()[0]}" for name, line in zip(lines[::2], lines[1::2])
    )
    return dict(zip(addresses, names)) | {"0": "exit"}


def count(command: Sequence[str], scratch: Path) -> list[Step]:
    """Runs the command. A step outside any team is named for the place where it ends."""
    probe, log = scratch / "parallel_time.so", scratch / "steps.tsv"
    if not probe.exists():
        flags = ["-D_GNU_SOURCE", "-O2", "-fopenmp", "-fPIC", "-shared"]
        lines_of("gcc", *flags, Path(__file__).with_name("parallel_time.c"), "-o", probe, "-ldl")
    settings = {"LD_PRELOAD": str(probe), "PARALLEL_TIME_FILE": str(log)}
    for symbol in lines_of("nm", command[0]):
        if symbol.endswith(" current_phase"):
            settings["PARALLEL_TIME_PHASE"] = symbol.split()[0]
    with (scratch / "steps.out").open("w") as output:
        before = children_seconds()
        subprocess.run(command, check=True, stdout=output, env=os.environ | settings)
        seconds = children_seconds() - before
    *rows, last = (line.split("\t") for line in log.read_text().splitlines())
    places = name_places(command[0], sorted({row[1] for row in rows}))
    steps = []
    for phase, address, barriers, *times in rows:
        place = places[address] if int(barriers) else "before " + places[address]
        steps.append(Step(phase or OUTSIDE, place, int(barriers), *(int(t) / 1e9 for t in times)))
    leaving = max(0, seconds - int(last[0]) / 1e9)
    return [*steps, Step(OUTSIDE, "the kernel, at the exit", 0, leaving, leaving, 0, leaving)]


def show(rows: Iterable[tuple[str, Step]], whole: Step) -> None:
    print("\n  work ms  serial ms  serial %  barriers  longest ms  projected ms")
    for name, row in rows:
        print(
            f"{1e3 * row.work:9.1f}{1e3 * row.serial:11.2f}{100 * row.serial / whole.work:10.2f}"
            f"{row.barriers:10}{1e3 * row.longest:12.2f}{1e3 * row.projected:14.2f}  {name}"
        )


def main() -> None:
    with tempfile.TemporaryDirectory(prefix="gclust-steps-") as scratch:
        steps = count(sys.argv[1:], Path(scratch))
    whole = total(steps)
    places = totals(steps, lambda step: f"{step.phase}: {step.place}").items()
    notable = [row for row in places if row[1].barriers or row[1].serial > 1e-4]
    show(sorted(notable, key=lambda row: -row[1].projected), whole)
    show([*totals(steps, lambda step: step.phase).items(), ("all", whole)], whole)


if __name__ == "__main__":
    main()
