"""The `facetflow` command."""

import signal
import sys

from . import _native
from ._pipeline import name_program


def main() -> int:
    """Runs the command line, and returns its exit code."""
    # Python's handler would hold Ctrl-C back until the command had finished.
    if signal.getsignal(signal.SIGINT) is signal.default_int_handler:
        signal.signal(signal.SIGINT, signal.SIG_DFL)
    name_program()
    return _native.main(sys.argv[1:])


if __name__ == "__main__":
    sys.exit(main())
