"""Progress and warnings on standard error: one live line on a terminal, and a few plain ones in a log."""

import sys
import time
import warnings
from contextlib import ExitStack, redirect_stdout
from typing import Self

from rich.console import Console
from rich.status import Status
from rich.text import Text

from zfl_geo.errors import ZflWarning

LOG_SECONDS = 2.0  # between progress lines where there is no terminal to redraw


class Terminal:
    """While it is open, Python's warnings and whatever a library prints go to standard error too."""

    def __init__(self) -> None:
        self.warnings: list[str] = []
        self._console = Console(stderr=True, soft_wrap=True)
        self._status = Status("Reading", console=self._console)
        self._last_logged = -LOG_SECONDS
        self._unlogged = ""
        self._cleanup = ExitStack()

    def __enter__(self) -> Self:
        self._cleanup.enter_context(redirect_stdout(sys.stderr))
        self._cleanup.enter_context(warnings.catch_warnings())
        warnings.simplefilter("always", ZflWarning)
        warnings.showwarning = lambda message, *source, **more: self.warn(str(message))
        if self._console.is_terminal:
            self._cleanup.enter_context(self._status)
        return self

    def __exit__(self, *exception: object) -> None:
        self._cleanup.close()

    def stage(self, text: str) -> None:
        self._log_progress()  # so that a log shows where the stage before ended
        self._status.update(Text(text))

    def progress(self, text: str) -> None:
        self._status.update(Text(f"{text} (Ctrl-C to finish)"))
        self._unlogged = text
        if time.monotonic() - self._last_logged >= LOG_SECONDS:
            self._log_progress()

    def _log_progress(self) -> None:
        if self._unlogged and not self._console.is_terminal:
            self.say(self._unlogged)
            self._unlogged, self._last_logged = "", time.monotonic()

    def say(self, text: str, label: str = "", colour: str = "") -> None:
        # As Text, so that brackets in a user's field names are not taken for markup.
        self._console.print(Text.assemble((label, colour), text))

    def warn(self, message: str) -> None:
        self.warnings.append(message)
        self.say(message, "Warning: ", "bold yellow")

    def fail(self, message: str) -> None:
        self.say(message, "Error: ", "bold red")
