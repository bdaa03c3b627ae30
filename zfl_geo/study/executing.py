"""Many calls of the solver: one after another, or side by side on an executor."""

from collections.abc import Callable, Iterator
from concurrent.futures import FIRST_COMPLETED, Executor, wait
from dataclasses import replace
from functools import partial
from typing import TypeVar

from zfl_geo.interrupt import is_worker_interrupted
from zfl_geo.progress import counting
from zfl_geo.solver import Settings, Solution

POLL_SECONDS = 0.2  # how soon a cancel is noticed, on an executor

Key = TypeVar("Key")


def for_executor(settings: Settings, executor: Executor | None) -> Settings:
    """An executor decides how many cores are used."""
    return settings if executor is None else replace(settings, threads=1)


def outcomes(
    tasks: dict[Key, partial[Solution]], executor: Executor | None, cancelled: Callable[[], bool] | None
) -> Iterator[tuple[Key, Callable[[], Solution]]]:
    """For each task, as it ends: a call that returns its solution, or raises its NoPlanError.

    Tasks that can be cancelled are calls of `solve` that lack its two callbacks.
    """
    if cancelled is not None:
        stop = cancelled if executor is None else is_worker_interrupted
        tasks = {key: partial(task, None, stop) for key, task in tasks.items()}
    cancelled = cancelled or (lambda: False)
    if executor is None:
        for key, task in counting(list(tasks.items())):
            if cancelled():
                return
            yield key, task
        return
    pending = {executor.submit(task.func, *task.args): key for key, task in tasks.items()}
    try:
        while pending and not cancelled():
            for future in wait(pending, POLL_SECONDS, FIRST_COMPLETED).done:
                yield pending.pop(future), future.result
    finally:
        for future in pending:
            future.cancel()
