"""Pictures for notebooks."""

import contextlib
import subprocess

from . import _native

# A graph with more states or edges takes long to lay out, and cannot be read.
LARGEST = 150
GRAPHVIZ_SECONDS = 5


def svg(dot: str) -> str | None:
    """Graphviz draws it better, if it is installed."""
    with contextlib.suppress(OSError, subprocess.SubprocessError):
        done = subprocess.run(
            ["dot", "-Tsvg"],
            input=dot.encode(),
            capture_output=True,
            timeout=GRAPHVIZ_SECONDS,
            check=True,
        )
        return done.stdout.decode()
    return _native.draw(dot)
