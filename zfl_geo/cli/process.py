"""What the command does to its own process, which a library call must never do to its caller's."""

import gc
import io
import os
import sys
import threading
from collections.abc import Callable
from typing import Any, NoReturn, TextIO

# Python's default is 700 new objects, at which the collector walks the libraries many times as they load.
OBJECTS_PER_COLLECTION = 200_000
UNWRITTEN = 2  # the exit status, as for any file that cannot be written


class _Outlet(io.BufferedWriter):
    """A standard stream that keeps its first failure, such as a full disk, for the end of the run."""

    failure: OSError | None = None

    def write(self, data: Any) -> int:
        self._attempt(super().write, data)
        return len(data)

    def flush(self) -> None:
        self._attempt(super().flush)

    def _attempt(self, action: Callable[..., object], *data: Any) -> None:
        if self.failure is None:
            try:
                action(*data)
            except OSError as error:
                self.failure = error


def prepare_process() -> None:
    gc.set_threshold(OBJECTS_PER_COLLECTION)
    if sys.stdout is not None and sys.stderr is not None:  # unless closed by the caller
        # Only `sys.stdout` leads there. What compiled code or a worker prints goes to standard error.
        reserved = os.dup(sys.stdout.fileno())
        os.dup2(sys.stderr.fileno(), sys.stdout.fileno())
        sys.stdout = _reopened(sys.stdout, reserved)
        sys.stderr = _reopened(sys.stderr, sys.stderr.fileno())


def end_process(status: int) -> NoReturn:
    """Exit without waiting for threads: a cancelled search may have left a call into HiGHS running."""
    if not _flush_streams():
        status = status or UNWRITTEN
    if any(not thread.daemon for thread in threading.enumerate() if thread is not threading.main_thread()):
        os._exit(status)
    gc.freeze()  # or Python spends its last tenths of a second collecting what the system frees anyway
    sys.exit(status)


def _reopened(stream: TextIO, descriptor: int) -> TextIO:
    outlet = _Outlet(os.fdopen(descriptor, "wb", buffering=0, closefd=False))
    # Windows gives a file or a pipe a code page that lacks most names, though its console takes them all.
    is_ours_to_choose = sys.platform == "win32" and not os.environ.get("PYTHONIOENCODING")
    encoding = "utf-8" if is_ours_to_choose else stream.encoding
    return io.TextIOWrapper(outlet, encoding, errors="backslashreplace", line_buffering=True)


def _flush_streams() -> bool:
    """Whether all of standard output arrived. A reader that left early, such as `head`, needs no message."""
    for stream in filter(None, (sys.stdout, sys.stderr)):
        stream.flush()
    failure = getattr(getattr(sys.stdout, "buffer", None), "failure", None)
    if failure is not None and not isinstance(failure, BrokenPipeError):
        print(f"Error: Standard output could not be written: {failure.strerror}.", file=sys.stderr)
    return failure is None
