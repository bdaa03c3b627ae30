"""Where to build, and how many, when land costs differ from zone to zone."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from zfl_geo.errors import InputError, NoPlanError, ZflError, ZflWarning

if TYPE_CHECKING:
    from zfl_geo.api import solve, sweep
    from zfl_geo.plans import Plan, Sweep

__version__ = "0.1.0"
__all__ = ["InputError", "NoPlanError", "Plan", "Sweep", "ZflError", "ZflWarning", "solve", "sweep"]

# Loaded on first use: they need geopandas, which the solver, QGIS and `--help` do without.
_LAZY = {"solve": "api", "sweep": "api", "Plan": "plans", "Sweep": "plans"}


def __getattr__(name: str) -> Any:
    if name not in _LAZY:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return getattr(import_module(f"{__name__}.{_LAZY[name]}"), name)


def __dir__() -> list[str]:
    return __all__
