"""Progress and warnings on standard error: one live line on a terminal, and a few plain ones in a log."""

import sys
import warnings
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager, redirect_stdout
from threading import Event, RLock, Thread
from time import monotonic
from typing import Self

from rich.console import Console
from rich.status import Status
from rich.text import Text

from zfl_geo.errors import ZflWarning
from zfl_geo.interrupt import cancel_on_interrupt
from zfl_geo.progress import Phase, watching

# Where there is no terminal to redraw: how long a phase lasts before it gets a line, and the time between
# further lines of one phase.
SLOW_SECONDS, LOG_SECONDS = 1.0, 2.0
TICK_SECONDS = 0.25


class Terminal:
    """While it is open, Python's warnings and whatever a library prints go to standard error too."""

    def __init__(self) -> None:
        self.warnings: list[str] = []
        self._console = Console(stderr=True, soft_wrap=True)
        self._phase, self._began = Phase("Starting"), monotonic()
        self._logged_phase = self._phase
        self._status = Status(self._phase.name, console=self._console)
        self._steps: dict[str, str] = {}  # the latest of each phase that has steps
        self._unlogged_step = ""
        self._last_logged = self._began - LOG_SECONDS
        self._cancelled: Callable[[], bool] | None = None
        self._lock, self._cleanup = RLock(), ExitStack()

    def __enter__(self) -> Self:
        self._cleanup.enter_context(redirect_stdout(sys.stderr))
        self._cleanup.enter_context(warnings.catch_warnings())
        warnings.simplefilter("always", ZflWarning)
        warnings.showwarning = lambda message, *source, **more: self.warn(str(message))
        if self._console.is_terminal:
            self._cleanup.enter_context(self._status)
        self._cleanup.callback(self._log_step)  # so that a log shows where the search ended
        self._cleanup.enter_context(self._ticking())
        self._cleanup.enter_context(watching(self.show))
        return self

    def __exit__(self, *exception: object) -> None:
        self._cleanup.close()

    @contextmanager
    def cancellable(self) -> Iterator[Callable[[], bool]]:
        """As `cancel_on_interrupt`, with the live line saying what Ctrl-C would do."""
        with cancel_on_interrupt() as self._cancelled:
            yield self._cancelled

    def show(self, phase: Phase) -> None:
        with self._lock:
            if phase.name != self._phase.name:
                self.refresh()  # compiled code may have kept the ticks waiting for the whole of the last
                self._began = monotonic()
            self._phase = phase
            self.refresh()

    def progress(self, text: str) -> None:
        """A step of the phase in hand."""
        with self._lock:
            self._steps[self._phase.name] = self._unlogged_step = text
            self.refresh()

    def refresh(self) -> None:
        with self._lock:
            if self._console.is_terminal:
                self._status.update(self._live_line())
            else:
                self._log_if_due()

    def _live_line(self) -> Text:
        text = ". ".join(filter(None, [str(self._phase), self._steps.get(self._phase.name)]))
        notes = [f"{seconds:,} s"] if (seconds := int(monotonic() - self._began)) else []
        if self._cancelled is not None:
            notes.append("finishing; Ctrl-C again to abort" if self._cancelled() else "Ctrl-C to finish")
        return Text.assemble(text, (f" ({', '.join(notes)})" if notes else "", "dim"))

    def _log_if_due(self) -> None:
        now, phase = monotonic(), self._phase
        is_due = now - self._last_logged >= LOG_SECONDS
        if is_due:
            self._log_step()
        is_new = phase.name != self._logged_phase.name or (is_due and phase != self._logged_phase)
        if is_new and phase.name not in self._steps and now - self._began >= SLOW_SECONDS:
            self._log_step()
            self.say(str(phase))
            self._logged_phase, self._last_logged = phase, now

    def _log_step(self) -> None:
        if self._unlogged_step and not self._console.is_terminal:
            self.say(self._unlogged_step)
            self._unlogged_step, self._last_logged = "", monotonic()

    @contextmanager
    def _ticking(self) -> Iterator[None]:
        closed = Event()

        def tick() -> None:
            while not closed.wait(TICK_SECONDS):
                self.refresh()

        thread = Thread(target=tick, name="zfl-geo progress", daemon=True)
        thread.start()
        try:
            yield
        finally:
            closed.set()
            thread.join()

    def say(self, text: str, label: str = "", colour: str = "") -> None:
        # As Text, so that brackets in a user's field names are not taken for markup.
        self._console.print(Text.assemble((label, colour), text))

    def warn(self, message: str) -> None:
        self.warnings.append(message)
        self.say(message, "Warning: ", "bold yellow")

    def fail(self, message: str) -> None:
        self.say(message, "Error: ", "bold red")
