"""Imports the packages in the plugin's `libs` folder without disturbing QGIS or other plugins.

All plugins share one Python. So `libs` goes last on its path, where it shadows nothing; and where we need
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

from . import requirements

LIBS = Path(__file__).with_name("libs")

# Many plugins carry a Folium, each of another version.
_REPORT_PACKAGES = ("folium", "branca", "xyzservices")


class _Finder:
    """Finds some packages in `libs` first, and hides pandas, which Folium imports if it can."""

    def __init__(self, packages: Collection[str]) -> None:
        self._packages = packages

    def find_spec(self, name: str, path: object = None, target: object = None) -> ModuleSpec | None:
        if name == "pandas":
            raise ModuleNotFoundError("zfl-geo does not use pandas inside QGIS", name=name)
        return PathFinder.find_spec(name, [str(LIBS)]) if name in self._packages else None


def attach() -> None:
    """Makes the light parts of `zfl_geo`, such as its options, importable."""
    with _preferring(["zfl_geo"]):
        importlib.import_module("zfl_geo")


def detach() -> None:
    """Forgets the toolkit, so that an upgraded plugin does not meet the old one."""
    if str(LIBS) in sys.path:
        sys.path.remove(str(LIBS))
    _take_modules(["zfl_geo"])


@lru_cache(maxsize=1)
def load_toolkit() -> str | None:
    """Imports all that a run needs. Returns what the user must do first, or None if all is ready."""
    private = [*_REPORT_PACKAGES, *_replacements()]
    sys.path.append(str(LIBS))
    with _privately(private), _without_need_of_requests():
        _import_shapely()
        advice = requirements.package_advice(LIBS)
        if advice is None:
            from . import running  # noqa: F401
    return advice


def _import_shapely() -> None:
    """Ties Shapely to the GEOS library that it came with.

    On Linux its calls would otherwise go to QGIS's own GEOS where that has the function, and to Shapely's
    where it has not. One's objects then reach the other, and QGIS crashes.
    """
    if not hasattr(os, "RTLD_DEEPBIND"):
        return
    flags = sys.getdlopenflags()
    try:
        importlib.import_module("numpy")  # first, and in the usual way
        sys.setdlopenflags(flags | os.RTLD_DEEPBIND)
        importlib.import_module("shapely")
    except ImportError:
        return  # `requirements` says what to do
    finally:
        sys.setdlopenflags(flags)


def _replacements() -> list[str]:
    """The packages that were added to `libs` because QGIS's own copy is too old."""
    return [
        package.module
        for package in requirements.PACKAGES
        if package.replaceable and (LIBS / package.module).is_dir() and PathFinder.find_spec(package.module)
    ]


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
