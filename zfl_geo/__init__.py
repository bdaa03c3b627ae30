"""Where to build, and how many, when land costs differ from zone to zone."""

from importlib import import_module
from typing import Any

from zfl_geo.errors import InputError, NoPlanError, ZflError, ZflWarning
from zfl_geo.version import __version__ as __version__

__all__ = [
    "Comparison",
    "InputError",
    "NoPlanError",
    "Plan",
    "Sweep",
    "ZflError",
    "ZflWarning",
    "compare",
    "evaluate",
    "solve",
    "sweep",
]

# Loaded on first use: they need geopandas, which the solver, QGIS and `--help` do without. Editors find them
# in `__init__.pyi`.
_LAZY = {
    **dict.fromkeys(("solve", "sweep", "evaluate", "compare"), "api"),
    **dict.fromkeys(("Plan", "Sweep", "Comparison"), "answers"),
}


def __getattr__(name: str) -> Any:
    if name not in _LAZY:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return getattr(import_module(f"{__name__}.{_LAZY[name]}"), name)


def __dir__() -> list[str]:
    return __all__
