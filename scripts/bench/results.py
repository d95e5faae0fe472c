"""Measurements and targets, kept in a JSON file that each new result updates."""

import json
import math
import operator
import statistics
from dataclasses import asdict, dataclass, field
from pathlib import Path
from typing import TypeVar

RELATIONS = {"at least": operator.ge, "at most": operator.le, "above": operator.gt}


@dataclass
class Measurement:
    suite: str
    graph: str
    label: str
    times: list[float] = field(default_factory=list)
    megabytes: float | None = None
    phases: dict[str, float] = field(default_factory=dict)  # the least seconds of each
    quality: dict[str, float] = field(default_factory=dict)
    stopped: bool = False  # at the time limit, so its time is a lower bound
    failure: str = ""
    occasion: str = ""  # when the benchmark that measured it began

    @property
    def seconds(self) -> float:
        """The median. NaN unless the run finished, so that no target is met by a failure."""
        return statistics.median(self.times) if self.times and not self.stopped else math.nan

    @property
    def memory(self) -> float:
        return math.nan if self.megabytes is None else self.megabytes

    def __getitem__(self, measure: str) -> float:
        return self.quality.get(measure, math.nan)


@dataclass
class Target:
    suite: str
    graph: str
    label: str
    value: float | None  # None where a run failed or was stopped
    relation: str
    bound: float | None
    lower_bound: bool = False  # the true value is higher, because the slower side was stopped

    @property
    def verdict(self) -> str:
        if self.value is None or self.bound is None:
            return "not measured"
        if RELATIONS[self.relation](self.value, self.bound):
            return "met"
        return "not measured" if self.lower_bound else "MISSED"


@dataclass
class Results:
    path: Path
    setting: dict[str, str] = field(default_factory=dict)
    measurements: list[Measurement] = field(default_factory=list)
    targets: list[Target] = field(default_factory=list)

    @classmethod
    def load(cls, path: Path) -> "Results":
        if not path.exists():
            return cls(path)
        saved = json.loads(path.read_text())
        measurements = [Measurement(**row) for row in saved["measurements"]]
        return cls(path, saved["setting"], measurements, [Target(**r) for r in saved["targets"]])

    def of(self, suite: str) -> list[Measurement]:
        return [run for run in self.measurements if run.suite == suite]

    def find(self, suite: str, graph: str, label: str) -> Measurement | None:
        return next((r for r in self.of(suite) if (r.graph, r.label) == (graph, label)), None)

    def add(self, new: Measurement | Target) -> None:
        """Replaces the row of the same name from an earlier run, if there is one."""
        if isinstance(new, Measurement):
            replace_or_append(self.measurements, new)
        else:
            replace_or_append(self.targets, new)
        saved = asdict(self)
        del saved["path"]
        partial = self.path.with_suffix(".partial")
        partial.write_text(json.dumps(saved, indent=1, allow_nan=False) + "\n")
        partial.rename(self.path)


Row = TypeVar("Row", Measurement, Target)


def replace_or_append(rows: list[Row], new: Row) -> None:
    for index, row in enumerate(rows):
        if (row.suite, row.graph, row.label) == (new.suite, new.graph, new.label):
            rows[index] = new
            return
    rows.append(new)
