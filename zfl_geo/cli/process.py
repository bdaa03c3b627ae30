"""What the command does to its own process, which a library call must never do to its caller's."""

import gc
import io
import os
import sys
import threading
from contextlib import suppress
from typing import NoReturn

# Python's default is 700 new objects, at which the collector walks the libraries many times as they load.
OBJECTS_PER_COLLECTION = 200_000


def prepare_process() -> None:
    gc.set_threshold(OBJECTS_PER_COLLECTION)
    _reserve_standard_output()
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="backslashreplace")  # a legacy console cannot show every name


def end_process(status: int) -> NoReturn:
    """Exit without waiting for threads: a cancelled search may have left a call into HiGHS running."""
    if any(not thread.daemon for thread in threading.enumerate() if thread is not threading.main_thread()):
        for stream in (sys.stdout, sys.stderr):
            with suppress(OSError):
                stream.flush()
        os._exit(status)
    gc.freeze()  # or Python spends its last tenths of a second collecting what the system frees anyway
    sys.exit(status)


def _reserve_standard_output() -> None:
    """Leave `sys.stdout` the only way there. What compiled code or a worker prints goes to standard error."""
    if sys.stdout is None or sys.stderr is None:  # closed by the caller
        return
    reserved = os.dup(sys.stdout.fileno())
    os.dup2(sys.stderr.fileno(), sys.stdout.fileno())
    sys.stdout = os.fdopen(reserved, "w", encoding=sys.stdout.encoding)
