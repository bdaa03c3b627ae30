"""Runs kernels in cache-sized batches, on as many threads as allowed."""

import os
from collections.abc import Callable, Sequence
from concurrent.futures import ThreadPoolExecutor
from importlib import import_module
from typing import Any, TypeVar

import numpy as np

from zfl_geo.arrays import Floats
from zfl_geo.solver.numerics.ragged import Lists, batches
from zfl_geo.solver.runtime.monitor import Monitor

Item = TypeVar("Item")
Answer = TypeVar("Answer")

NUMPY_BATCH = 60_000  # entries; smaller batches fight over the interpreter, larger ones overflow the cache
COMPILED_BATCH = 150_000  # enough work to be worth handing to another thread
MOST_THREADS = 8  # memory bandwidth runs out before more would help


class Engine:
    def __init__(self, monitor: Monitor, threads: int | None = 1, compiled: bool = False) -> None:
        self.monitor = monitor
        self.threads = threads or min(_usable_cores(), MOST_THREADS)
        self.compiled = compiled and _has_numba()
        self._pool: ThreadPoolExecutor | None = None

    def close(self) -> None:
        """Ends its threads. More work would start them again."""
        if self._pool is not None:
            self._pool.shutdown()
            self._pool = None

    def map(self, work: Callable[[Item], Answer], items: Sequence[Item]) -> list[Answer]:
        """`work` on each item, in order. The calling thread takes its share and checks the monitor."""
        answers: list[Any] = [None] * len(items)
        waiting = list(reversed(range(len(items))))

        def drain(check: Callable[[], None]) -> None:
            while True:
                check()
                try:
                    position = waiting.pop()
                except IndexError:
                    return
                answers[position] = work(items[position])

        helpers = []
        if self.threads > 1:
            self._pool = self._pool or ThreadPoolExecutor(self.threads - 1)
            spare = min(self.threads, len(items)) - 1
            helpers = [self._pool.submit(drain, lambda: None) for _ in range(spare)]
        try:
            drain(self.monitor.check)
        finally:
            waiting.clear()
            for helper in helpers:
                if not helper.cancel():
                    helper.result()
        return answers

    def batches(self, lists: Lists) -> list[slice]:
        return batches(lists.counts, COMPILED_BATCH if self.compiled else NUMPY_BATCH)

    def in_batches(
        self, kernel: Callable[..., Answer], lists: Lists, rows: np.ndarray, *columns: Any
    ) -> list[Answer]:
        rows = np.ascontiguousarray(rows)
        return self.map(lambda part: kernel(lists.rows(part), rows[part], *columns), self.batches(lists))

    def run(self, kernel: Callable[..., Floats], lists: Lists, rows: np.ndarray, *columns: Any) -> Floats:
        answers = self.in_batches(kernel, lists, rows, *columns)
        return answers[0] if len(answers) == 1 else np.concatenate(answers)


def _usable_cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


def _has_numba() -> bool:
    try:
        import_module("numba")
    except ImportError:
        return False
    return True
