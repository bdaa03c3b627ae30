"""What the plugin needs from QGIS's Python, and what of that is missing.

The installer runs this file as a script, in QGIS's Python, to learn what to add. So it imports only the
standard library.
"""

from __future__ import annotations

import importlib
import json
import platform
import re
import sys
from pathlib import PurePath
from typing import NamedTuple

OLDEST_PYTHON = "3.11"


class Package(NamedTuple):
    name: str
    oldest: str
    first_to_refuse_old_numpy: str | None = None  # the release from which NumPy 1.24 is not enough
    replaceable: bool = False  # whether `bundle` can keep our copy apart from an older one of QGIS's own
    compiled_parts: tuple[str, ...] = ()  # some macOS builds import SciPy, and then fail to load these
    needs: tuple[str, ...] = ()  # other packages than NumPy

    @property
    def module(self) -> str:
        return self.name.lower()

    def working_version(self) -> str | None:
        return None if self.try_import() else importlib.import_module(self.module).__version__

    def try_import(self) -> Exception | None:
        """Returns what went wrong, if anything. A broken build may raise anything."""
        try:
            for part in self.compiled_parts:
                importlib.import_module(f"{self.module}.{part}")
            str(importlib.import_module(self.module).__version__)
        except Exception as error:
            return error
        return None

    def need(self) -> str:
        error = self.try_import()
        is_absent = isinstance(error, ModuleNotFoundError) and error.name in (self.module, None)
        found = self.working_version() or ("none" if is_absent else "one that does not load")
        return f"{self.name} {self.oldest} or newer (this QGIS has {found})"

    def can_be_added(self) -> bool:
        """Whether a copy of our own would do. A second NumPy would crash QGIS."""
        return self is not NUMPY and (self.replaceable or self.working_version() is None)

    def pip_requirements(self) -> list[str]:
        is_capped = self.first_to_refuse_old_numpy and not _is_at_least(NUMPY.working_version(), "2.0")
        cap = f",<{self.first_to_refuse_old_numpy}" if is_capped else ""
        return [f"{self.module}>={self.oldest}{cap}", *self.needs]


NUMPY = Package("NumPy", "1.24")
SHAPELY = Package("Shapely", "2.0.1", "2.2", replaceable=True)
PACKAGES = (
    NUMPY,
    Package("SciPy", "1.10.1", "1.16", compiled_parts=("optimize", "sparse.csgraph", "spatial")),
    SHAPELY,
    Package("Jinja2", "3.0", needs=("markupsafe",)),
)


class Shortfall(NamedTuple):
    message: str
    to_add: list[str]  # as pip takes them; none if only another QGIS will do


def lacking() -> list[Package]:
    return [package for package in PACKAGES if not _is_at_least(package.working_version(), package.oldest)]


def python_advice() -> str | None:
    if _is_at_least(platform.python_version(), OLDEST_PYTHON):
        return None
    return _upgrade_advice(f"Python {OLDEST_PYTHON} or newer (this QGIS has {platform.python_version()})")


def find_shortfall() -> Shortfall | None:
    packages = lacking()
    if not packages:
        return None
    needs = " and ".join(package.need() for package in packages)
    if not all(package.can_be_added() for package in packages):
        return Shortfall(_upgrade_advice(needs), [])
    to_add = [requirement for package in packages for requirement in package.pip_requirements()]
    return Shortfall(f"zfl-geo needs {needs}.", to_add)


def added_packages_folder() -> PurePath:
    """Within the profile, and outside the plugin's folder, which QGIS deletes at each upgrade.

    Compiled packages fit one Python, so a QGIS with another gets a folder of its own.
    """
    python = "python{}.{}-{}".format(*sys.version_info[:2], platform.machine().lower())
    return PurePath("zfl_geo", "packages", python)


def _upgrade_advice(needs: str) -> str:
    remark = {
        "darwin": " On macOS, the installers up to early 3.40 have Python 3.9.",
        "linux": " On Linux, take it from a current distribution.",
    }.get(sys.platform, "")
    return f"zfl-geo needs {needs}. Install a current release of QGIS.{remark}"


def _is_at_least(version: str | None, oldest: str) -> bool:
    def numbers(text: str) -> list[int]:
        return [int(number) for number in re.findall(r"\d+", text)[:3]]

    return version is not None and numbers(version) >= numbers(oldest)


def _describe_for_installer() -> str:
    from qgis.core import Qgis

    message, to_add = find_shortfall() or (None, [])
    return json.dumps(
        {
            "qgis": Qgis.version(),
            "python": platform.python_version(),
            "numpy": NUMPY.working_version(),
            "to_add": to_add,
            "packages_folder": str(added_packages_folder()),
            "obstacle": python_advice() or (None if to_add else message),
        }
    )


if __name__ == "__main__":
    print(_describe_for_installer())
