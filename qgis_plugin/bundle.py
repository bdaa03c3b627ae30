"""Imports the packages in the plugin's `libs`, and those added later, without disturbing other plugins.

All plugins share one Python. So our folders go last on its path, where they shadow nothing; and where we need
our own copy of a package, that copy is in `sys.modules` only while the toolkit is being imported.
"""

from __future__ import annotations

import importlib
import os
import sys
from collections.abc import Collection, Iterator
from contextlib import contextmanager
from functools import lru_cache
from importlib.machinery import ModuleSpec, PathFinder
from importlib.util import find_spec
from pathlib import Path
from types import ModuleType

from qgis.core import QgsApplication

from . import requirements

LIBS = Path(__file__).with_name("libs")

# Many plugins carry a Folium, each of another version.
_REPORT_PACKAGES = ("folium", "branca", "xyzservices")


class _Finder:
    """Finds some packages in our folders first, and hides pandas, which Folium imports if it can."""

    def __init__(self, packages: Collection[str]) -> None:
        self._packages = packages

    def find_spec(self, name: str, path: object = None, target: object = None) -> ModuleSpec | None:
        if name == "pandas":
            raise ModuleNotFoundError("zfl-geo does not use pandas inside QGIS", name=name)
        return PathFinder.find_spec(name, _folders()) if name in self._packages else None


def attach() -> None:
    """Makes the light parts of `zfl_geo`, such as its options, importable."""
    with _preferring(["zfl_geo"]):
        importlib.import_module("zfl_geo")


def detach() -> None:
    """Forgets the toolkit, so that an upgraded plugin does not meet the old one."""
    sys.path[:] = [folder for folder in sys.path if folder not in _folders()]
    _take_modules(["zfl_geo"])


def profile_folder() -> Path:
    return Path(QgsApplication.qgisSettingsDirPath())


def added_packages() -> Path:
    """The folder for what QGIS's Python lacks."""
    return profile_folder() / requirements.added_packages_folder()


@lru_cache(maxsize=1)
def load_toolkit() -> requirements.Shortfall | None:
    """Imports all that a run needs. Returns what is missing, or None if all is ready."""
    sys.path += [folder for folder in _folders() if folder not in sys.path]
    importlib.invalidate_caches()  # packages may have been added a moment ago
    _replace_broken_packages()
    with _privately([*_REPORT_PACKAGES, *_replacements()]), _without_need_of_requests():
        _import_shapely()
        shortfall = requirements.find_shortfall()
        if shortfall is None:
            from . import running  # noqa: F401
        # The parts that did load would be mixed with those of the next copy.
        _take_modules([package.module for package in requirements.PACKAGES if package.try_import()])
    return shortfall


def _folders() -> list[str]:
    return [str(LIBS), str(added_packages())]


def _added() -> list[requirements.Package]:
    return [package for package in requirements.PACKAGES if (added_packages() / package.module).is_dir()]


def _replace_broken_packages() -> None:
    """Where QGIS's own copy does not load, nobody can be using it, so ours takes its place for all."""
    for package in _added():
        if not package.replaceable and package.try_import():
            _take_modules([package.module])
            with _preferring([package.module]):
                package.try_import()


def _import_shapely() -> None:
    """Ties Shapely to the GEOS library that it came with.

    On Linux its calls would otherwise go to QGIS's own GEOS where that has the function, and to Shapely's
    where it has not. One's objects then reach the other, and QGIS crashes.
    """
    if not hasattr(os, "RTLD_DEEPBIND"):
        return
    flags = sys.getdlopenflags()
    requirements.NUMPY.try_import()  # first, and in the usual way
    sys.setdlopenflags(flags | os.RTLD_DEEPBIND)
    try:
        requirements.SHAPELY.try_import()
    finally:
        sys.setdlopenflags(flags)


def _replacements() -> list[str]:
    """The packages that were added although QGIS has a copy, since that is too old or broken."""
    theirs = [folder for folder in sys.path if folder not in _folders()]
    return [one.module for one in _added() if one.replaceable and PathFinder.find_spec(one.module, theirs)]


@contextmanager
def _preferring(packages: Collection[str]) -> Iterator[None]:
    finder = _Finder(packages)
    sys.meta_path.insert(0, finder)
    try:
        yield
    finally:
        sys.meta_path.remove(finder)


@contextmanager
def _privately(packages: Collection[str]) -> Iterator[None]:
    """Modules imported meanwhile get, and keep, our copies of these packages. Nobody else sees them."""
    theirs = _take_modules(packages)
    try:
        with _preferring(packages):
            yield
    finally:
        _take_modules(packages)
        sys.modules.update(theirs)


@contextmanager
def _without_need_of_requests() -> Iterator[None]:
    """Folium imports `requests` to fetch GeoJSON from a URL, which the report never asks of it."""
    if "requests" in sys.modules or find_spec("requests"):
        yield
        return
    sys.modules["requests"] = ModuleType("requests")
    try:
        yield
    finally:
        del sys.modules["requests"]


def _take_modules(packages: Collection[str]) -> dict[str, ModuleType]:
    return {name: sys.modules.pop(name) for name in list(sys.modules) if name.partition(".")[0] in packages}
