"""Packs the module and a program into a wheel.

pip calls the two hooks of PEP 517. `make wheel` runs this file with the portable program and the
folder for the wheel. There is no extension to compile, so it needs no build tool.
"""

from __future__ import annotations

import base64
import hashlib
import io
import os
import platform
import re
import subprocess
import sys
import tarfile
import tempfile
import zipfile
from pathlib import Path

HERE = Path(__file__).resolve().parent
ROOT = HERE.parents[1]
VERSION = re.findall('GC_VERSION "(.*)"', (ROOT / "include/gclust/cli/cli.h").read_text())[0]
RELEASE = f"gclust-{VERSION}"
PROGRAM = "gclust/bin/gclust"


def metadata() -> bytes:
    fields = (
        "Metadata-Version: 2.2\n"
        "Name: gclust\n"
        f"Version: {VERSION}\n"
        "Summary: Finds, combines and scores clusters in large graphs\n"
        "License: GPL-3.0-or-later\n"
        "Requires-Python: >=3.9\n"
        "Description-Content-Type: text/markdown\n\n"
    )
    return fields.encode() + (ROOT / "docs/python-and-r.md").read_bytes()


def record_line(name: str, content: bytes) -> str:
    digest = base64.urlsafe_b64encode(hashlib.sha256(content).digest()).rstrip(b"=")
    return f"{name},sha256={digest.decode()},{len(content)}\n"


def pack(program: Path, systems: list[str], folder: str) -> str:
    """Returns the wheel's name. The same files give the same bytes."""
    platforms = [f"{system}_{platform.machine()}" for system in systems]
    about = f"{RELEASE}.dist-info"
    files = {f"gclust/{file.name}": file.read_bytes() for file in sorted(HERE.glob("gclust/*.py"))}
    files["gclust/__init__.py"] += f'\n\n__version__ = "{VERSION}"\n'.encode()
    files["gclust/py.typed"] = b""
    files[PROGRAM] = program.read_bytes()
    files[f"{about}/licenses/LICENSE"] = (ROOT / "LICENSE").read_bytes()
    licences = program.with_name("licences")  # of the libraries in a static program
    for file in sorted(filter(Path.is_file, licences.rglob("*"))):
        files[f"{about}/licenses/{file.relative_to(licences)}"] = file.read_bytes()
    files[f"{about}/METADATA"] = metadata()
    files[f"{about}/entry_points.txt"] = b"[console_scripts]\ngclust = gclust.__main__:main\n"
    files[f"{about}/WHEEL"] = (
        "Wheel-Version: 1.0\nGenerator: gclust\nRoot-Is-Purelib: false\n"
        + "".join(f"Tag: py3-none-{tag}\n" for tag in platforms)
    ).encode()
    record = "".join(record_line(*file) for file in files.items()) + f"{about}/RECORD,,\n"
    files[f"{about}/RECORD"] = record.encode()

    wheel = Path(folder, f"{RELEASE}-py3-none-{'.'.join(platforms)}.whl")
    partial = wheel.with_suffix(".partial")
    wheel.parent.mkdir(parents=True, exist_ok=True)
    with zipfile.ZipFile(partial, "w") as archive:
        for name, content in files.items():
            entry = zipfile.ZipInfo(name)
            entry.external_attr = (0o100755 if name == PROGRAM else 0o100644) << 16
            archive.writestr(entry, content, zipfile.ZIP_DEFLATED)
    return partial.replace(wheel).name


def make(*words: str) -> None:
    jobs = len(os.sched_getaffinity(0))
    if subprocess.run(["make", "-s", "-C", ROOT, f"-j{jobs}", *words]).returncode != 0:
        sys.exit("gclust did not build; docs/install.md lists what it needs")


def build_wheel(
    wheel_directory: str, config_settings: object = None, metadata_directory: object = None
) -> str:
    """This program needs the libraries of this machine, so its tag promises no other."""
    with tempfile.TemporaryDirectory() as build:
        program = Path(build, "plain/gclust")
        make(f"BUILD={build}", f"CFLAGS={os.environ.get('CFLAGS', '-O3')}", str(program))
        return pack(program, ["linux"], wheel_directory)


def build_sdist(sdist_directory: str, config_settings: object = None) -> str:
    name = f"{RELEASE}.tar.gz"
    with tempfile.TemporaryDirectory() as build:
        make("dist", f"PACKAGES={build}")
        with (
            tarfile.open(Path(build, name)) as source,
            tarfile.open(Path(sdist_directory, name), "w:gz") as target,
        ):
            for member in source:
                target.addfile(member, source.extractfile(member) if member.isfile() else None)
            about = tarfile.TarInfo(f"{RELEASE}/PKG-INFO")
            about.size = len(metadata())
            target.addfile(about, io.BytesIO(metadata()))
    return name


if __name__ == "__main__":
    # A static program asks nothing of the C library, whichever it is.
    print(pack(Path(sys.argv[1]), ["manylinux_2_17", "musllinux_1_1"], sys.argv[2]))
