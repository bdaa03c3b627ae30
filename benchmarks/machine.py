"""The hardware and libraries that the figures were measured on."""

import os
import platform
import re
from contextlib import suppress
from importlib.metadata import PackageNotFoundError, version
from pathlib import Path

LIBRARIES = ("zfl-geo", "numpy", "scipy", "shapely", "numba", "scikit-learn", "kmedoids", "spopt", "highspy")


def hardware() -> str:
    cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count()
    parts = [_processor(), f"{cores} cores"]
    with suppress(ImportError):
        import psutil

        parts.append(f"{psutil.virtual_memory().total / 2**30:.0f} GB")
    return ", ".join([*parts, platform.system()])


def software() -> str:
    parts = [f"Python {platform.python_version()}"]
    for library in LIBRARIES:
        with suppress(PackageNotFoundError):
            parts.append(f"{library} {version(library)}")
    return ", ".join(parts)


def _processor() -> str:
    with suppress(OSError):
        if model := re.search(r"model name\s*: (.+)", Path("/proc/cpuinfo").read_text()):
            return model[1]
    return platform.processor() or platform.machine()
