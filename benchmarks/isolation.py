"""Runs a function in a new process, so that its peak memory is its own and no cache is warm."""

import multiprocessing
import sys
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path
from pkgutil import resolve_name
from typing import Any


def run_alone(function: str, *arguments: Any) -> tuple[Any, float]:
    """The result of a contenders' `module:name`, and the whole process's peak memory in megabytes."""
    with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as pool:
        return pool.submit(_call, function, *arguments).result()


def _call(function: str, *arguments: Any) -> tuple[Any, float]:
    return resolve_name(f"benchmarks.contenders.{function}")(*arguments), _peak_bytes() / 1e6


def _peak_bytes() -> int:
    if sys.platform == "linux":
        # Here getrusage would count the parent's peak too.
        return int(Path("/proc/self/status").read_text().split("VmHWM:")[1].split()[0]) * 1024
    elif sys.platform == "win32":
        import psutil

        return psutil.Process().memory_info().peak_wset
    else:
        import resource

        return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss
