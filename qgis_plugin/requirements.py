"""What the plugin needs from QGIS's Python, and what to do where that is missing.

The installer runs this file as a script, in QGIS's Python, to learn what to add. So it imports only the
standard library.
"""

from __future__ import annotations

import importlib
import json
import os
import platform
import re
import sys
from pathlib import Path
from typing import NamedTuple

OLDEST_PYTHON = "3.11"


class Package(NamedTuple):
    name: str
    oldest: str
    first_to_refuse_old_numpy: str | None  # the release from which NumPy 1.24 is not enough
    replaceable: bool  # whether `bundle` can keep our copy apart from an older one of QGIS's own

    @property
    def module(self) -> str:
        return self.name.lower()

    def installed_version(self) -> str | None:
        try:
            return importlib.import_module(self.module).__version__
        except (ImportError, AttributeError):
            return None

    def can_be_added(self) -> bool:
        """Whether a copy in the plugin's folder would do. A second NumPy would crash QGIS."""
        return self is not NUMPY and (self.replaceable or self.installed_version() is None)

    def pip_requirement(self) -> str:
        if _is_at_least(NUMPY.installed_version(), "2.0"):
            return f"{self.module}>={self.oldest}"
        return f"{self.module}>={self.oldest},<{self.first_to_refuse_old_numpy}"


NUMPY = Package("NumPy", "1.24", None, replaceable=False)
PACKAGES = (
    NUMPY,
    Package("SciPy", "1.10", "1.16", replaceable=False),
    Package("Shapely", "2.0", "2.2", replaceable=True),
)


def lacking() -> list[Package]:
    return [package for package in PACKAGES if not _is_at_least(package.installed_version(), package.oldest)]


def python_advice() -> str | None:
    if _is_at_least(platform.python_version(), OLDEST_PYTHON):
        return None
    return _upgrade_advice(f"Python {OLDEST_PYTHON} or newer (this QGIS has {platform.python_version()})")


def package_advice(libs: Path) -> str | None:
    """What is missing and how to add it to the folder `libs`, or None if nothing is."""
    packages = lacking()
    if not packages:
        return None
    needs = " and ".join(
        f"{package.name} {package.oldest} or newer (this QGIS has {package.installed_version() or 'none'})"
        for package in packages
    )
    if not all(package.can_be_added() for package in packages):
        return _upgrade_advice(needs)
    wanted = " ".join(f'"{package.pip_requirement()}"' for package in packages)
    return (
        f"zfl-geo needs {needs}. Run this in {'the OSGeo4W Shell' if os.name == 'nt' else 'a terminal'}, "
        "then restart QGIS:\n\n"
        f'{_pip_command()} install --upgrade --no-deps --target "{libs}" {wanted}\n\n'
        "Or, if you have the zfl-geo command line, run:\n\nzfl-geo qgis-plugin --install"
    )


def _upgrade_advice(needs: str) -> str:
    return f"zfl-geo needs {needs}. Install a current release of QGIS, on Linux from a current distribution."


def _pip_command() -> str:
    if "FLATPAK_ID" in os.environ:
        return f"flatpak run --command=pip3 {os.environ['FLATPAK_ID']}"
    # Elsewhere sys.executable is QGIS itself.
    return f"{sys.executable if sys.platform == 'linux' else 'python3'} -m pip"


def _is_at_least(version: str | None, oldest: str) -> bool:
    def numbers(text: str) -> list[int]:
        return [int(number) for number in re.findall(r"\d+", text)[:2]]

    return version is not None and numbers(version) >= numbers(oldest)


def _describe_for_installer() -> str:
    from qgis.core import Qgis

    can_be_mended = python_advice() is None and all(package.can_be_added() for package in lacking())
    return json.dumps(
        {
            "qgis": Qgis.version(),
            "python": platform.python_version(),
            "numpy": NUMPY.installed_version(),
            "to_add": [package.pip_requirement() for package in lacking()],
            "obstacle": None if can_be_mended else python_advice() or package_advice(Path()),
        }
    )


if __name__ == "__main__":
    print(_describe_for_installer())
