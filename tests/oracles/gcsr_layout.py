"""Builds gcsr files from the layout in docs/formats.md, whole and with one flaw each."""

import struct
import subprocess
import sys
import zlib

MAGIC = b"\x89GCSR\r\n\x1a"
GOOD = {
    "offsets": ("Q", [0, 1, 3, 4]),
    "weights": ("d", [2.0, 2.0, 0.5, 0.5]),
    "loops": ("d", [0.0, 0.0, 1.0]),
    "name_offsets": ("Q", [0, 1, 2, 3]),
    "neighbours": ("I", [1, 0, 2, 1]),
    "listing": ("I", [2, 0, 1]),
    "names": ("B", b"abc"),
}


def build(version=1, total=3.5, **changes):
    sections = []
    for name, (code, good) in GOOD.items():
        values = changes.get(name, good)
        sections.append(struct.pack(f"<{len(values)}{code}", *values))
    return seal(struct.pack("<8sIIQQQd", MAGIC, version, 1 | 2 | 8, 3, 4, 3, total), sections)


def seal(head, sections):
    blocks = enumerate([head, *sections])
    checksum = sum((2 * place + 1) * zlib.crc32(block) for place, block in blocks) % 2**64
    return head + struct.pack("<Q", checksum) + b"".join(sections)


def convert(content, to):
    command = [sys.argv[1], "convert", "-q", "-", "--to", to]
    return subprocess.run(command, input=content, capture_output=True, check=False)


def refused(content, message):
    result = convert(content, "edgelist")
    assert result.returncode == 3 and message in result.stderr.decode(), (message, result)


whole = build()
assert convert(whole, "edgelist").stdout == b"a\tb\t2\nb\tc\t0.5\nc\tc\t1\n"
assert convert(whole, "gcsr").stdout == whole

for content, message in [
    (whole[:20], "cut off"),
    (whole[:-1], "cut off"),
    (whole + b"x", "longer"),
    (whole[:-1] + b"d", "checksum"),
    (whole.replace(b"\r\n", b"\n"), "copied as text"),
    (build(version=3), "version 3"),
    (build(total=4.0), "total weight"),
    (build(offsets=[0, 2**63, 3, 4]), "offsets"),
    (build(neighbours=[3, 0, 2, 1]), "impossible"),
    (build(neighbours=[1, 2, 0, 1]), "impossible"),
    (build(neighbours=[2, 0, 2, 1]), "both its ends"),
    (build(weights=[2.0, 0.5, 2.0, 0.5]), "both its ends"),
    (build(loops=[0.0, float("nan"), 1.0]), "impossible"),
    (build(name_offsets=[0, 9, 2, 3]), "names"),
    (build(names=b"aab"), "names"),
    (build(names=b"ab\xff"), "names"),
    (build(listing=[2, 2, 1]), "permutation"),
]:
    refused(content, message)


def build_kinds(kinds=1 | 8, forward=(2.0, 0.0), layers=(0, 0), sides=(1, 2)):
    """Version 2: an arc of weight 2 from a to b, in the layer x."""
    sections = [
        struct.pack("<IIQd", kinds, 1, 1, 0),
        struct.pack("<3Q", 0, 1, 2),
        struct.pack("<2d", 2, 2),
        struct.pack("<2d", *forward),
        struct.pack("<3Q", 0, 1, 2),
        struct.pack("<2Q", 0, 1),
        struct.pack("<2I", 1, 0),
        struct.pack("<2I", *layers),
        bytes(sides),
        b"ab",
        b"x",
    ]
    return seal(struct.pack("<8sIIQQQd", MAGIC, 2, 1 | 16, 2, 2, 2, 2.0), sections)


assert convert(build_kinds(), "csv").stdout == b"source,target,weight,layer\na,b,2,x\n"
assert convert(build_kinds(), "gcsr").stdout == build_kinds()
refused(build_kinds(kinds=1 | 2 | 8), "makes no sense")
refused(build_kinds(forward=(2.0, 1.0)), "does not fit")
refused(build_kinds(forward=(3.0, -1.0)), "does not fit")
refused(build_kinds(layers=(0, 1)), "layer is impossible")
refused(build_kinds(sides=(1, 3)), "side or layer")
