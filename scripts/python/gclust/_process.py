"""Runs the program, and turns its warnings and errors into Python's."""

from __future__ import annotations

import os
import re
import shutil
import subprocess
import sys
import warnings
from collections.abc import Iterable, Mapping, Sequence
from pathlib import Path
from typing import Any

PACKAGE = Path(__file__).parent
BUNDLED = PACKAGE / "bin" / "gclust"


class GclustError(RuntimeError):
    """gclust failed, as when it runs out of memory or cannot write."""


class UsageError(GclustError, ValueError):
    """An option is unknown, out of range or at odds with another: exit status 2."""


class InputError(GclustError, ValueError):
    """A graph or a partition is faulty or unreadable: exit status 3."""


class GclustWarning(UserWarning):
    """gclust went on, but may not have done what was meant."""


def warn(message: str) -> None:
    """Blames the first line outside this package."""
    level, frame = 1, sys._getframe()
    while frame.f_back and Path(frame.f_code.co_filename).parent == PACKAGE:
        level, frame = level + 1, frame.f_back
    warnings.warn(message, GclustWarning, level)


def program() -> str:
    found = os.environ.get("GCLUST") or (BUNDLED if BUNDLED.exists() else shutil.which("gclust"))
    if not found:
        raise GclustError("the program gclust is not on the PATH; set GCLUST to its file")
    return str(found)


def is_path(value: object) -> bool:
    return isinstance(value, (str, bytes, os.PathLike))


def is_list(value: object) -> bool:
    return isinstance(value, Iterable) and not is_path(value)


def flags(options: Mapping[str, Any]) -> list[str]:
    words = []
    for key, value in options.items():
        flag = "--" + key.rstrip("_").replace("_", "-") if len(key) > 1 else "-" + key
        if value is True:
            words.append(flag)
        elif is_list(value):
            words.append(f"{flag}={','.join(map(str, value))}")
        elif value is not False:
            words.append(f"{flag}={os.fsdecode(value) if is_path(value) else value}")
    return words


def without_files(message: str, folder: Path) -> str:
    """The caller never saw our files. Of their lines, only those of a table mean anything."""

    def place(found: re.Match[str]) -> str:
        name, line = found[1], int(found[2] or 0)
        return f"{name}: row {line - 2}" if name == "edges" and line > 1 else name

    return re.sub(re.escape(f"{folder}/") + r"(\w+)(?:: line (\d+))?", place, message)


def run(command: str, operands: Sequence[str], options: Mapping[str, Any], folder: Path) -> bytes:
    """Returns the standard output. An exception, such as that of Ctrl-C, ends the program."""
    quiet = [] if options.get("verbose") else ["--quiet"]
    words = [program(), command, *quiet, *flags(options), "--", *operands]
    said: dict[str, list[str]] = {"warning": [], "error": []}
    with (folder / "result").open("w+b") as result:
        with subprocess.Popen(
            words,
            stdin=subprocess.DEVNULL,
            stdout=result,
            stderr=subprocess.PIPE,
            env={**os.environ, "GCLUST_NO_MPI": "1"},  # the caller may be a rank; its child is none
            encoding="utf-8",
            errors="replace",
        ) as child:
            try:
                for line in child.stderr or ():
                    line = without_files(line, folder)
                    if found := re.match("gclust: (warning|error): (.*)", line):
                        said[found[1]].append(found[2])
                    else:
                        sys.stderr.write(line)
                status = child.wait()
            except BaseException:
                child.terminate()  # so that it stops its workers and removes partial files
                child.wait()
                raise
        for message in said["warning"]:
            if not (command == "knn" and "a spreadsheet would run" in message):  # none gets it
                warn(message)
        if status != 0:
            ending = f"signal {-status}" if status < 0 else f"status {status}"
            error = {2: UsageError, 3: InputError}.get(status, GclustError)
            raise error("\n".join(said["error"]) or f"gclust ended with {ending}")
        result.seek(0)
        return result.read().replace(os.fsencode(f"{folder}/"), b"")
