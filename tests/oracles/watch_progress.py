"""watch_progress.py GCLUST GRAPH: checks what a run of over a second shows on standard error.

The clustering method is a command that waits until the test has seen what it is looking for.
"""

import os
import pty
import re
import signal
import subprocess
import sys
from pathlib import Path

gclust, graph = sys.argv[1:]
WAITING = """until [ -e seen ]; do sleep 0.05; done
awk '{ print $1, $1 % 2; print $2, $2 % 2 }' | sort -u"""
UPDATE = r"gclust: \w[^\r\n]*  \d+\.\d s"


def start(opener, *options, **variables):
    environment = {**os.environ, "TERM": "xterm", "NO_COLOR": "", **variables}
    reader, writer = opener()
    command = [gclust, "cluster", graph, "--runs", "2", "--exec", WAITING, *options]
    job = subprocess.Popen(command, stdout=subprocess.DEVNULL, stderr=writer, env=environment)
    os.close(writer)
    return job, reader


def read(reader, until=None):
    text = ""
    while not (until and re.search(until, text)):
        try:
            more = os.read(reader, 4096)
        except OSError:  # a terminal's way of ending
            break
        if not more:
            break
        text += more.decode()
    return text


def screen(text):
    """The lines that stay on a terminal."""
    lines = []
    for line in re.sub(r"\x1b\[[0-9;]*m", "", text).split("\n"):
        shown = ""
        for part in line.split("\r"):
            shown = part + shown[len(part) :]
        lines.append(shown.rstrip())
    return lines


# If nothing is ever shown, let the runs end, so that the test fails and does not hang.
signal.signal(signal.SIGALRM, lambda *_: Path("seen").touch())
signal.alarm(120)
quiet, log = start(pty.openpty, "-q"), start(os.pipe)
runs = {
    "coloured": (start(pty.openpty), f"(?s){UPDATE}.*{UPDATE}"),
    "plain": (start(pty.openpty, NO_COLOR="1"), UPDATE),
    "verbose log": (start(os.pipe, "-v"), r"gclust: [^\n]* at \d+\.\d s\n"),
}
texts = {name: read(reader, until) for name, ((_, reader), until) in runs.items()}
Path("seen").touch()
for name, ((job, reader), until) in runs.items():
    texts[name] += read(reader)
    assert job.wait() == 0 and re.search(until, texts[name]), (name, texts[name])

assert "\x1b[" in texts["coloured"] and "\x1b" not in texts["plain"]
assert not re.search("[\r\x1b]", texts["verbose log"])
for name in "coloured", "plain":
    lines = screen(texts[name])
    assert len(lines) == 3 and lines[2] == "" and "%" not in lines[1], lines
assert read(quiet[1]) == "" and quiet[0].wait() == 0
assert read(log[1]).count("\n") == 2 and log[0].wait() == 0
