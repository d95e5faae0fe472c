"""The suite that sets `-m mcl` beside Debian's mcl."""

import os
import shutil
import subprocess
import time
from pathlib import Path

from bench.program import ProgramError
from bench.results import Measurement
from bench.session import Session, ours


def run_mcl(bench: Session, clusters: Path) -> Measurement:
    """One run as a whole process, with its threads on."""
    if not (shutil.which("mcl") and shutil.which("time")):
        raise ProgramError("this suite needs Debian's packages mcl and time")
    # A child of this process would start with its peak of memory.
    peak = bench.scratch / "peak.txt"
    command: list[str | os.PathLike[str]] = ["time", "-f", "%M", "-o", peak, "mcl", bench.path]
    command += ["--abc", "-I", "2", "-te", str(bench.threads), "-o", clusters]
    start = time.perf_counter()
    if subprocess.run(command, stderr=subprocess.DEVNULL).returncode != 0:
        raise ProgramError(f"mcl failed on {bench.path}")
    seconds, megabytes = time.perf_counter() - start, int(peak.read_text()) * 1024 / 1e6
    found = Measurement(bench.suite, bench.graph, "mcl -I 2", [seconds], megabytes)
    bench.record(found)
    return found


def mcl(bench: Session) -> None:
    """cluster -m mcl beside mcl, and its memory on a large graph"""
    for name in bench.each("facebook", "enron", replaceable=True):
        clusters = bench.output("mcl")
        rival = run_mcl(bench, clusters)
        (own,) = bench.race(ours("cluster -m mcl"), measures=["ami"], scoring=["--truth", clusters])
        bench.check_quality(own, "ami", 0.98, rival.label)
        if name == "enron" or bench.instead:
            bench.check_speed(own, rival, 5)
            bench.check(
                f"{own.label}: MB, against {rival.label}", own.memory, "at most", rival.memory
            )
    for _ in bench.each("ssbm-1m"):
        (own,) = bench.race(ours("cluster -m mcl"), patience=3)
        bench.check(f"{own.label}: MB", own.memory, "at most", 4000)
