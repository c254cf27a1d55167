"""The `slimaut` command."""

import signal
import sys

from . import _native


def main() -> int:
    """Run the command line, and return its exit status."""
    # The command never returns to Python, whose handler would only take note of Ctrl-C.
    if signal.getsignal(signal.SIGINT) is signal.default_int_handler:
        signal.signal(signal.SIGINT, signal.SIG_DFL)
    return _native.command(["slimaut", *sys.argv[1:]], [sys.executable, "-m", "slimaut"])


if __name__ == "__main__":
    sys.exit(main())
