"""Ctrl-C as a request to finish soon, rather than to lose the plan."""

import signal
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from types import FrameType

from zfl_geo.progress import cancellable

_worker_interrupted = threading.Event()


@contextmanager
def cancel_on_interrupt(cancelled: Callable[[], bool] | None = None) -> Iterator[Callable[[], bool]]:
    """Gives a callback that turns true at the first Ctrl-C, or when `cancelled` does. A second one aborts."""
    pressed = threading.Event()

    def on_interrupt(number: int, frame: FrameType | None) -> None:
        if pressed.is_set():
            raise KeyboardInterrupt
        pressed.set()

    def should_stop() -> bool:
        return pressed.is_set() or (cancelled is not None and cancelled())

    # Only the main thread may handle signals, and a host program's own handler is not ours to replace.
    ours = (
        threading.current_thread() is threading.main_thread()
        and signal.getsignal(signal.SIGINT) is signal.default_int_handler
    )
    if ours:
        signal.signal(signal.SIGINT, on_interrupt)
    try:
        with cancellable(should_stop):
            yield should_stop
    finally:
        if ours:
            signal.signal(signal.SIGINT, signal.default_int_handler)


def prepare_worker() -> None:
    """Ctrl-C reaches a sweep's worker processes too. If it killed them, their pool could hang."""
    signal.signal(signal.SIGINT, lambda number, frame: _worker_interrupted.set())


def is_worker_interrupted() -> bool:
    return _worker_interrupted.is_set()
