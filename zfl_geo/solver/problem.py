"""What the solver is asked: arrays, with no files and no CRS."""

import math
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from zfl_geo.arrays import Bools, Floats, Ints
from zfl_geo.sizes import Size
from zfl_geo.solver.model import Customers, Model, Siting
from zfl_geo.solver.model.counts import Counts, rows_for
from zfl_geo.solver.model.plots import Candidates, MixedPlots, Places, Zones
from zfl_geo.solver.model.rows import Rows
from zfl_geo.solver.model.service import LINEAR, Curve
from zfl_geo.solver.model.space import Distance
from zfl_geo.solver.model.supply import Sources
from zfl_geo.solver.objectives.objective import Objective
from zfl_geo.solver.runtime.engine import Engine


@dataclass(frozen=True)
class Closing:
    """Which existing facilities may close, and how many of them do."""

    allowed: Bools
    costs: Floats  # of closing each; negative where that brings money
    min_count: int
    max_count: int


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
    existing: Places | None = None  # their costs are paid while they are open
    reach: Floats | None = None  # (n,) farthest distance from which each customer may be served
    penalties: Floats | None = None  # (n,) cost of leaving each customer wholly unserved; None: not allowed
    demands: Floats | None = None  # (n,) capacity that each customer takes up; needed with any limit on loads
    capacity: float | None = None  # of each new facility, where there are neither zones nor candidates
    unit_cost: float = 0.0  # likewise, u in the cost of service
    attraction: float = 1.0  # likewise
    single_source: bool = False
    objective: Objective | None = None  # comes before the cost, which then only breaks ties
    sizes: tuple[Size, ...] | None = None  # of new facilities; the land's own capacity still limits each
    curve: Curve = LINEAR  # φ in the cost of service
    closing: Closing | None = None  # None: every existing facility stays
    total: tuple[int, int] | None = None  # the fewest and the most that are open in the end, old and new
    budget: float | None = None  # for the fixed costs of the new facilities
    min_load: float = 0.0  # of each facility that is new or could have closed
    sources: Sources | None = None  # with a capacity, they need `demands`

    @cached_property
    def staying(self) -> Ints:
        """The existing facilities that are open in every plan."""
        everyone = np.arange(len(self.existing.costs) if self.existing else 0)
        return everyone[~self.closing.allowed] if self.closing else everyone

    @cached_property
    def closable(self) -> Ints:
        """Those that a plan may keep or close."""
        allowed = np.flatnonzero(self.closing.allowed if self.closing else [])
        return allowed if self.counts.kept[1] > 0 else allowed[:0]

    @cached_property
    def counts(self) -> Counts:
        closing, staying = self.closing or Closing(np.empty(0, bool), np.empty(0), 0, 0), len(self.staying)
        allowed, (least, most) = int(closing.allowed.sum()), self.total or (0, math.inf)
        new = self.min_count, math.inf if self.max_count is None else self.max_count
        kept = max(allowed - closing.max_count, 0), allowed - closing.min_count
        return Counts(new, kept, (least - staying, most - staying)).tightened()

    def unchanged(self) -> "Problem":
        """With the existing facilities alone, and all of them open."""
        unbuilt = replace(self, min_count=0, max_count=0, zones=None, candidates=None)
        return replace(unbuilt, closing=None, total=None, budget=None, min_load=0.0)

    def model(self, engine: Engine) -> Model:
        """A closable facility is a listed site, whose fixed cost is what staying costs over closing."""
        customers = self._customers()
        plain = Siting(float(customers.demands.sum()), min_load=self.min_load, are_new=False)
        closable, constant = self._closable()
        siting = self._siting(plain, closable)
        space = self.distance.space(siting, customers, engine)
        if self.sources is not None:
            space = replace(space, land=space.land.with_supply(space.supply_from(self.sources)))
        land = space.land
        if closable is not None and siting.are_new:
            land = MixedPlots(land, Candidates(plain, closable))
        staying = (self.existing or Places(land.no_sites().points, np.empty(0))).take(self.staying)
        given = Candidates(Siting(plain.demand), replace(staying, costs=np.zeros(len(staying.costs))))
        existing = given.with_supply(land.supply).facilities(given.sites_on(np.arange(len(given))))
        is_tight = (np.append(land.capacities, existing.capacities) < plain.demand).any()
        is_scarce = self.sources is not None and (self.sources.capacities < customers.weights.sum()).any()
        capacitated = bool(is_tight or is_scarce or self.min_load)
        rows, is_whole = Rows.counting(0, 0, len(land)), capacitated and self.single_source
        base_cost = -math.fsum(np.minimum(closable.costs, 0)) if closable else 0.0
        model = Model(space, land, rows, existing, capacitated, is_whole, constant, base_cost)
        useful = self.objective.useful_count(model) if self.objective else model.useful_count
        return replace(model, rows=rows_for(land, self.counts, useful, plain.demand))

    def _customers(self) -> Customers:
        def column(values: Floats | None, default: float = 0.0) -> Floats:
            full = np.full(len(self.customers), default) if values is None else values
            return np.ascontiguousarray(full, float)

        points, weights, demands = column(self.customers), column(self.weights), column(self.demands)
        reach, penalties = column(self.reach, np.inf), column(self.penalties, np.inf)
        return Customers(points, weights, reach, penalties, demands, self.curve)

    def _closable(self) -> tuple[Places | None, float]:
        """Also gives what the existing facilities would cost if all that may close did so."""
        if self.existing is None:
            return None, 0.0
        constant = math.fsum(self.existing.costs[self.staying])
        if self.closing is None:
            return None, constant
        constant += math.fsum(self.closing.costs[self.closing.allowed])
        places = replace(self.existing, costs=self.existing.costs - self.closing.costs).take(self.closable)
        return places if len(self.closable) else None, constant

    def _siting(self, plain: Siting, closable: Places | None) -> Siting:
        """Where nothing new may be built, the closable facilities are all the land."""
        is_limited = self.reach is not None and bool(np.isfinite(self.reach).any())
        given = None if self.existing is None else np.asarray(self.existing.points, float)
        siting = plain._replace(
            given=given, sources=self.sources, between_nodes=is_limited or self.objective is not None
        )
        if closable is not None and self.counts.new[1] <= 0:
            return siting._replace(candidates=closable)
        siting = siting._replace(
            zones=self.zones,
            candidates=self.candidates,
            capacity=self.capacity,
            unit_cost=self.unit_cost,
            attraction=self.attraction,
        )
        budget = np.inf if self.budget is None else self.budget
        return siting._replace(sizes=self.sizes, budget=budget, are_new=True)
