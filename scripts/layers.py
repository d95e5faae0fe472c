#!/usr/bin/env python3
"""Checks that each folder of the source includes only from the rows above its own.

The rows are those of the first table in docs/architecture.md, so the page cannot go out of date.
A subfolder may also include from its parent, but not from a sibling. Only `include/gclust` is
offered to other folders. The optional argument is the root of the tree.
"""

import os
import re
import sys
from collections.abc import Iterator
from pathlib import Path


def read_rows(page: Path) -> dict[str, int]:
    """The row of each top folder."""
    table = page.read_text().split("\n| ---", 1)[1].split("\n\n")[0].splitlines()[1:]
    return {
        name: int(line.split("|")[1])
        for line in table
        for name in re.findall(r"`(\w+)", line.split("|")[2])
    }


def folder_of(path: Path) -> tuple[str, ...]:
    """The folders below src or include/gclust."""
    return path.parts[1 if path.parts[0] == "src" else 2 : -1]


def faults_of(path: Path, rows: dict[str, int]) -> Iterator[str]:
    own = folder_of(path)
    if not own or own[0] not in rows:
        yield f"{path}: its folder has no row in docs/architecture.md"
        return
    for number, line in enumerate(path.read_text().splitlines(), 1):
        match = re.match(r'\s*#\s*include\s*(?:"([^"]+)"|<(gclust/[^>]+)>)', line)
        if not match:
            continue
        name = match[1] or match[2]
        public = name.startswith("gclust/")
        other = folder_of(
            Path(os.path.normpath((Path("include") if public else path.parent) / name))
        )
        if other and other == own[: len(other)]:
            continue
        if not public:
            yield f"{path}:{number}: {name} is private to another folder"
        elif not other or rows.get(other[0], len(rows)) >= rows[own[0]]:
            yield f"{path}:{number}: {'/'.join(own)} may not include {name}"


def main() -> int:
    os.chdir(sys.argv[1] if len(sys.argv) > 1 else Path(__file__).parent.parent)
    rows = read_rows(Path("docs/architecture.md"))
    paths = sorted(path for top in ("include", "src") for path in Path(top).rglob("*.[ch]"))
    faults = [fault for path in paths for fault in faults_of(path, rows)]
    for fault in faults:
        print(fault)
    return 1 if faults else 0


if __name__ == "__main__":
    sys.exit(main())
