"""Finds the Python that QGIS uses, and asks it what the plugin would lack there."""

import json
import os
import shutil
import subprocess
import sys
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path

from zfl_geo.errors import InputError
from zfl_geo.plugin.contents import source_folder

CHOICE_VARIABLE = "ZFL_QGIS_PYTHON"


@dataclass(frozen=True)
class QgisPython:
    """What `qgis_plugin/requirements.py` reports."""

    executable: str
    qgis: str  # this and the next two are versions
    python: str
    numpy: str | None
    to_add: list[str]  # as pip takes them
    packages_folder: str  # for them, within the profile
    obstacle: str | None  # what adding packages cannot mend


def find_qgis_python() -> QgisPython | None:
    if chosen := os.environ.get(CHOICE_VARIABLE):
        if (found := _ask(chosen)) is None:
            raise InputError(f"{CHOICE_VARIABLE} is {chosen}, which is not a Python that can import qgis.")
        return found
    return next(filter(None, map(_ask, dict.fromkeys(_candidates()))), None)


def _candidates() -> Iterator[str]:
    if sys.platform == "win32":
        programs = Path(os.environ.get("PROGRAMFILES", "C:/Program Files"))
        yield from _newest_first(programs, "QGIS*/bin/python-qgis*.bat")
        yield from _newest_first(Path("C:/"), "OSGeo4W*/bin/python-qgis*.bat")
    elif sys.platform == "darwin":
        yield from _newest_first(Path("/Applications"), "QGIS*.app/Contents/MacOS/python")
        yield from _newest_first(Path("/Applications"), "QGIS*.app/Contents/MacOS/bin/python3")
    # Linux distributions and Conda keep the two side by side.
    if program := shutil.which("qgis") or shutil.which("qgis_process"):
        yield str(Path(program).with_name("python3"))


def _newest_first(folder: Path, pattern: str) -> Iterator[str]:
    return map(str, sorted(folder.glob(pattern), key=lambda path: path.stat().st_mtime, reverse=True))


def _ask(executable: str) -> QgisPython | None:
    script = source_folder() / "requirements.py"
    try:
        answer = subprocess.run([executable, "-B", str(script)], capture_output=True, check=True)
        return QgisPython(executable, **json.loads(answer.stdout.splitlines()[-1]))
    except (OSError, subprocess.CalledProcessError, IndexError, ValueError):
        return None
