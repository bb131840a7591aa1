"""A progress bar, in a notebook or on a terminal."""

import html
import sys
import time
from typing import Any

# Work that is over sooner shows no bar.
DELAY_SECONDS = 0.5


class ProgressBar:
    """Shows nothing where standard error is a file or a pipe."""

    def __init__(self) -> None:
        self._began = time.monotonic()
        self._notebook_display: Any = None
        self._terminal_width = 0

    def update(self, done: float, state: str) -> None:
        """Shows the share of the work that is done, and where it stands."""
        seconds = time.monotonic() - self._began
        if seconds < DELAY_SECONDS:
            return
        text = f"{done:4.0%}  {seconds:.0f} s  {state}"
        if _is_notebook():
            bar = f'<progress value="{done:.3f}"></progress> {html.escape(text)}'
            self._display({"text/html": bar, "text/plain": text})
        elif sys.stderr is not None and sys.stderr.isatty():
            line = f"[{'#' * round(20 * done):20}] {text}"[:79]
            print(
                f"\r{line:{self._terminal_width}}", end="", file=sys.stderr, flush=True
            )
            self._terminal_width = len(line)

    def clear(self) -> None:
        """Takes the bar away, until the next update."""
        if self._notebook_display is not None:
            self._display({"text/html": "", "text/plain": ""})
        if self._terminal_width:
            blank = " " * self._terminal_width
            print(f"\r{blank}\r", end="", file=sys.stderr, flush=True)
            self._terminal_width = 0

    def _display(self, bundle: dict[str, str]) -> None:
        if self._notebook_display is None:
            display = sys.modules["IPython.display"].display
            self._notebook_display = display(bundle, raw=True, display_id=True)
        else:
            self._notebook_display.update(bundle, raw=True)


def _is_notebook() -> bool:
    if "IPython.display" not in sys.modules:
        return False
    return hasattr(sys.modules["IPython"].get_ipython(), "kernel")
