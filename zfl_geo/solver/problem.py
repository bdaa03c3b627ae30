"""What the solver is asked: arrays, with no files and no CRS."""

from dataclasses import dataclass
from typing import TYPE_CHECKING, Literal, Protocol

from zfl_geo.arrays import Floats, Geometries
from zfl_geo.sizes import Size

if TYPE_CHECKING:
    from zfl_geo.solver.model.customers import Customers
    from zfl_geo.solver.model.space import Space
    from zfl_geo.solver.objectives.objective import Objective
    from zfl_geo.solver.runtime.engine import Engine


class Distance(Protocol):
    """A kind of distance. It says what the rows of a problem's points mean, and can be pickled."""

    @property
    def bulk(self) -> int:
        """What it adds to the work of a run, counted in customers."""

    def space(self, problem: "Problem", customers: "Customers", engine: "Engine") -> "Space": ...


@dataclass(frozen=True)
class Zones:
    """Open land: valid (multi)polygons, borders included. All other land is closed.

    Where several cover a point, as on a shared border, a facility there may belong to any of them.
    """

    polygons: Geometries
    costs: Floats
    capacities: Floats | None = None  # inf where unlimited


@dataclass(frozen=True)
class Places:
    """Given points: the existing facilities, or the only sites where new ones may stand."""

    points: Floats  # (k, d)
    costs: Floats  # zeros for existing facilities
    capacities: Floats | None = None  # inf where unlimited


@dataclass(frozen=True)
class Problem:
    """Minimise the new facilities' costs + sum(weight × distance) + the penalties of unserved customers."""

    customers: Floats  # (n, d) points
    weights: Floats  # (n,) cost of one unit of distance to each customer; may be 0
    min_count: int  # of new facilities
    max_count: int | None  # None: as many as pay off
    distance: Distance
    zones: Zones | None = None  # None: all land is open and free
    candidates: Places | None = None  # replaces the zones; each is used at most once
    existing: Places | None = None
    reach: Floats | None = None  # (n,) farthest distance from which each customer may be served
    penalties: Floats | None = None  # (n,) cost of leaving each customer wholly unserved; None: not allowed
    demands: Floats | None = None  # (n,) capacity that each customer takes up; needed with any capacity
    capacity: float | None = None  # of each new facility, where there are neither zones nor candidates
    single_source: bool = False
    objective: "Objective | None" = None  # comes before the cost, which then only breaks ties
    sizes: tuple[Size, ...] | None = None  # of new facilities; the land's own capacity still limits each


@dataclass(frozen=True)
class Settings:
    """How to search."""

    method: Literal["certified", "cooper", "annealing"] = "certified"
    gap: float = 0.001
    time_limit: float | None = None
    seed: int = 0
    relocate: Literal["exact", "centroid"] = "exact"
    restarts: int = 1
    start: Floats | None = None  # (m, d) for Cooper's first run
    threads: int | None = None  # None: every core. The plan is the same for any number
    compiled: bool = True  # large runs may use Numba where it is installed; QGIS turns this off
