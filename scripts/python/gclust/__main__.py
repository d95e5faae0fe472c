"""The command `gclust` that the wheel installs. It becomes the bundled program."""

import os
import signal
import sys

from ._process import BUNDLED


def main() -> None:
    for ignored_by_python in (signal.SIGPIPE, signal.SIGXFSZ):
        signal.signal(ignored_by_python, signal.SIG_DFL)
    os.execv(BUNDLED, ["gclust", *sys.argv[1:]])


if __name__ == "__main__":
    main()
