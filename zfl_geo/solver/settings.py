"""How the solver is asked to search."""

from dataclasses import dataclass
from typing import Literal

from zfl_geo.arrays import Floats


@dataclass(frozen=True)
class Settings:
    method: Literal["certified", "cooper", "annealing"] = "certified"
    gap: float = 0.001
    time_limit: float | None = None
    seed: int = 0
    relocate: Literal["exact", "centroid"] = "exact"
    restarts: int = 1
    start: Floats | None = None  # (m, d) for Cooper's first run
    threads: int | None = None  # None: every core. The plan is the same for any number
    compiled: bool = True  # large runs may use Numba where it is installed; QGIS turns this off
