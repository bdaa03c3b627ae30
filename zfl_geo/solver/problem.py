"""What the solver is asked: arrays, with no files and no CRS."""

from dataclasses import dataclass

import numpy as np

from zfl_geo.arrays import Floats
from zfl_geo.sizes import Size
from zfl_geo.solver.model import Customers, Model, Siting
from zfl_geo.solver.model.plots import Candidates, MixedPlots, Places, Zones
from zfl_geo.solver.model.rows import Rows
from zfl_geo.solver.model.service import LINEAR, Curve
from zfl_geo.solver.model.space import Distance
from zfl_geo.solver.objectives.objective import Objective
from zfl_geo.solver.runtime.engine import Engine


@dataclass(frozen=True)
class Problem:
    """Minimise the facilities' fixed costs, the cost of service and the penalties of unserved customers."""

    customers: Floats  # (n, d) points
    weights: Floats  # (n,) w in the cost of service; may be 0
    min_count: int  # of new facilities
    max_count: int | None  # None: as many as pay off
    distance: Distance
    zones: Zones | None = None  # None: all land is open and costs nothing
    candidates: Places | None = None  # in place of the zones; each is used at most once
    existing: Places | None = None
    reach: Floats | None = None  # (n,) farthest distance from which each customer may be served
    penalties: Floats | None = None  # (n,) cost of leaving each customer wholly unserved; None: not allowed
    demands: Floats | None = None  # (n,) capacity that each customer takes up; needed with any capacity
    capacity: float | None = None  # of each new facility, where there are neither zones nor candidates
    single_source: bool = False
    objective: Objective | None = None  # comes before the cost, which then only breaks ties
    sizes: tuple[Size, ...] | None = None  # of new facilities; the land's own capacity still limits each
    listed: Places | None = None  # sites beside the zones or candidates, numbered after them; each used once
    curve: Curve = LINEAR  # φ in the cost of service

    def model(self, engine: Engine) -> Model:
        customers = self._customers()
        siting = self._siting(float(customers.demands.sum()))
        space = self.distance.space(siting, customers, engine)
        land, plain = space.land, siting._replace(capacity=None, sizes=None)
        if self.listed is not None:
            priced = self.candidates or self.zones
            land = MixedPlots(land, Candidates(plain, self.listed), len(priced.costs) if priced else 0)
        given = Candidates(plain, self.existing or Places(land.no_sites().points, np.empty(0)))
        existing = given.at_costs(np.zeros(len(given))).facilities(given.sites_on(np.arange(len(given))))
        capacitated = bool((np.append(land.capacities, existing.capacities) < siting.demand).any())
        rows = Rows.counting(self.min_count, self.min_count, len(land))
        model = Model(space, land, rows, existing, capacitated, capacitated and self.single_source)
        most = max(self.min_count, model.useful_count)
        return model.with_count(self.min_count, most if self.max_count is None else min(most, self.max_count))

    def _customers(self) -> Customers:
        def column(values: Floats | None, default: float = 0.0) -> Floats:
            full = np.full(len(self.customers), default) if values is None else values
            return np.ascontiguousarray(full, float)

        points, weights, demands = column(self.customers), column(self.weights), column(self.demands)
        reach, penalties = column(self.reach, np.inf), column(self.penalties, np.inf)
        return Customers(points, weights, reach, penalties, demands, self.curve)

    def _siting(self, demand: float) -> Siting:
        given = [np.asarray(places.points, float) for places in (self.existing, self.listed) if places]
        is_limited = self.reach is not None and bool(np.isfinite(self.reach).any())
        has_radius = is_limited or self.objective is not None
        points = np.vstack(given) if given else None
        return Siting(self.zones, self.candidates, self.capacity, self.sizes, demand, points, has_radius)
